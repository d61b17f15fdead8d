#include "model/stencil/stencil.hpp"

#include <algorithm>
#include <tuple>
#include <type_traits>
#include "support/parallel.hpp"

namespace lfakit::detail {
namespace {

/// Orders entries by row, by grid line, then along the line, as a solver meets them in memory.
template <class Number>
auto sort_key(const EntryOf<Number>& e) {
  return std::tie(e.row, e.offset[2], e.offset[1], e.column, e.offset[0]);
}

/// Builds a stencil row by row, so that only one row is ever held unmerged.
template <class Number, class Expand>
StencilOf<Number> expand_rows(const StencilOf<Number>& source, Expand expand) {
  StencilOf<Number> result;
  for (auto first = source.begin(); first != source.end();) {
    throw_if_stopped();
    StencilOf<Number> row;
    const int index = first->row;
    for (; first != source.end() && first->row == index; ++first) expand(*first, row);
    row = merged(std::move(row));
    result.insert(result.end(), row.begin(), row.end());
  }
  return result;
}

}  // namespace

template <class Number>
StencilOf<Number> merged(StencilOf<Number> stencil) {
  constexpr double rounding = std::is_same_v<Number, double> ? 1e-14 : 1e-29;  // of a long sum
  const auto size = [](Number value) { return std::abs(static_cast<double>(value)); };
  const auto precedes = [](const auto& a, const auto& b) { return sort_key(a) < sort_key(b); };
  if (!std::is_sorted(stencil.begin(), stencil.end(), precedes))
    std::stable_sort(stencil.begin(), stencil.end(), precedes);
  auto kept = stencil.begin();
  for (auto next = stencil.begin(); next != stencil.end();) {
    auto sum = *next;
    double magnitude = size(sum.value);
    for (++next; next != stencil.end() && sort_key(*next) == sort_key(sum); ++next) {
      sum.value += next->value;
      magnitude += size(next->value);
    }
    if (size(sum.value) > rounding * magnitude || !std::isfinite(size(sum.value))) *kept++ = sum;
  }
  stencil.erase(kept, stencil.end());
  return stencil;
}

template <class Number>
std::span<const EntryOf<Number>> row_of(const StencilOf<Number>& stencil, int row) {
  const auto [first, last] =
      std::equal_range(stencil.data(), stencil.data() + stencil.size(), EntryOf<Number>{.row = row},
                       [](const auto& a, const auto& b) { return a.row < b.row; });
  return {first, last};
}

std::vector<double> diagonal(const Stencil& stencil, int size) {
  std::vector<double> values(size);
  for (const Entry& entry : stencil) {
    if (on_diagonal(entry)) values[entry.row] += entry.value;
  }
  return values;
}

Stencil diagonal_stencil(const std::vector<double>& values) {
  Stencil stencil;
  for (int i = 0; i < std::ssize(values); ++i) {
    if (values[i] != 0) stencil.push_back({i, i, {}, values[i]});
  }
  return stencil;
}

template <class Number>
StencilOf<Number> product(const StencilOf<Number>& a, const StencilOf<Number>& b) {
  return expand_rows(a, [&](const EntryOf<Number>& left, StencilOf<Number>& row) {
    for (const auto& right : row_of(b, left.column)) {
      row.push_back({left.row, right.column, left.offset + right.offset, left.value * right.value});
    }
  });
}

int reach(const Stencil& stencil) {
  int largest = 0;
  for (const Entry& entry : stencil) {
    for (const int step : entry.offset) largest = std::max(largest, std::abs(step));
  }
  return largest;
}

Stencil transposed_stencil(Stencil stencil) {
  for (Entry& entry : stencil)
    entry = {entry.column, entry.row, Index3{} - entry.offset, entry.value};
  return merged(std::move(stencil));
}

Stencil saddle_block(const Stencil& stencil, const Layout& layout, bool row, bool column) {
  return filtered(stencil, [&](const Entry& entry) {
    return layout.is_constraint(entry.row) == row && layout.is_constraint(entry.column) == column;
  });
}

double null_cutoff(const Stencil& stencil) {
  double largest = 0;
  for (const Entry& entry : stencil) largest = std::max(largest, std::abs(entry.value));
  return 1e-12 * largest;
}

template <class Number>
StencilOf<Number> galerkin(const Transfers& transfers, const StencilOf<Number>& fine) {
  Stencil by_fine_point = transfers.prolongation;
  for (Entry& entry : by_fine_point) std::swap(entry.row, entry.column);
  by_fine_point = merged(std::move(by_fine_point));
  const auto restricted = product(converted<Number>(transfers.restriction), fine);
  return expand_rows(restricted, [&](const EntryOf<Number>& left, StencilOf<Number>& row) {
    for (const Entry& right : row_of(by_fine_point, left.column)) {
      const Index3 step = left.offset - right.offset;
      if (floor_mod(step, transfers.ratio) != Index3{}) continue;
      row.push_back(
          {left.row, right.column, floor_div(step, transfers.ratio), left.value * right.value});
    }
  });
}

Transfers tiled(const Transfers& transfers, const Layout& coarse, const Layout& fine) {
  const auto tile = [&](const Stencil& stencil) {
    Stencil result;
    for (const Index3& cell : box(coarse.tile())) {
      for (const Entry& entry : stencil) {
        const Site column = fine.site(entry.column, transfers.ratio * cell + entry.offset);
        result.push_back(
            {coarse.site(entry.row, cell).point, column.point, column.tile, entry.value});
      }
    }
    return merged(std::move(result));
  };
  return {floor_div(coarse.tile() * transfers.ratio, fine.tile()), tile(transfers.restriction),
          tile(transfers.prolongation)};
}

template Stencil merged(Stencil);
template QuadStencil merged(QuadStencil);
template std::span<const Entry> row_of(const Stencil&, int);
template Stencil product(const Stencil&, const Stencil&);
template Stencil galerkin(const Transfers&, const Stencil&);
template QuadStencil galerkin(const Transfers&, const QuadStencil&);

}  // namespace lfakit::detail
