#include "model/files/table_reader.hpp"

#include <fmt/format.h>
#include <cmath>
#include "model/files/model_file.hpp"

namespace lfakit::detail {

std::vector<TomlValue> TableReader::per_axis(const TomlValue& value) const {
  auto items = value.is_list() ? value.list() : std::vector{value};
  if (std::ssize(items) != dimension_) {
    value.fail(fmt::format("expected {} numbers, one per axis, not {}", dimension_, items.size()));
  }
  return items;
}

Real3 TableReader::point(const TomlValue& value, double limit) const {
  Real3 result{};
  int axis = 0;
  for (const auto& item : per_axis(value)) {
    result[axis] = item.number();
    if (std::abs(result[axis++]) > limit) item.fail(fmt::format("the limit is {}", limit));
  }
  return result;
}

Index3 TableReader::integers(const TomlValue& value, int low, int high, int rest) const {
  Index3 result{rest, rest, rest};
  int axis = 0;
  for (const auto& item : per_axis(value)) result[axis++] = item.integer(low, high);
  return result;
}

Index3 TableReader::sizes(const TomlValue& value, int high) const {
  return value.is_list() ? integers(value, 1, high, 1)
                         : on_axes(dimension_, value.integer(1, high), 1);
}

/// Reads `values`, laid out like a picture: top plane first, north row first, west column first.
void TableReader::read_drawing(const TomlValue& value, int axis, Real3 offset, Index3& size,
                               std::vector<StencilNumber>& weights) const {
  if (axis < 0) return weights.push_back({offset, value.complex_number(), value, value});
  auto items = value.list();
  if (dimension_ == 1 && items.size() == 1 && items[0].is_list()) items = items[0].list();
  const int count = static_cast<int>(items.size());
  if (size[axis] != 0 && size[axis] != count) {
    value.fail(fmt::format("the stencil is ragged: {} entries here, {} before", count, size[axis]));
  }
  if (count % 2 == 0) {
    value.fail(
        fmt::format("the stencil has an even size ({}), so no centre; pad it with zeros "
                    "or use 'entries'",
                    count));
  }
  if (count > 2 * max_offset + 1) {
    value.fail(fmt::format("the stencil is {} wide; the limit is {}", count, 2 * max_offset + 1));
  }
  size[axis] = count;
  const int centre = count / 2;
  for (int i = 0; i < count; ++i) {
    offset[axis] = axis == 0 ? i - centre : centre - i;
    read_drawing(items[i], axis - 1, offset, size, weights);
  }
}

std::vector<StencilNumber> TableReader::read_weights(const TomlValue& table, int widest) const {
  const auto values = table.find("values");
  if (values.has_value() == table.find("entries").has_value()) {
    table.fail("give either 'values' or 'entries'");
  }
  std::vector<StencilNumber> weights;
  if (Index3 size{}; values) read_drawing(*values, dimension_ - 1, {}, size, weights);
  std::erase_if(weights, [](const StencilNumber& weight) { return weight.value == 0.0; });
  for (const auto& entry : table.list("entries")) {
    entry.with_keys({"offset", "value"});
    weights.push_back(
        {point(entry["offset"], widest), entry["value"].complex_number(), entry["value"], entry});
  }
  return weights;
}

std::vector<Real3> TableReader::read_positions(const TomlValue& table) const {
  auto places = table.list("positions");
  if (const auto position = table.find("position")) {
    if (!places.empty()) position->fail("give 'position' or 'positions', not both");
    places.push_back(*position);
  }
  if (std::ssize(places) > max_tile_points) too_many_points(table);
  if (places.empty()) return {Real3{}};
  std::vector<Real3> positions;
  for (const auto& place : places) {
    const Real3 position = point(place, INFINITY);
    for (const double x : position) {
      if (x < 0 || x > 1 - 2 * position_tolerance) place.fail("must lie in the unit cell, [0, 1)");
    }
    for (const Real3& other : positions) {
      if (length(other - position) < 2 * position_tolerance) place.fail("a point is given twice");
    }
    positions.push_back(position);
  }
  return positions;
}

void TableReader::too_many_points(const TomlValue& table) {
  table.fail(fmt::format("the limit is {} unknowns in one period", max_tile_points));
}

}  // namespace lfakit::detail
