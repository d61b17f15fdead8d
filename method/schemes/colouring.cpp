#include "method/schemes/colouring.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <set>
#include "model/files/arithmetic.hpp"
#include "model/files/model_file.hpp"
#include "support/lists.hpp"
#include "support/text.hpp"

namespace lfakit::detail {
namespace {

class ColourRule {
 public:
  ColourRule(const std::string& rule, int dimension) : rule_(rule) {
    std::vector<std::string> names{"i", "j", "k"};
    names.resize(dimension);
    for (const std::string& name : rule_.names()) {
      if (!contains(names, name))
        throw InputError("colour: " + unknown_choice("index", name, names));
    }
  }

  int operator()(const Index3& cell) const {
    std::vector<double> indices;
    indices.reserve(rule_.names().size());
    for (const std::string& name : rule_.names()) indices.push_back(cell[name.front() - 'i']);
    const double colour = rule_(indices);
    if (colour != std::round(colour) || std::abs(colour) > 1e9)
      throw InputError(fmt::format(
          "colour: the rule must give whole numbers, not {}; floor(...) rounds down", colour));
    return static_cast<int>(colour);
  }

 private:
  ParsedArithmetic rule_;
};

/// The rule's period along an axis. Each candidate is tested on the cells within `max_period` of
/// the origin, with a shift of one period and a shift of many periods.
int period_along(int axis, ColourRule& rule, int dimension) {
  const auto cells = box(on_axes(dimension, -max_period, 0), on_axes(dimension, max_period, 0));
  for (int period = 1; period <= max_period; ++period) {
    Index3 near{};
    Index3 far{};
    near[axis] = period;
    far[axis] = 1009 * period;
    const auto repeats = [&](const Index3& cell) {
      const int colour = rule(cell);
      return rule(cell + near) == colour && rule(cell + far) == colour;
    };
    if (std::all_of(cells.begin(), cells.end(), repeats)) return period;
  }
  throw InputError(fmt::format(
      "colour: the rule must repeat within {} cells along each axis, as \"(i + j) % 2\" does",
      max_period));
}

}  // namespace

Colouring::Colouring(const std::string& rule, std::vector<int> order, int dimension)
    : order_(std::move(order)) {
  ColourRule colour_of(rule, dimension);
  for (int axis = 0; axis < dimension; ++axis)
    period_[axis] = period_along(axis, colour_of, dimension);
  for (const Index3& cell : box(period_)) colours_.push_back(colour_of(cell));
  const std::set<int> distinct(colours_.begin(), colours_.end());
  if (order_.empty()) order_.assign(distinct.begin(), distinct.end());
  for (const int colour : distinct) {
    if (!contains(order_, colour))
      throw InputError(fmt::format(
          "colour_order leaves out colour {}, whose unknowns would never be relaxed", colour));
  }
  for (const int colour : order_) {
    if (!distinct.contains(colour))
      throw InputError(fmt::format("colour_order: no cell has colour {}", colour));
  }
}

std::vector<std::vector<Patch>> Colouring::split(const PatchSet& whole) const {
  if (whole.cells.empty())
    throw InputError(
        "colour: this relaxation has an order of its own; colour one of points, blocks or patches, "
        "such as jacobi");
  std::vector<std::vector<Patch>> stages;
  for (const int colour : order_) {
    auto& stage = stages.emplace_back();
    for (std::size_t k = 0; k < whole.cells.size(); ++k) {
      if (colours_[flat_index(floor_mod(whole.cells[k], period_), period_)] == colour)
        stage.push_back(whole.patches[k]);
    }
  }
  return stages;
}

}  // namespace lfakit::detail
