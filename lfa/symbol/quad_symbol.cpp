#include "lfa/symbol/quad_symbol.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <tuple>

#include "model/stencil/moments.hpp"

namespace lfakit::detail {

const QuadComplex& QuadPhases::operator()(const Real3& theta, int axis, int distance) {
  const auto multiple = static_cast<int>(
      std::lround((theta[axis] - first_[axis]) * span_[axis] / (2 * std::numbers::pi)));
  const auto [known, is_new] = known_.try_emplace({axis, multiple, distance});
  if (!is_new) return known->second;
  if (distance < 0) return known->second = (*this)(theta, axis, -distance).conjugate();
  return known->second =
             unit_phase(Quad{first_[axis]} * distance, multiple * distance, span_[axis]);
}

QuadSymbol::QuadSymbol(QuadStencil stencil, const LevelOperator& rows, const LevelOperator& columns)
    : stencil_(std::move(stencil)),
      rows_(rows.layout.size()),
      columns_(columns.layout.size()),
      span_(columns.span()) {
  std::stable_sort(stencil_.begin(), stencil_.end(), [](const auto& a, const auto& b) {
    return std::tie(a.offset[2], a.offset[1], a.offset[0]) <
           std::tie(b.offset[2], b.offset[1], b.offset[0]);
  });
}

QuadMatrix QuadSymbol::at(const Real3& theta, QuadPhases& phases) const {
  QuadMatrix result{rows_, columns_};
  // partial[a] is the product of the phases along the axes from a on, for the offset `last`.
  std::array<QuadComplex, 4> partial{Quad{1}, Quad{1}, Quad{1}, Quad{1}};
  Index3 last{};
  for (const auto& entry : stencil_) {
    bool stale = false;
    for (int axis = 2; axis >= 0; --axis) {
      const int distance = entry.offset[axis] * span_[axis];
      stale = stale || entry.offset[axis] != last[axis];
      if (stale)
        partial[axis] =
            distance == 0 ? partial[axis + 1] : partial[axis + 1] * phases(theta, axis, distance);
    }
    last = entry.offset;
    result.values[entry.row * columns_ + entry.column] += entry.value * partial[0];
  }
  return result;
}

std::vector<QuadLevel> quad_levels(const Hierarchy& hierarchy) {
  std::vector<QuadLevel> result;
  QuadStencil op;
  for (int index = 0; index < hierarchy.size(); ++index) {
    const Level& level = hierarchy.levels[index];
    op = level.is_galerkin ? galerkin(hierarchy.levels[index - 1].transfers, op)
                           : with_exact_moments(level.terms, level.layout);
    QuadLevel& quad_level = result.emplace_back(QuadLevel{{op, level, level}});
    for (const Relaxer& relaxer : level.relaxers) {
      auto& parts = quad_level.splittings.emplace_back();
      for (const auto& solve : relaxer.triangles()) {
        const auto& triangle = std::get<TriangularSolve>(solve->kind);
        if (!relaxer.splits_level_operator(*solve)) continue;
        for (const auto last : {Pass::Relation::earlier, Pass::Relation::same_block}) {
          QuadStencil kept = op;
          std::erase_if(kept, [&](const auto& entry) {
            return triangle.pass.relation({entry.row, entry.column, entry.offset}) > last;
          });
          parts.emplace(solve->matrix[last == Pass::Relation::earlier ? 0 : 1].second,
                        QuadSymbol(std::move(kept), level, level));
        }
      }
    }
    if (level.transfers.restriction.empty()) continue;
    const Level& coarse = hierarchy.levels[index + 1];
    quad_level.restriction.emplace(converted<Quad>(level.transfers.restriction), coarse, level);
    quad_level.prolongation.emplace(converted<Quad>(level.transfers.prolongation), coarse, level);
  }
  return result;
}

}  // namespace lfakit::detail
