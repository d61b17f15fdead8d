#include <algorithm>

#include "lfakit/error.hpp"
#include "solvers/direct_solver.hpp"
#include "solvers/relaxation/smoother.hpp"

namespace lfakit::detail {
namespace {

using Pass = SplittingScheme::Pass;

/// e = omega (D + omega L)^-1 r or omega (D + L)^-1 r
using Correction = std::function<void(double omega, const Vector& r, Vector& e)>;

class Substitution {
 public:
  Substitution(Pass pass, const Rows& rows, const Operator& triangle)
      : periodic_(rows.out->problem() == Problem::periodic) {
    const Grid& grid = *rows.out;
    std::vector<Step> by_index(grid.vector_size());
    triangle.for_each_row([&](std::ptrdiff_t out, std::ptrdiff_t in, const Operator::Row& row) {
      by_index[out] = {0, in, &row};
    });
    auto sites = grid.free_sites();
    std::stable_sort(sites.begin(), sites.end(), [&](const Site& a, const Site& b) {
      return lexicographic_sign(grid.layout().position(b) - grid.layout().position(a)) > 0;
    });
    if (pass == Pass::backward) std::reverse(sites.begin(), sites.end());
    const Rows reciprocals = inverse_diagonal_rows(rows);
    for (const Site& site : sites) {
      Step step = by_index[grid.index(site)];
      step.out = grid.index(site);
      for (const Entry& entry : *reciprocals.at(site)) step.reciprocal = entry.value;
      steps_.push_back(step);
    }
  }

  /// A periodic mesh has no first unknown. There the sweep is repeated until it closes on itself,
  /// which gives the Gauss-Seidel of the infinite mesh, without a seam.
  void solve(double omega, const Vector& r, Vector& e) const {
    constexpr int most_laps = 2000;
    e.set_zero();
    for (int lap = 0; lap < most_laps; ++lap) {
      double change = 0;
      double size = 0;
      for (const Step& step : steps_) {
        double sum = r[step.out];
        for (std::size_t k = 0; step.row != nullptr && k < step.row->values.size(); ++k) {
          sum -= step.row->values[k] * e[step.in + step.row->offsets[k]];
        }
        sum *= omega * step.reciprocal;
        change = std::max(change, std::abs(sum - e[step.out]));
        size = std::max(size, std::abs(e[step.out] = sum));
      }
      if (!periodic_ || change <= 1e-13 * size) return;
    }
    throw ComputationError(
        "on a periodic mesh this Gauss-Seidel sweep feeds back on itself without settling; use "
        "walls, or a smaller omega");
  }

 private:
  struct Step {
    std::ptrdiff_t out = 0;
    std::ptrdiff_t in = 0;
    const Operator::Row* row = nullptr;
    double reciprocal = 0;
  };
  bool periodic_;
  std::vector<Step> steps_;
};

Correction make_correction(Pass pass, const Rows& rows) {
  const Layout& layout = rows.out->layout();
  const bool sweeps = SplittingScheme::is_sweep(pass);
  const auto kept =
      std::make_shared<const Operator>(filtered_rows(rows, [=, &layout](const Entry& entry) {
        return SplittingScheme::keeps(pass, layout, entry) || (!sweeps && on_diagonal(entry));
      }));
  if (sweeps) {
    const auto substitution = std::make_shared<const Substitution>(pass, rows, *kept);
    return [kept, substitution](double omega, const Vector& r, Vector& e) {
      substitution->solve(omega, r, e);
    };
  }
  const auto lines = std::make_shared<const DirectSolver>(*kept, *rows.out);
  return [lines](double omega, const Vector& r, Vector& e) {
    lines->solve(r, e);
    e.assign(omega, e);
  };
}

}  // namespace

Smoother make_smoother(const SplittingScheme& scheme, const Rows& rows, const Operator& op) {
  std::vector<Correction> passes;
  passes.reserve(scheme.passes.size());
  for (const Pass pass : scheme.passes) passes.push_back(make_correction(pass, rows));
  return [=, &op, size = rows.out->vector_size()](const LevelWeights& weights) -> Sweep {
    const auto correction = std::make_shared<Vector>(size);
    return [=, &op](Vector& x, const Vector& b, Vector& r) {
      for (const Correction& pass : passes) {
        if (&pass != &passes.front()) op.residual(b, x, r);
        pass(weights.omega, r, *correction);
        x.add(1, *correction);
      }
    };
  };
}

}  // namespace lfakit::detail
