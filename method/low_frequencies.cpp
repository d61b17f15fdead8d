#include "method/low_frequencies.hpp"
#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

namespace lfakit::detail {
namespace {

/// The number of points per cell along each axis, if they are evenly spaced and interpolated like a
/// finer mesh. Elements of higher degree do not qualify: their interpolation has negative weights.
std::optional<Index3> finer_mesh_of(const Field& field) {
  if (field.prolongation != Interpolation::linear && field.prolongation != Interpolation::constant)
    return {};
  Index3 counts{};
  for (int axis = 0; axis < 3; ++axis) {
    const auto along = coordinates(field, axis);
    counts[axis] = static_cast<int>(along.size());
    for (int k = 0; k < counts[axis]; ++k) {
      if (std::abs(along[k] - along[0] - 1.0 * k / counts[axis]) > 2 * position_tolerance)
        return {};
    }
  }
  if (volume(counts) != std::ssize(field.positions)) return {};
  return counts;
}

Index3 subdivision_of(const ModelData& model) {
  const auto& fields = model.layout.fields();
  const auto counts = finer_mesh_of(fields.front());
  const Stencil& prolongation = model.own_transfers.prolongation;
  const bool is_mesh =
      !model.turned_coarsening &&
      std::all_of(fields.begin(), fields.end(),
                  [&](const Field& field) { return finer_mesh_of(field) == counts; }) &&
      std::none_of(prolongation.begin(), prolongation.end(),
                   [](const Entry& entry) { return entry.value < 0; });
  return is_mesh ? counts.value_or(ones) : ones;
}

/// The metric in which the coarse basis functions are isotropic: the inverse of their matrix of
/// second moments.
LatticeBasis metric_of(const ModelData& model) {
  LatticeBasis moments;
  for (Real3& row : moments.vectors) row = 1e-6 * row;  // for axes that are not coarsened
  for (const Entry& entry : model.own_transfers.prolongation) {
    const Real3 step = model.layout.position({entry.column, entry.offset}) -
                       model.coarse_lattice()(model.layout[entry.row].position);
    for (int axis = 0; axis < 3; ++axis)
      moments.vectors[axis] = moments.vectors[axis] + std::abs(entry.value) * step[axis] * step;
  }
  return moments.dual();
}

/// Lagrange's lattice basis reduction, applied to each pair of vectors in turn.
void shorten(LatticeBasis& basis, const LatticeBasis& metric, int dimension) {
  // On triangular meshes three bases tie at 0.5. A higher threshold keeps the given basis.
  constexpr double min_projection = 0.7;
  for (bool changed = true; std::exchange(changed, false);) {
    for (const Index3& pair : box({dimension, dimension, 1})) {
      Real3& reduced = basis.vectors[pair[0]];
      const Real3& other = basis.vectors[pair[1]];
      const double projection = dot(reduced, metric(other)) / dot(other, metric(other));
      if (pair[0] == pair[1] || !(std::abs(projection) > min_projection)) continue;
      reduced = reduced - std::round(projection) * other;
      changed = true;
    }
  }
}

}  // namespace

bool LowFrequencies::is_box() const {
  return std::all_of(coarse.vectors.begin(), coarse.vectors.end(), [&](const Real3& vector) {
    return vector[&vector - coarse.vectors.data()] == length(vector);
  });
}

bool LowFrequencies::contains(const Real3& theta) const {
  using std::numbers::pi;
  Real3 wrapped = theta / subdivision;
  for (double& x : wrapped) x = std::remainder(x, 2 * pi);
  const auto is_low = [&](const Real3& alias) {
    return std::all_of(coarse.vectors.begin(), coarse.vectors.end(),
                       [&](const Real3& vector) { return std::abs(dot(vector, alias)) <= pi; });
  };
  if (is_low(wrapped)) return true;
  if (is_box()) return false;
  static const auto shifts = box({-2, -2, -2}, {2, 2, 2});
  return std::any_of(shifts.begin(), shifts.end(), [&](const Index3& shift) {
    return is_low(wrapped + 2 * pi * to_real(shift));
  });
}

LowFrequencies low_frequencies(const ModelData& model, const Index3& coarsening) {
  LowFrequencies low{model.turned_coarsening.value_or(LatticeBasis(coarsening)),
                     subdivision_of(model)};
  if (!model.own_transfers.prolongation.empty() && low.subdivision == ones)
    shorten(low.coarse, metric_of(model), model.dimension());
  return low;
}

}  // namespace lfakit::detail
