#include "lfa/smoothing.hpp"

#include <algorithm>
#include <numbers>
#include <numeric>

#include "lfa/symbol/spectrum.hpp"

namespace lfakit::detail {
namespace {

using std::numbers::pi;
using Density = FrequencySearch::Density;

/// Moves theta just inside the box and off its axes, so that a harmonic on the edge of the low
/// frequencies is either low or high, never both.
Real3 inside(Real3 theta, int dimension) {
  for (int axis = 0; axis < dimension; ++axis)
    theta[axis] = theta[axis] == 0 ? 1e-12 : (1 - 1e-12) * theta[axis];
  return theta;
}

/// A tile mixes the high harmonics of theta with theta itself, and at zero a sweep may be singular.
Real3 away_from_zero(const Real3& theta) {
  constexpr double radius = 1e-4;  // rounding grows like 1e-16 / radius^2
  return length(theta) < radius ? (radius / length(theta)) * theta : theta;
}

/// The projector Q jumps where a harmonic crosses the edge of the low frequencies. The jump lies on
/// a side of the domain or in its middle; this shift moves every jump to a side.
Real3 shift_of_jumps(const Hierarchy& hierarchy, const Index3& span) {
  Real3 shift{};
  for (int axis = 0; axis < hierarchy.dimension(); ++axis) {
    const int factor = hierarchy.coarsening[axis];
    if (factor > 1 && span[axis] * hierarchy.low.subdivision[axis] / factor % 2 == 0)
      shift[axis] = pi / span[axis];
  }
  return shift;
}

/// Removes the plane wave with `steps` periods across a tile from the projector `q`. A wave lives
/// on one point of each cell, or on a whole field if the field's points form a finer mesh.
void remove_wave(Blocks& q, const Layout& layout, const Index3& steps, const Index3& subdivision,
                 int width) {
  const auto wave_of = [&](int point) {
    return subdivision == ones ? layout[point].kind
                               : 2 * layout[point].field + point % layout.parts();
  };
  for (int r = 0; r < layout.size(); ++r) {
    for (int c = 0; c < layout.size(); ++c) {
      if (wave_of(r) != wave_of(c)) continue;
      const Complex value =
          std::polar(1.0 / volume(layout.tile() * subdivision),
                     2 * pi * dot(to_real(steps), layout[r].position - layout[c].position));
      q[width * r][width * c] -= value.real();
      if (width == 1) continue;
      q[2 * r + 1][2 * c + 1] -= value.real();
      q[2 * r + 1][2 * c] -= value.imag();
      q[2 * r][2 * c + 1] += value.imag();
    }
  }
}

FrequencyDomain smoothing_domain(const CycleSymbol& symbol) {
  const Hierarchy& hierarchy = symbol.hierarchy();
  Index3 span{};
  for (int a = 0; a < 3; ++a)
    span[a] = std::lcm(hierarchy.coarsening[a], hierarchy.levels[0].span()[a]);
  return {hierarchy.dimension(), span,
          hierarchy.low.is_box() ? symbol.symmetries().group : FrequencyDomain().group};
}

/// The harmonics of theta that enter the smoothing factor: the high harmonics, and any harmonics
/// that the sweep's tiles couple to them.
std::vector<Real3> smoothing_harmonics(const Hierarchy& hierarchy, const Index3& span,
                                       const Real3& theta) {
  const Index3& tile = hierarchy.levels[0].layout.tile();
  auto harmonics = with_aliases({&theta, 1}, span, floor_div(span, tile));
  if (tile * hierarchy.low.subdivision == ones)
    std::erase_if(harmonics, [&](const Real3& k) { return hierarchy.low.contains(k); });
  return harmonics;
}

/// Only a splitting inverts a matrix, D + L, that can be nearly singular at a high frequency.
ValleySamples splitting_valleys(const CycleSymbol& symbol) {
  constexpr std::size_t most_samples = 50'000;
  const Hierarchy& hierarchy = symbol.hierarchy();
  const auto& relaxers = hierarchy.levels[0].relaxers;
  const auto splits = [](const Relaxer& relaxer) { return !relaxer.triangles().empty(); };
  if (std::none_of(relaxers.begin(), relaxers.end(), splits)) return {};
  const FrequencyDomain domain = smoothing_domain(symbol);
  // Shift the harmonics of zero, so that the same harmonics are used beyond the edge of the domain.
  const auto shifts = smoothing_harmonics(hierarchy, domain.span, {});
  const auto determinant_at = [&](const Real3& theta) {
    auto harmonics = shifts;
    for (Real3& harmonic : harmonics) harmonic = harmonic + theta;
    return symbol.splitting_determinant(harmonics);
  };
  return sample_valleys(determinant_at, domain, 2 * hierarchy.levels[0].layout.size(),
                        most_samples);
}

}  // namespace

Peak highest_among_low(const LowFrequencies& low, int dimension, const Objective& objective) {
  const auto frequency = [dual = low.coarse.dual()](const Real3& turns) {
    return dual((1 - 1e-9) * turns);
  };
  const FrequencySearch search({dimension}, Density::full);
  const Peak top = search
                       .peaks([&](const Real3& turns, double floor, auto) {
                         return objective(frequency(turns), floor, {});
                       })
                       .front();
  return {frequency(top.theta), top.value};
}

bool SmoothingFactor::is_defined(const Hierarchy& hierarchy) {
  return !hierarchy.smoothing.empty() && !hierarchy.lowers_degree_first;
}

SmoothingFactor::SmoothingFactor(const CycleSymbol& symbol)
    : symbol_(&symbol),
      valleys_(splitting_valleys(symbol)),
      search_(smoothing_domain(symbol), Density::coarse, valleys_.full) {}

double SmoothingFactor::at(const LevelWeights& weights, const Real3& theta, double floor) const {
  const Hierarchy& hierarchy = symbol_->hierarchy();
  const Level& level = hierarchy.levels[0];
  const Index3& tile = level.layout.tile();
  Real3 base = inside(domain().wrapped(theta), hierarchy.dimension());
  if (tile * hierarchy.low.subdivision != ones) base = away_from_zero(base);
  const auto harmonics = smoothing_harmonics(hierarchy, domain().span, base);

  const LevelSymbols symbols = symbol_->level_on(0, harmonics, domain().span);
  const Blocks sweep = sweeps_symbol(level, hierarchy.smoothing, symbols, weights);
  double largest = 0;
  for (int k = 0; k < sweep.count(); ++k) {
    Blocks block = sweep.block(k);
    if (const Index3 waves = tile * hierarchy.low.subdivision; waves != ones) {
      Blocks q = Blocks::identity(1, sweep.rows());
      for (const Index3& steps : box(waves)) {
        if (hierarchy.low.contains(harmonics[k] + 2 * pi * to_real(steps) / tile))
          remove_wave(q, level.layout, steps, hierarchy.low.subdivision,
                      symbol_->symmetries().arithmetic.width());
      }
      block = q * block;
    }
    largest = std::max(largest, spectral_radius(std::move(block), std::max(floor, largest)));
  }
  return largest;
}

std::vector<Peak> SmoothingFactor::peaks(const LevelWeights& weights,
                                         std::optional<int> grid) const {
  const auto objective = [&](const Real3& theta, double floor, auto) {
    return at(weights, theta, floor);
  };
  if (!grid) {
    std::vector<Peak> found = search_.peaks(objective);
    const auto add = [&](const Peak& edge) {
      if (edge.value > found.front().value)
        found.insert(found.begin(), {domain().wrapped(edge.theta), edge.value});
    };
    const Hierarchy& hierarchy = symbol_->hierarchy();
    const Real3 shift = shift_of_jumps(hierarchy, domain().span);
    if (!hierarchy.low.is_box()) {
      add(highest_among_low(hierarchy.low, domain().dimension, objective));
    } else if (shift != Real3{}) {
      const auto frequency = [&](const Real3& u) {
        return (1 - 1e-9) * domain().wrapped(u) + shift;
      };
      const Peak top = FrequencySearch(domain(), Density::coarse)
                           .peaks([&](const Real3& u, double floor, auto) {
                             return at(weights, frequency(u), floor);
                           })
                           .front();
      add({frequency(top.theta), top.value});
    }
    return found;
  }
  return {highest_on(lattice_frequencies(domain(), *grid, true), objective)};
}

}  // namespace lfakit::detail
