#include "model/transfers/averaging.hpp"
#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>

namespace lfakit::detail {
namespace {

/// Fine rows along one axis, counted from the first row of a coarse cell, and their weights.
using AxisWeights = std::vector<std::pair<int, double>>;

/// The averaging weights for an entry whose offset along this axis is `step` cells.
AxisWeights weights_along(bool is_vertex, int step, int ratio) {
  if (step != 0 && !is_vertex) return {{step > 0 ? ratio - 1 : 0, 1}};  // across the coarse face
  AxisWeights weights;
  for (int k = is_vertex && step == 0 ? 1 - ratio : 0; k < ratio; ++k)
    weights.emplace_back(step < 0 ? -k : k,
                         (is_vertex && step == 0 ? 1 - 1.0 * std::abs(k) / ratio : 1) / ratio);
  return weights;
}

/// The values of one entry in all cells of the period.
class Coefficient {
 public:
  explicit Coefficient(const Index3& period) : period_(period), values_(volume(period)) {}

  void add(const Index3& cell, double value) {
    values_[flat_index(floor_mod(cell, period_), period_)] += value;
  }

  /// The mean is harmonic along `series_axis` (none if negative), and arithmetic along other axes.
  [[nodiscard]] double mean(const Index3& corner, const std::array<AxisWeights, 3>& weights,
                            int series_axis) const {
    const int axis = std::max(series_axis, 0);
    double sum = 0;
    for (const auto& [second, second_weight] : weights[(axis + 1) % 3]) {
      for (const auto& [third, third_weight] : weights[(axis + 2) % 3]) {
        double plain = 0;
        double reciprocal = 0;
        for (const auto& [first, weight] : weights[axis]) {
          Index3 cell = corner;
          cell[axis] += first;
          cell[(axis + 1) % 3] += second;
          cell[(axis + 2) % 3] += third;
          const double value = values_[flat_index(floor_mod(cell, period_), period_)];
          plain += weight * value;
          reciprocal += weight / std::abs(value);
        }
        sum += second_weight * third_weight *
               (series_axis < 0 ? plain : std::copysign(1 / reciprocal, plain));
      }
    }
    return sum;
  }

 private:
  Index3 period_;
  std::vector<double> values_;
};

}  // namespace

bool can_be_averaged(const ModelData& model) {
  const auto fits = [&](const Term& term) {
    return term.owner || (model.layout.field_of(term.entry.row).positions.size() == 1 &&
                          max_norm(to_real(term.entry.offset)) <= 1);
  };
  const auto& terms = model.has_low_order() ? model.low_order_terms : model.terms;
  return model.period == ones || std::all_of(terms.begin(), terms.end(), fits);
}

PeriodicTerms averaged(const PeriodicTerms& fine, const Layout& layout, const Index3& ratio,
                       const std::vector<bool>& harmonic) {
  if (fine.period == ones) return fine;
  // For couplings between points at the same position in their cells, offset 0 accumulates the row
  // sum.
  const auto is_link = [&](const Term& term) {
    return !term.owner && layout[term.entry.row].position == layout[term.entry.column].position;
  };
  std::map<std::tuple<int, int, Index3, Index3, std::optional<Index3>>, Coefficient> coefficients;
  for (const Term& term : fine.terms) {
    const Entry& entry = term.entry;
    const auto add = [&](const Index3& offset) {
      coefficients
          .try_emplace({entry.row, entry.column, offset, term.order, term.owner}, fine.period)
          .first->second.add(term.at + term.owner.value_or(Index3{}), entry.value);
    };
    add(entry.offset);
    if (is_link(term) && entry.offset != Index3{}) add({});
  }
  PeriodicTerms coarse{{}, floor_div(lcm(fine.period, ratio), ratio)};
  for (const auto& [key, coefficient] : coefficients) {
    Term term{{std::get<0>(key), std::get<1>(key), std::get<2>(key)},
              std::get<3>(key),
              {},
              std::get<4>(key)};
    const Index3 step = is_link(term) ? term.entry.offset : Index3{};
    const Layout::Point& row = layout[term.entry.row];
    std::array<AxisWeights, 3> weights;
    int series_axis = -1;
    for (int axis = 0; axis < 3; ++axis) {
      weights[axis] =
          weights_along(!term.owner && row.position[axis] == 0, step[axis], ratio[axis]);
      if (step[axis] != 0 && length(to_real(step)) == 1 && harmonic[row.field]) series_axis = axis;
    }
    for (const Index3& cell : box(coarse.period)) {
      term.at = floor_mod(cell - term.owner.value_or(Index3{}), coarse.period);
      term.entry.value = coefficient.mean(ratio * cell, weights, series_axis);
      coarse.terms.push_back(term);
      if (step != Index3{})
        coarse.terms.push_back(
            {{term.entry.row, term.entry.column, {}, -term.entry.value}, term.order, term.at});
    }
  }
  return coarse;
}

}  // namespace lfakit::detail
