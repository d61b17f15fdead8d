#include "solvers/direct_solver.hpp"

#include <algorithm>
#include <numeric>

#include "solvers/mesh/abandonable.hpp"
#include "solvers/mesh/halo.hpp"

namespace lfakit::detail {
namespace {

std::vector<Site> solved_sites(const Grid& grid, Pseudoinverse::Unknowns unknowns) {
  auto sites = grid.free_sites();
  if (unknowns == Pseudoinverse::Unknowns::constraints)
    std::erase_if(sites,
                  [&](const Site& site) { return !grid.layout().is_constraint(site.point); });
  return sites;
}

}  // namespace

DirectSolver::DirectSolver(const Rows& rows, Unknowns unknowns) {
  const Grid& grid = *rows.out;
  if (!grid.is_distributed()) {
    factorize(rows, grid, unknowns);
    return;
  }
  std::vector<Site> sites;
  if (grid.part().distribution->ranks().own == 0) {
    const Grid whole = grid.whole();
    factorize(rows, whole, unknowns);
    sites = solved_sites(whole, unknowns);
    std::iota(indices_.begin(), indices_.end(), 0);
  }
  gathering_ = link_to(grid, sites, indices_);
}

void DirectSolver::factorize(Rows rows, const Grid& whole, Unknowns unknowns) {
  rows.in = rows.out = &whole;
  auto sites = solved_sites(whole, unknowns);
  for (const Site& site : sites) indices_.push_back(whole.index(site));
  SparseMatrix assembled = assemble(Operator(rows), indices_, whole.vector_size());
  constexpr std::size_t max_quick_entries = 20'000;  // factorized within a tenth of a second
  const bool is_quick = assembled.values.size() < max_quick_entries;
  auto work = [matrix = std::move(assembled), sites = std::move(sites), whole, unknowns]() mutable {
    return Pseudoinverse(std::move(matrix), sites, whole, unknowns);
  };
  pseudoinverse_ = is_quick ? work() : run_abandonable(std::move(work));
}

void DirectSolver::solve(const Vector& b, Vector& x, Order order) const {
  if (x.precision() == Precision::batch) {
    std::vector<float> work(batch_size * indices_.size());
    for (std::size_t i = 0; i < indices_.size(); ++i)
      std::copy_n(b.data<float>() + batch_size * indices_[i], batch_size, &work[batch_size * i]);
    pseudoinverse_->apply_to_batch(work);
    for (std::size_t i = 0; i < indices_.size(); ++i)
      std::copy_n(&work[batch_size * i], batch_size, x.data<float>() + batch_size * indices_[i]);
    return;
  }
  std::vector<double> work(indices_.size());
  if (gathering_) {
    gathering_->fetch(b.data(), work.data());
    if (pseudoinverse_) pseudoinverse_->apply(work);
    return gathering_->send_back(work.data(), x.data());
  }
  b.with_entries([&](const auto* entries) {
    for (std::size_t i = 0; i < work.size(); ++i) work[i] = entries[indices_[i]];
  });
  pseudoinverse_->apply(work, order, b.precision());
  x.with_entries([&]<class Number>(Number* entries) {
    for (std::size_t i = 0; i < work.size(); ++i)
      entries[indices_[i]] = static_cast<Number>(work[i]);
  });
}

}  // namespace lfakit::detail
