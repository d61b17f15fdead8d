#include "reference/brute/brute_operator.hpp"

#include <cmath>
#include <limits>
#include <numbers>

namespace lfakit::reference::brute {
namespace {

/// The entries of P's column for the coarse point at 0, by fine point.
std::map<PerAxis, Real> interpolation_weights(const Transfer& transfer) {
  const PerAxis& ratio = transfer.ratio;
  std::map<PerAxis, Real> weights;
  for (const PerAxis& a : points_in(ratio)) {
    if (transfer.constant) {
      weights[a] = 1;
      continue;
    }
    // A hat is a box convolved with its mirror image.
    for (const PerAxis& b : points_in(ratio))
      weights[{a[0] - b[0], a[1] - b[1], a[2] - b[2]}] +=
          Real{1} / (ratio[0] * ratio[1] * ratio[2]);
  }
  return weights;
}

}  // namespace

std::vector<PerAxis> points_in(const PerAxis& sides) {
  std::vector<PerAxis> points(static_cast<std::size_t>(sides[0]) * sides[1] * sides[2]);
  for (int i = 0; i < std::ssize(points); ++i)
    points[i] = {i % sides[0], i / sides[0] % sides[1], i / (sides[0] * sides[1])};
  return points;
}

Number Harmonic::half_phase(const PerAxis& offset) const {
  Number result = 1;
  for (int axis = 0; axis < 3; ++axis) {
    for (int step = 0; step < std::abs(offset[axis]); ++step)
      result *= offset[axis] > 0 ? half_step[axis] : std::conj(half_step[axis]);
  }
  return result;
}

Number Harmonic::phase(const PerAxis& offset) const {
  const Number half = half_phase(offset);
  return half * half;
}

std::vector<Harmonic> harmonics(const Angles& theta, const PerAxis& tile) {
  std::array<std::vector<Number>, 3> half_steps;
  for (int axis = 0; axis < 3; ++axis) {
    const Number base = std::polar(Real{1}, theta[axis] / 2);
    half_steps[axis].push_back(base);
    for (int j = 1; j < tile[axis]; ++j) {
      const Real angle = std::numbers::pi_v<Real> * j / tile[axis];
      const Number shift = 2 * j == tile[axis] ? Number{0, 1} : std::polar(Real{1}, angle);
      half_steps[axis].push_back(base * shift);
    }
  }
  std::vector<Harmonic> modes;
  for (const PerAxis& j : points_in(tile))
    modes.push_back({j, {half_steps[0][j[0]], half_steps[1][j[1]], half_steps[2][j[2]]}});
  return modes;
}

Number Transfer::amplitude(const Harmonic& fine, int field) const {
  Number result = 1;
  for (int axis = 0; axis < 3; ++axis) {
    // The mean of e^(-i phi x) over [0, ratio) is real about the box's centre.
    PerAxis offset{};
    Real box = 0;
    for (offset[axis] = 1 - ratio[axis]; offset[axis] < ratio[axis]; offset[axis] += 2)
      box += fine.half_phase(offset).real() / ratio[axis];
    offset[axis] = 1 - ratio[axis];
    result *=
        constant || (on_edges && axis == field) ? box * fine.half_phase(offset) : Number{box * box};
  }
  return result;
}

Operator::Operator(const RandomCase& problem, const PerAxis& cell)
    : fields_(problem.fields), row_sums_(fields_, fields_) {
  for (const auto& [row, column, order, entries, factor] : problem.terms) {
    Number scale = factor;
    for (int axis = 0; axis < 3; ++axis)
      scale *= std::pow(static_cast<Real>(problem.cells) / cell[axis], order[axis]);
    Real sum = 0;
    Real size = 0;
    std::map<PerAxis, std::array<Real, 2>> opposites;
    for (const auto& [offset, value] : entries) {
      sum += value;
      size += std::abs(value);
      const PerAxis mirrored{-offset[0], -offset[1], -offset[2]};
      if (offset == mirrored) continue;
      opposites[std::max(offset, mirrored)][offset > mirrored ? 0 : 1] = value;
      block(offset)(row, column) += scale * static_cast<Real>(value);
      block({})(row, column) -= scale * static_cast<Real>(value);
    }
    if (std::abs(sum) > 16 * std::numeric_limits<double>::epsilon() * size) {
      row_sums_(row, column) += scale * sum;
      block({})(row, column) += scale * sum;
    }
    for (const auto& [offset, v] : opposites)
      pairs_.push_back({row, column, offset, scale * (v[0] + v[1]), scale * (v[0] - v[1])});
  }
}

Operator::Operator(const Operator& fine, const Transfer& transfer) : fields_(fine.fields_) {
  const PerAxis& ratio = transfer.ratio;
  const auto weights = interpolation_weights(transfer);
  for (const auto& [from, restriction] : weights) {
    for (const auto& [offset, values] : fine.stencil_) {
      for (const auto& [to, prolongation] : weights) {
        PerAxis coarse{};
        bool on_coarse_point = true;
        for (int axis = 0; axis < 3; ++axis) {
          const int distance = from[axis] + offset[axis] - to[axis];
          coarse[axis] = distance / ratio[axis];
          on_coarse_point &= distance % ratio[axis] == 0;
        }
        if (on_coarse_point)
          block(coarse).add(values, restriction * prolongation / (ratio[0] * ratio[1] * ratio[2]));
      }
    }
  }
}

Dense& Operator::block(const PerAxis& offset) {
  return stencil_.try_emplace(offset, fields_, fields_).first->second;
}

Number Operator::entry(const PerAxis& offset, int row, int column) const {
  const auto found = stencil_.find(offset);
  return found == stencil_.end() ? Number{} : found->second(row, column);
}

Dense Operator::symbol(const Harmonic& mode) const {
  Dense result(fields_, fields_);
  for (const Pair& pair : pairs_) {
    const Number half = mode.half_phase(pair.offset);
    result(pair.row, pair.column) +=
        2 * half.imag() * (Number{0, half.real()} * pair.odd - half.imag() * pair.even);
  }
  return result + row_sums_;
}

}  // namespace lfakit::reference::brute
