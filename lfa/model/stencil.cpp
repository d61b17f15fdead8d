#include "lfa/model/stencil.hpp"

#include <algorithm>
#include <tuple>

namespace lfakit::detail {
namespace {

/// Rows, then lines, then along the line: the order in which a solver meets them in memory.
auto place(const Entry& e) {
  return std::tie(e.row, e.offset[2], e.offset[1], e.column, e.offset[0]);
}

/// Builds a stencil row by row, so that only one row is ever held unmerged.
template <class Expand>
Stencil expand_rows(const Stencil& source, Expand expand) {
  Stencil result;
  for (auto first = source.begin(); first != source.end();) {
    Stencil row;
    const int index = first->row;
    for (; first != source.end() && first->row == index; ++first) expand(*first, row);
    row = merged(std::move(row));
    result.insert(result.end(), row.begin(), row.end());
  }
  return result;
}

}  // namespace

Stencil merged(Stencil stencil) {
  std::stable_sort(stencil.begin(), stencil.end(),
                   [](const Entry& a, const Entry& b) { return place(a) < place(b); });
  auto kept = stencil.begin();
  for (auto next = stencil.begin(); next != stencil.end();) {
    Entry sum = *next;
    double magnitude = std::abs(sum.value);
    for (++next; next != stencil.end() && place(*next) == place(sum); ++next) {
      sum.value += next->value;
      magnitude += std::abs(next->value);
    }
    if (std::abs(sum.value) > 1e-14 * magnitude || !std::isfinite(sum.value)) *kept++ = sum;
  }
  stencil.erase(kept, stencil.end());
  return stencil;
}

std::span<const Entry> row_of(const Stencil& stencil, int row) {
  const auto [first, last] =
      std::equal_range(stencil.data(), stencil.data() + stencil.size(), Entry{.row = row},
                       [](const Entry& a, const Entry& b) { return a.row < b.row; });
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

Stencil product(const Stencil& a, const Stencil& b) {
  return expand_rows(a, [&](const Entry& left, Stencil& row) {
    for (const Entry& right : row_of(b, left.column)) {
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

double null_cutoff(const Stencil& stencil) {
  double largest = 0;
  for (const Entry& entry : stencil) largest = std::max(largest, std::abs(entry.value));
  return 1e-12 * largest;
}

Stencil galerkin(const Transfers& transfers, const Stencil& fine) {
  Stencil by_fine_point = transfers.prolongation;
  for (Entry& entry : by_fine_point) std::swap(entry.row, entry.column);
  by_fine_point = merged(std::move(by_fine_point));
  return expand_rows(product(transfers.restriction, fine), [&](const Entry& left, Stencil& row) {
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

}  // namespace lfakit::detail
