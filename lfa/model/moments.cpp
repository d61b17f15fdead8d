#include "lfa/model/moments.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "lfa/linalg/elimination.hpp"

namespace lfakit::detail {
namespace {

Quad monomial_at(const RoundedEntry& entry, const Index3& powers) {
  Quad value = 1;
  for (int axis = 0; axis < 3; ++axis) {
    for (int k = 0; k < powers[axis]; ++k) value *= entry.offset[axis];
  }
  return value;
}

double moment_of(std::span<const RoundedEntry> row, const Index3& powers) {
  Quad sum = 0;
  for (const RoundedEntry& entry : row) sum += entry.value * monomial_at(entry, powers);
  return static_cast<double>(sum);
}

double moment_uncertainty(std::span<const RoundedEntry> row, const Index3& powers) {
  double sum = 0;
  for (const RoundedEntry& entry : row)
    sum += entry.uncertainty * std::abs(static_cast<double>(monomial_at(entry, powers)));
  return sum;
}

}  // namespace

std::vector<Index3> monomials(int dimension, int degree) {
  auto all = box({}, on_axes(dimension, degree, 0));
  std::erase_if(all, [&](const Index3& p) { return p[0] + p[1] + p[2] != degree; });
  return all;
}

double relative_miss(std::span<const RoundedEntry> row, const Index3& powers) {
  const double miss = std::abs(moment_of(row, powers));
  return miss == 0 ? 0 : miss / moment_uncertainty(row, powers);
}

void annihilate(std::span<RoundedEntry> row, const std::vector<Index3>& powers) {
  Blocks conditions(1, static_cast<int>(powers.size()), static_cast<int>(row.size()));
  std::vector<double> misses(powers.size());
  for (int i = 0; i < conditions.rows(); ++i) {
    const double unit = moment_uncertainty(row, powers[i]);
    if (unit == 0) continue;
    misses[i] = moment_of(row, powers[i]) / unit;
    for (std::size_t k = 0; k < row.size(); ++k)
      conditions[i][k] =
          row[k].uncertainty * static_cast<double>(monomial_at(row[k], powers[i])) / unit;
  }
  if (std::all_of(misses.begin(), misses.end(), [](double miss) { return miss == 0; })) return;
  const auto changes = least_squares(conditions, misses);
  for (std::size_t k = 0; k < row.size(); ++k) row[k].value -= row[k].uncertainty * changes[k];
}

QuadStencil with_exact_moments(const Stencil& stencil, const Layout& layout) {
  QuadStencil result = converted<Quad>(stencil);
  std::map<std::pair<int, int>, std::vector<std::size_t>> by_row_and_field;
  for (std::size_t k = 0; k < stencil.size(); ++k)
    by_row_and_field[{stencil[k].row, layout[stencil[k].column].field}].push_back(k);
  for (const auto& [key, members] : by_row_and_field) {
    std::vector<RoundedEntry> row;
    for (const std::size_t k : members) {
      const Entry& entry = stencil[k];
      RoundedEntry& own =
          row.emplace_back(RoundedEntry{{}, entry.value, double_rounding * std::abs(entry.value)});
      for (int axis = 0; axis < 3; ++axis) {
        own.offset[axis] = Quad{layout[entry.column].position[axis]} -
                           layout[entry.row].position[axis] + entry.offset[axis];
      }
    }
    auto vanishing = monomials(layout.dimension(), 1);
    vanishing.emplace_back();
    std::erase_if(vanishing, [&](const Index3& powers) { return relative_miss(row, powers) > 1; });
    annihilate(row, vanishing);
    for (std::size_t i = 0; i < members.size(); ++i) result[members[i]].value = row[i].value;
  }
  return result;
}

}  // namespace lfakit::detail
