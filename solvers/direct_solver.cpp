#include "solvers/direct_solver.hpp"

#include "solvers/mesh/abandonable.hpp"

namespace lfakit::detail {

DirectSolver::DirectSolver(const Operator& op, const Grid& grid, Unknowns unknowns) {
  std::vector<Site> sites;
  grid.for_each([&](const Site& site, Grid::State state) {
    if (state != Grid::State::free) return;
    if (unknowns == Unknowns::constraints && !grid.layout().is_constraint(site.point)) return;
    indices_.push_back(grid.index(site));
    sites.push_back(site);
  });
  SparseMatrix assembled = assemble(op, indices_, grid.vector_size());
  constexpr std::size_t few_entries = 20'000;  // factorized within a tenth of a second
  const bool is_quick = assembled.values.size() < few_entries;
  auto factorize = [matrix = std::move(assembled), sites = std::move(sites), grid,
                    unknowns]() mutable {
    return Pseudoinverse(std::move(matrix), sites, grid, unknowns);
  };
  pseudoinverse_ = is_quick ? factorize() : run_abandonable(std::move(factorize));
}

void DirectSolver::solve(const Vector& b, Vector& x) const {
  std::vector<double> work(indices_.size());
  b.with_entries([&](const auto* entries) {
    for (std::size_t i = 0; i < work.size(); ++i) work[i] = entries[indices_[i]];
  });
  pseudoinverse_->apply(work, Order::forward, b.precision());
  x.with_entries([&]<class Number>(Number* entries) {
    for (std::size_t i = 0; i < work.size(); ++i)
      entries[indices_[i]] = static_cast<Number>(work[i]);
  });
}

}  // namespace lfakit::detail
