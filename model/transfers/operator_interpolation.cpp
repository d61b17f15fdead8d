#include "model/transfers/operator_interpolation.hpp"
#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <map>
#include <utility>
#include "lfakit/error.hpp"

namespace lfakit::detail {
namespace {

/// Values indexed by a cell, or by the offset to a cell.
using CellValues = std::map<Index3, double>;

class OperatorWeights {
 public:
  OperatorWeights(const Stencil& op, const Layout& fine, int kind, const Index3& ratio)
      : op_(op), fine_(fine), kind_(kind), ratio_(ratio) {}

  /// A fine vertex between coarse vertices is interpolated from its neighbours by solving its
  /// equation. The stencil is first collapsed (summed) along the axes on which the vertex lines up
  /// with the coarse grid (Alcouffe, Brandt, Dendy and Painter, 1981).
  [[nodiscard]] CellValues at_vertex(const Index3& cell) const {
    const Index3 between = floor_mod(cell, ratio_);
    if (between == Index3{}) return {{floor_div(cell, ratio_), 1}};
    CellValues row = collapsed_row(cell, between);
    const double diagonal = std::exchange(row[{}], 0);
    double sum = 0;
    for (const auto& [step, value] : row) sum -= value;
    if (!(sum > 0)) {  // the vertex has no coupling along these axes
      row.clear();
      for (const Index3& corner : box(between + ones)) row[corner + corner - between] = -1;
      sum = static_cast<double>(row.size());
    } else if (between == on_axes(fine_.dimension(), 1, 0)) {
      sum = diagonal;
    }
    CellValues weights;
    for (const auto& [step, value] : row) {
      for (const auto& [from, weight] : value == 0 ? CellValues() : at_vertex(cell + step))
        weights[from] -= value / sum * weight;
    }
    return weights;
  }

  /// Along each axis, a fine cell is interpolated between its parent and the nearer coarse
  /// neighbour. The neighbour's weight is the fraction of the resistance between the two coarse
  /// centres that lies on the parent's side of the fine centre. The full weights are the products
  /// of these 1D weights.
  [[nodiscard]] CellValues at_centre(const Index3& cell) const {
    CellValues weights{{floor_div(cell, ratio_), 1}};
    for (int axis = 0; axis < 3; ++axis) {
      if (ratio_[axis] == 1) continue;
      Index3 out{};
      out[axis] = floor_mod(cell[axis], 2) == 0 ? -1 : 1;
      const double inner = resistance(cell, Index3{} - out) / 2;
      const double share =
          inner / (inner + resistance(cell, out) + resistance(cell + out, out) / 2);
      for (const auto& [from, weight] : CellValues(weights)) {
        weights[from] = (1 - share) * weight;
        weights[from + out] = share * weight;
      }
    }
    return weights;
  }

 private:
  /// The cell's row, summed along the axes where `kept` is 0, with offsets clamped to [-1, 1]. The
  /// row is negated if its diagonal entry is negative.
  [[nodiscard]] CellValues collapsed_row(const Index3& cell, const Index3& kept) const {
    const int point = fine_.site(kind_, cell).point;
    CellValues row;
    double sign = 1;
    for (const Entry& entry : row_of(op_, point)) {
      if (fine_[entry.column].kind != kind_) continue;
      Index3 step =
          kept * (fine_.tile() * entry.offset + fine_[entry.column].cell - fine_[point].cell);
      for (int& along : step) along = std::clamp(along, -1, 1);
      row[step] += entry.value;
      if (on_diagonal(entry) && entry.value < 0) sign = -1;
    }
    for (auto& [step, value] : row) value *= sign;
    return row;
  }

  [[nodiscard]] double resistance(const Index3& cell, const Index3& step) const {
    return 1 / std::max(-collapsed_row(cell, step * step)[step], 1e-300);
  }

  const Stencil& op_;
  const Layout& fine_;
  int kind_;
  Index3 ratio_;
};

}  // namespace

Stencil operator_interpolation(const Stencil& op, const Layout& coarse, const Layout& fine,
                               int field, const Index3& ratio) {
  const Field& fine_field = fine.fields()[field];
  const bool is_vertex = fine_field.positions == std::vector{Real3{}};
  if ((!is_vertex &&
       fine_field.positions != std::vector{0.5 * to_real(on_axes(fine.dimension(), 1, 0))}) ||
      max_norm(to_real(ratio)) != 2)
    throw InputError(
        fmt::format("`operator` interpolation coarsens by 2, and field '{}' must have one point in "
                    "a cell, at the vertex or in the centre",
                    fine_field.name));
  int kind = 0;
  while (fine[kind].field != field) ++kind;
  const OperatorWeights weights(op, fine, kind, ratio);
  const Index3 tiles = floor_div(coarse.tile() * ratio, fine.tile());
  Stencil stencil;
  for (const Index3& cell : box(coarse.tile() * ratio)) {
    for (const auto& [from, weight] :
         is_vertex ? weights.at_vertex(cell) : weights.at_centre(cell)) {
      const Site row = coarse.site(kind, from);
      const Site column = fine.site(kind, cell);
      for (int part = 0; part < fine.parts(); ++part)
        stencil.push_back(
            {row.point + part, column.point + part, column.tile - tiles * row.tile, weight});
    }
  }
  return stencil;
}

}  // namespace lfakit::detail
