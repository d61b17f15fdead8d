#include "reference/brute/brute_stencil.hpp"
#include <algorithm>
#include <tuple>
#include <utility>
#include <vector>
#include "lfakit/error.hpp"

namespace lfakit::reference::brute {
namespace {

/// The offset, the row and the column.
using Place = std::tuple<PerAxis, int, int>;

PerAxis sum_of(const PerAxis& a, const PerAxis& b) {
  return {a[0] + b[0], a[1] + b[1], a[2] + b[2]};
}

int order_of_place(const Place& place) {
  const auto& [offset, row, column] = place;
  return offset != PerAxis{} ? order_of(offset) : order_of({column - row, 0, 0});
}

/// Calls visit(lower, upper, the place of their product).
template <class Visit>
void for_each_product(const std::map<Place, Number>& entries, const Visit& visit) {
  for (const auto& lower : entries) {
    for (const auto& upper : entries) {
      if (order_of_place(lower.first) < 0 && order_of_place(upper.first) > 0 &&
          std::get<2>(lower.first) == std::get<1>(upper.first))
        visit(lower.first, upper.first,
              Place{sum_of(std::get<0>(lower.first), std::get<0>(upper.first)),
                    std::get<1>(lower.first), std::get<2>(upper.first)});
    }
  }
}

}  // namespace

int order_of(const PerAxis& offset) {
  const PerAxis slowest_first{offset[2], offset[1], offset[0]};
  return offset == PerAxis{} ? 0 : slowest_first < PerAxis{} ? -1 : 1;
}

Dense symbol_of(const BlockStencil& stencil, const Harmonic& mode) {
  Dense sum(stencil.begin()->second.rows(), stencil.begin()->second.columns());
  for (const auto& [offset, block] : stencil) sum.add(block, mode.phase(offset));
  return sum;
}

BlockStencil convolution(const BlockStencil& a, const BlockStencil& b) {
  BlockStencil result;
  for (const auto& [first, left] : a) {
    for (const auto& [second, right] : b)
      result.try_emplace(sum_of(first, second), left.rows(), right.columns())
          .first->second.add(left * right, 1);
  }
  return result;
}

BlockStencil triangle(BlockStencil stencil, int sign) {
  for (auto& [offset, block] : stencil) {
    for (int i = 0; i < block.rows(); ++i) {
      for (int j = 0; j < block.rows(); ++j) {
        const int order = order_of_place({offset, i, j});
        if (order != 0 && order != -sign) block(i, j) = 0;
      }
    }
  }
  return stencil;
}

BlockStencil stationary_factors(const BlockStencil& stencil, int fill) {
  const int fields = stencil.begin()->second.rows();
  std::map<Place, Number> own;
  for (const auto& [offset, block] : stencil) {
    for (int k = 0; k < fields * fields; ++k) {
      const Number value = block(k / fields, k % fields);
      if (value != Number{}) own[{offset, k / fields, k % fields}] = value;
    }
  }
  std::map<Place, Number> given = own;
  if (fill > 0)
    for_each_product(own, [&](const Place&, const Place&, const Place& target) { given[target]; });
  auto factors = given;
  auto next = given;
  std::vector<std::array<Number*, 4>>
      terms;  // the first loses the second times the third over the last
  for_each_product(given, [&](const Place& lower, const Place& upper, const Place& target) {
    const int middle = std::get<2>(lower);
    if (given.contains(target))
      terms.push_back(
          {&next[target], &factors[lower], &factors[upper], &factors.at({{}, middle, middle})});
  });
  for (int step = 0; step < 3000; ++step) {
    for (const auto& term : terms) *term[0] -= *term[1] * *term[2] / *term[3];
    bool has_settled = true;
    auto last = factors.begin();
    auto start = given.begin();
    for (auto& [place, value] : next) {
      has_settled = has_settled && std::norm(value - last->second) <= 1e-34 * std::norm(value);
      (last++)->second = std::exchange(value, (start++)->second);
    }
    if (!has_settled) continue;
    BlockStencil result;
    for (const auto& [place, value] : factors)
      result.try_emplace(std::get<0>(place), fields, fields)
          .first->second(std::get<1>(place), std::get<2>(place)) = value;
    return result;
  }
  throw ComputationError("the factors do not settle");
}

}  // namespace lfakit::reference::brute
