#include "model/stencil/moments.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <tuple>
#include "support/linalg/elimination.hpp"
#include "support/lists.hpp"

namespace lfakit::detail {
namespace {

double row_times(std::span<const RoundedEntry> row, const TestVector& vector) {
  Quad sum = 0;
  for (const auto& [k, value] : vector) sum += row[k].value * value;
  return static_cast<double>(sum);
}

double uncertainty_of(std::span<const RoundedEntry> row, const TestVector& vector) {
  double sum = 0;
  for (const auto& [k, value] : vector)
    sum += row[k].uncertainty * std::abs(static_cast<double>(value));
  return sum;
}

/// The constant and linear monomials that the row annihilates to within rounding.
std::vector<TestVector> vanishing_moments(std::span<const RoundedEntry> row, int dimension) {
  std::vector<std::size_t> all(row.size());
  std::iota(all.begin(), all.end(), 0);
  auto vanishing = monomials(row, all, dimension, 1);
  vanishing.push_back(monomials(row, all, dimension, 0).front());
  std::erase_if(vanishing,
                [&](const TestVector& vector) { return relative_miss(row, vector) > 1; });
  return vanishing;
}

/// The moments of a derivative along `axis` vanish on each grid line along that axis, so it also
/// annihilates any function of the other coordinates. If the row has this form, makes the moments
/// of each line vanish exactly and returns true.
bool make_lines_exact(std::vector<RoundedEntry>& row, int dimension, int axis) {
  std::map<Real3, std::vector<RoundedEntry*>> members;
  for (RoundedEntry& entry : row) {
    Real3 across{};
    for (int a = 0; a < 3; ++a) across[a] = a == axis ? 0 : static_cast<double>(entry.offset[a]);
    members[across].push_back(&entry);
  }
  const std::size_t wanted = vanishing_moments(row, dimension).size();
  std::vector<std::pair<RoundedEntry*, Quad>> values;
  for (const auto& [across, entries] : members) {
    std::vector<RoundedEntry> line;
    for (const RoundedEntry* entry : entries) line.push_back(*entry);
    const auto vanishing = vanishing_moments(line, dimension);
    if (std::ssize(vanishing) < dimension || vanishing.size() < wanted) return false;
    annihilate(line, vanishing);
    for (std::size_t k = 0; k < line.size(); ++k) values.emplace_back(entries[k], line[k].value);
  }
  for (const auto& [entry, value] : values) entry->value = value;
  return true;
}

/// `points` gives the column point of each entry. The row may annihilate a constant on one point
/// alone, such as the function values of an element that also has derivatives as unknowns.
void make_moments_exact(std::vector<RoundedEntry>& row, const std::vector<int>& points,
                        int dimension) {
  for (int axis = 0; dimension > 1 && axis < dimension; ++axis) {
    if (make_lines_exact(row, dimension, axis)) return;
  }
  auto vanishing = vanishing_moments(row, dimension);
  std::map<int, TestVector> constants;
  for (std::size_t k = 0; k < row.size(); ++k) constants[points[k]].emplace_back(k, 1);
  for (const auto& [point, constant] : constants) {
    if (constants.size() > 1 && relative_miss(row, constant) <= 1) vanishing.push_back(constant);
  }
  annihilate(row, vanishing);
}

}  // namespace

RoundedEntry rounded_entry(const Entry& entry, const Layout& layout, double uncertainty) {
  RoundedEntry result{entry.value, uncertainty};
  for (int axis = 0; axis < 3; ++axis) {
    result.offset[axis] = Quad{layout[entry.column].position[axis]} -
                          layout[entry.row].position[axis] + entry.offset[axis];
  }
  return result;
}

std::vector<TestVector> monomials(std::span<const RoundedEntry> row,
                                  std::span<const std::size_t> members, int dimension, int degree) {
  std::vector<TestVector> vectors;
  for (const Index3& powers : box({}, on_axes(dimension, degree, 0))) {
    if (powers[0] + powers[1] + powers[2] != degree) continue;
    TestVector& vector = vectors.emplace_back();
    for (const std::size_t k : members) {
      Quad value = 1;
      for (int axis = 0; axis < 3; ++axis) {
        for (int i = 0; i < powers[axis]; ++i) value *= row[k].offset[axis];
      }
      vector.emplace_back(k, value);
    }
  }
  return vectors;
}

double relative_miss(std::span<const RoundedEntry> row, const TestVector& vector) {
  const double residual = std::abs(row_times(row, vector));
  return residual == 0 ? 0 : residual / uncertainty_of(row, vector);
}

void annihilate(std::span<RoundedEntry> row, const std::vector<TestVector>& vectors) {
  Blocks conditions(1, static_cast<int>(vectors.size()), static_cast<int>(row.size()));
  std::vector<double> residuals(vectors.size());
  for (int i = 0; i < conditions.rows(); ++i) {
    const double unit = uncertainty_of(row, vectors[i]);
    if (unit == 0) continue;
    residuals[i] = row_times(row, vectors[i]) / unit;
    for (const auto& [k, value] : vectors[i])
      conditions[i][k] = row[k].uncertainty * static_cast<double>(value) / unit;
  }
  if (std::all_of(residuals.begin(), residuals.end(),
                  [](double residual) { return residual == 0; }))
    return;
  const auto changes = least_squares(conditions, residuals);
  for (std::size_t k = 0; k < row.size(); ++k) row[k].value -= row[k].uncertainty * changes[k];
}

QuadStencil with_exact_moments(const std::vector<Term>& terms, const Layout& layout) {
  std::map<std::tuple<int, int, Index3>, Stencil> parts;
  for (const Term& term : terms)
    parts[{term.entry.row, 2 * layout[term.entry.column].field + term.entry.column % layout.parts(),
           term.order}]
        .push_back(term.entry);
  QuadStencil sum;
  for (const auto& [key, entries] : parts) {
    QuadStencil part = merged(converted<Quad>(entries));
    std::vector<RoundedEntry> row;
    std::vector<int> points;
    for (const auto& entry : part) {
      points.push_back(entry.column);
      const double size = std::abs(static_cast<double>(entry.value));
      row.push_back(
          rounded_entry({entry.row, entry.column, entry.offset}, layout, double_rounding * size));
      row.back().value = entry.value;
    }
    make_moments_exact(row, points, layout.dimension());
    for (std::size_t i = 0; i < part.size(); ++i) part[i].value = row[i].value;
    append(sum, part);
  }
  return merged(std::move(sum));
}

}  // namespace lfakit::detail
