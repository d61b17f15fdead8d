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
  for (std::size_t i = 0; i < work.size(); ++i) work[i] = b[indices_[i]];
  pseudoinverse_->apply(work);
  for (std::size_t i = 0; i < work.size(); ++i) x[indices_[i]] = work[i];
}

}  // namespace lfakit::detail
