// The positions of the unknowns of an assembled system.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>
#include "lfakit/error.hpp"
#include "model/stencil/geometry.hpp"

namespace lfakit::detail {

/// Positions are scaled to [0, 1] along each axis. An axis that depends linearly on the earlier
/// axes is dropped, such as the third axis of a planar mesh.
class MeshPoints {
 public:
  MeshPoints(const std::vector<Real3>& given, int dimension, std::vector<int> fields);

  [[nodiscard]] int size() const { return static_cast<int>(positions_.size()); }
  [[nodiscard]] int dimension() const { return static_cast<int>(axes_.size()); }
  [[nodiscard]] const Real3& position(int unknown) const { return positions_[unknown]; }
  [[nodiscard]] int field(int unknown) const { return fields_[unknown]; }
  [[nodiscard]] int field_count() const { return field_count_; }

  /// Converts a point from the user's coordinates to a scaled position.
  [[nodiscard]] Real3 scaled(const Real3& given) const;
  /// The mesh's length along an axis, in the user's coordinates.
  [[nodiscard]] double extent(int axis) const { return axes_[axis].extent; }
  /// "(0.25, 0.5)", in the user's coordinates.
  [[nodiscard]] std::string text(const Real3& position) const;
  [[nodiscard]] std::string step_text(const Real3& step) const;

  /// The unknowns around a point that is far from the boundary, nearest first.
  [[nodiscard]] const std::vector<int>& central() const { return central_; }
  /// Positions that differ by at most this along each axis are equal. It is a fraction of the point
  /// spacing, to allow for rounded coordinates.
  [[nodiscard]] double tolerance() const { return tolerance_; }

  /// The first unknown of the field at a position.
  [[nodiscard]] std::optional<int> find(int field, const Real3& position) const;
  /// The first unknown with the same field and position. Discontinuous elements have several.
  [[nodiscard]] int first_at_point(int unknown) const { return first_[unknown]; }
  [[nodiscard]] std::vector<int> all_at_point(int first) const;

 private:
  struct Axis {
    int given;
    double low, extent;
  };

  void choose_axes(const std::vector<Real3>& given, int dimension);
  [[nodiscard]] int densest() const;
  void choose_centre();
  [[nodiscard]] Index3 bin_of(const Real3& position) const;

  std::vector<Axis> axes_;
  std::vector<Real3> positions_;
  std::vector<int> fields_;
  int field_count_;
  std::vector<int> central_;
  double tolerance_ = 0;
  std::unordered_multimap<std::uint64_t, int> bins_;
  std::vector<int> first_, next_;
};

/// The result of `first`, or of `second` if `first` throws InputError. If both throw, rethrows the
/// error from `first`.
template <class First, class Second>
auto or_else(const First& first, const Second& second) {
  try {
    return first();
  } catch (const InputError& error) {
    try {
      return second();
    } catch (const InputError&) {
      throw error;
    }
  }
}

[[noreturn]] void throw_mesh_too_small(const std::string& option = "matrix");

}  // namespace lfakit::detail
