#include "method/expression/operand.hpp"

#include <cmath>

#include "model/stencil/centres.hpp"

namespace lfakit::detail {
namespace {

void keep_diagonal(Stencil& row, int /*point*/, const OperandPoints& points) {
  std::erase_if(row, [&](const Entry& entry) { return !is_central(entry, points.parts); });
}

}  // namespace

Operand::Operand() {
  static const auto relaxed = std::make_shared<const Definition>();
  definition_ = relaxed;
}

Operand::Operand(Definition definition)
    : definition_(std::make_shared<const Definition>(std::move(definition))) {}

bool Operand::is_relaxed_operator() const { return kind_of<RelaxedOperator>(*this) != nullptr; }

Stencil GivenStencil::scaled(const OperandPoints& points) const {
  Stencil result = stencil;
  if (points.row_scales.empty()) return result;
  for (Entry& entry : result)
    entry.value /= points.column_scales[entry.row] * points.row_scales[entry.column];
  return result;
}

Operand operator*(const Operand& left, const Operand& right) {
  return make_operand(Product{left, right});
}

Operand block_of(const Operand& matrix, Role rows, Role columns) {
  const auto cut = [=](Stencil& row, int point, const OperandPoints& points) {
    if (points.roles[point] != rows) row.clear();
    std::erase_if(row, [&](const Entry& entry) { return points.roles[entry.column] != columns; });
  };
  return make_operand(RowWise{matrix, cut});
}

Operand identity_on(Role role) {
  const auto set = [=](Stencil& row, int point, const OperandPoints& points) {
    row.assign(points.roles[point] == role ? 1 : 0, {point, point, {}, 1});
  };
  return make_operand(RowWise{Operand(), set, RowWise::Kind::diagonal});
}

Operand diagonal_of(const Operand& matrix) {
  return make_operand(RowWise{matrix, keep_diagonal, RowWise::Kind::diagonal});
}

Operand inverse_diagonal_of(const Operand& matrix) {
  const auto invert = [](Stencil& row, int point, const OperandPoints& points) {
    keep_diagonal(row, point, points);
    invert_centre(row);
  };
  return make_operand(RowWise{matrix, invert, RowWise::Kind::diagonal});
}

Operand entries_up_to(const Operand& matrix, const Pass& pass, Pass::Relation last) {
  const auto cut = [=](Stencil& row, int /*point*/, const OperandPoints& /*points*/) {
    std::erase_if(row, [&](const Entry& entry) { return pass.relation(entry) > last; });
  };
  return make_operand(RowWise{matrix, cut});
}

}  // namespace lfakit::detail
