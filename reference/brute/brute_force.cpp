#include "reference/brute/brute_force.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "reference/brute/brute_relaxation.hpp"
#include "reference/brute/brute_search.hpp"

namespace lfakit::reference {
namespace brute {
namespace {

PerAxis coarsening_of(const RandomCase& problem) {
  PerAxis ratio{1, 1, 1};
  std::copy(problem.cycle.coarsening.begin(), problem.cycle.coarsening.end(), ratio.begin());
  return ratio;
}

/// The fine cells after which the whole cycle repeats: as many harmonics are coupled.
PerAxis cycle_period(const RandomCase& problem) {
  const PerAxis ratio = coarsening_of(problem);
  PerAxis period = sweep_period(problem);
  for (int axis = 0; axis < 3; ++axis) {
    period[axis] = std::lcm(period[axis], ratio[axis]);
    for (int level = 2; level < problem.cycle.levels; ++level) period[axis] *= ratio[axis];
  }
  return period;
}

struct Grid {
  PerAxis cell;  ///< in fine cells
  PerAxis tile;  ///< harmonics along each axis
  Operator op;
  Sweep sweep{};

  [[nodiscard]] std::vector<Harmonic> modes(const Frequency& theta) const {
    Angles own{};
    for (int axis = 0; axis < 3; ++axis) own[axis] = static_cast<Real>(theta[axis]) * cell[axis];
    return harmonics(own, tile);
  }

  [[nodiscard]] Dense symbol(const std::vector<Harmonic>& on) const {
    const int fields = op.fields();
    const int count = static_cast<int>(on.size());
    Dense k(count * fields, count * fields);
    for (int m = 0; m < count; ++m) k.add(op.symbol(on[m]), 1, m * fields, m * fields);
    return k;
  }
};

class Multigrid {
 public:
  explicit Multigrid(const RandomCase& problem)
      : problem_(problem),
        transfer_{coarsening_of(problem), problem.cell_centred, problem.on_edges} {
    PerAxis cell{1, 1, 1};
    PerAxis tile = cycle_period(problem);
    for (int level = 0; level < problem.cycle.levels; ++level) {
      Grid grid{cell, tile,
                level > 0 && is_galerkin() ? Operator(grids_.back().op, transfer_)
                                           : Operator(problem, cell)};
      if (level + 1 < problem.cycle.levels) grid.sweep = make_sweep(problem, level, grid.op, tile);
      grids_.push_back(std::move(grid));
      for (int axis = 0; axis < 3; ++axis) {
        cell[axis] *= transfer_.ratio[axis];
        tile[axis] /= transfer_.ratio[axis];
      }
    }
  }

  [[nodiscard]] const RandomCase& problem() const { return problem_; }

  [[nodiscard]] double radius(const Frequency& theta) const {
    const auto modes = grids_[0].modes(theta);
    return spectral_radius(propagator(0, theta, modes, grids_[0].symbol(modes)));
  }

  [[nodiscard]] Landscape landscape() const {
    const auto even = [this, is_even = !is_complex(problem_)](const Frequency& theta) {
      return is_even ? radius(theta)
                     : std::max(radius(theta), radius({-theta[0], -theta[1], -theta[2]}));
    };
    Landscape result{even, problem_.dimension, grids_[0].tile};
    for (const Frame& frame : problem_.weak_frames) result.frames.push_back(frame);
    result.seed = problem_.seed;
    return result;
  }

 private:
  [[nodiscard]] bool is_galerkin() const {
    return problem_.cycle.coarse == CoarseOperator::galerkin;
  }

  /// Fine harmonic j aliases to the coarse harmonic j mod `tile`.
  [[nodiscard]] Dense prolongation(const std::vector<Harmonic>& fine, const PerAxis& tile) const {
    const int fields = problem_.fields;

    Dense p(static_cast<int>(fine.size()) * fields, tile[0] * tile[1] * tile[2] * fields);
    for (int m = 0; m < std::ssize(fine); ++m) {
      const PerAxis& j = fine[m].index;
      const int coarse = j[0] % tile[0] + tile[0] * (j[1] % tile[1] + tile[1] * (j[2] % tile[2]));
      for (int field = 0; field < fields; ++field)
        p(m * fields + field, coarse * fields + field) = transfer_.amplitude(fine[m], field);
    }
    return p;
  }

  [[nodiscard]] Dense propagator(int level, const Frequency& theta,
                                 const std::vector<Harmonic>& modes, const Dense& k) const {
    const Cycle& cycle = problem_.cycle;
    const Grid& coarse = grids_[level + 1];
    const auto coarse_modes = coarse.modes(theta);
    const Dense p = prolongation(modes, coarse.tile);
    const Dense rk = adjoint(p) * k;
    const Dense coarse_k = is_galerkin() ? rk * p : coarse.symbol(coarse_modes);
    Dense correction = solve(coarse_k, rk);
    if (level + 2 < cycle.levels) {
      Dense left = propagator(level + 1, theta, coarse_modes, coarse_k);
      if (cycle.shape == Shape::W) left = left * left;
      correction = (Dense::identity(left.rows()) - left) * correction;
    }
    const Dense s = grids_[level].sweep(modes, k);
    Dense e = Dense::identity(k.rows()) - p * correction;
    for (int sweep = 0; sweep < cycle.pre; ++sweep) e = e * s;
    for (int sweep = 0; sweep < cycle.post; ++sweep) e = s * e;
    return e;
  }

  RandomCase problem_;
  Transfer transfer_;
  std::vector<Grid> grids_;
};

}  // namespace
}  // namespace brute

struct BruteForce::Levels {
  brute::Multigrid multigrid;
};

int symbol_rows(const RandomCase& problem) {
  const PerAxis period = brute::cycle_period(problem);
  return period[0] * period[1] * period[2] * problem.fields;
}

BruteForce::BruteForce(const RandomCase& problem)
    : levels_(std::make_shared<const Levels>(Levels{brute::Multigrid(problem)})) {}

double BruteForce::radius(const Frequency& theta) const { return levels_->multigrid.radius(theta); }

BrutePeak BruteForce::supremum(double effort) const {
  const RandomCase& problem = levels_->multigrid.problem();
  // Small symbols are cheap enough for more samples.
  const double per_axis = std::clamp(40000.0 / symbol_rows(problem), 1000.0, 8000.0);
  const double evaluations = per_axis * (problem.dimension == 1 ? 0.4 : problem.dimension);
  return search_everywhere(levels_->multigrid.landscape(), static_cast<int>(effort * evaluations));
}

BrutePeak BruteForce::peak_from(const Frequency& start) const {
  brute::Landscape landscape = levels_->multigrid.landscape();
  const double distance = std::hypot(start[0], start[1], start[2]);
  const auto& terms = levels_->multigrid.problem().terms;
  const bool coupled = std::any_of(terms.begin(), terms.end(),
                                   [](const CaseTerm& term) { return term.row != term.column; });
  if (distance > 0 && !coupled) landscape.least_radius = std::min(landscape.least_radius, distance);
  return search_from(landscape, start, 100 * landscape.dimension);
}

}  // namespace lfakit::reference
