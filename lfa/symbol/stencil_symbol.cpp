#include "lfa/symbol/stencil_symbol.hpp"

#include <algorithm>
#include <map>

namespace lfakit::detail {
namespace {

std::vector<StencilSymbol::Point> points_of(const LevelOperator& level) {
  std::vector<StencilSymbol::Point> points;
  points.reserve(level.layout.size());
  for (int point = 0; point < level.layout.size(); ++point) {
    points.push_back({level.first_field + level.layout[point].field,
                      to_real(level.span()) * level.layout[point].position});
  }
  return points;
}

}  // namespace

std::vector<Complex> folded_parts(std::span<const Complex> matrix, int size) {
  std::vector<Complex> values;
  for (int row = 0; row < size; row += 2) {
    for (int column = 0; column < size; column += 2)
      values.push_back(matrix[row * size + column] +
                       Complex(0, 1) * matrix[(row + 1) * size + column]);
  }
  return values;
}

StencilSymbol::StencilSymbol(const Stencil& stencil, const LevelOperator& rows,
                             const LevelOperator& columns)
    : rows_(points_of(rows)),
      columns_(points_of(columns)),
      row_span_(rows.span()),
      column_span_(columns.span()) {
  std::map<std::pair<int, double>, int> distance_index;
  std::map<Real3, int> step_index;
  contributions_.reserve(stencil.size());
  for (const Entry& entry : stencil) {
    const Real3 step = to_real(columns.span() * entry.offset) +
                       (columns_[entry.column].position - rows_[entry.row].position);
    const auto [known, is_new] = step_index.try_emplace(step, steps_.size());
    if (is_new) {
      Index3& factors = steps_.emplace_back();
      for (int axis = 0; axis < 3; ++axis) {
        if (step[axis] == 0) continue;
        const auto [distance, added] =
            distance_index.try_emplace({axis, std::abs(step[axis])}, distances_.size());
        if (added) distances_.push_back(distance->first);
        factors[axis] = 2 * distance->second + (step[axis] > 0 ? 1 : 2);
      }
    }
    contributions_.push_back(
        {entry.row * static_cast<int>(columns_.size()) + entry.column, known->second, entry.value});
  }
  std::stable_sort(contributions_.begin(), contributions_.end(),
                   [](const auto& a, const auto& b) { return a.place < b.place; });
}

void StencilSymbol::evaluate(const Real3& theta, std::vector<Complex>& scratch,
                             std::vector<Complex>& sums) const {
  scratch.resize(1 + 2 * distances_.size() + steps_.size());
  Complex* next = scratch.data();
  *next++ = 1;
  for (const auto& [axis, distance] : distances_) {
    const Complex phase = std::polar(1.0, theta[axis] * distance);
    *next++ = phase;
    *next++ = std::conj(phase);
  }
  const Complex* phases = next;
  for (const Index3& step : steps_)
    *next++ = scratch[step[0]] * scratch[step[1]] * scratch[step[2]];
  sums.assign(rows_.size() * columns_.size(), 0);
  for (auto each = contributions_.begin(); each != contributions_.end();) {
    const int place = each->place;
    Complex sum = 0;  // in a register, or each term would wait for the store of the last
    for (; each != contributions_.end() && each->place == place; ++each)
      sum += each->value * phases[each->step];
    sums[place] = sum;
  }
}

std::vector<Complex> StencilSymbol::at(const Real3& theta) const {
  std::vector<Complex> scratch;
  std::vector<Complex> sums;
  evaluate(theta, scratch, sums);
  return sums;
}

std::vector<double> StencilSymbol::magnitudes() const {
  std::vector<double> sums(rows_.size() * columns_.size());
  for (const Contribution& each : contributions_) sums[each.place] += std::abs(each.value);
  return sums;
}

template <class MatrixAt>
Blocks StencilSymbol::packed(std::span<const Real3> harmonics, const Arithmetic& arithmetic,
                             int aliases, const MatrixAt& matrix_at) const {
  const int rows = static_cast<int>(rows_.size());
  const int columns = static_cast<int>(columns_.size());
  const int width = arithmetic.width();
  Blocks result(static_cast<int>(harmonics.size()) / aliases, width * rows,
                width * aliases * columns);
  const auto has_i = [&](const Point& point) {
    return width == 1 && arithmetic.imaginary_fields[point.field];
  };
  thread_local std::vector<int> column_flags;
  column_flags.resize(columns);
  std::transform(columns_.begin(), columns_.end(), column_flags.begin(), has_i);
  const int* is_imaginary = column_flags.data();

  for (int k = 0; k < std::ssize(harmonics); ++k) {
    const std::vector<Complex>& sums = matrix_at(k);
    const int alias = k % aliases;
    for (int r = 0; r < rows; ++r) {
      // On the rows' mesh an alias is the first harmonic, up to a phase at each staggered point.
      const Real3 shift = (harmonics[k] - harmonics[k - alias]) * rows_[r].position;
      const double angle = shift[0] + shift[1] + shift[2];
      const Complex factor =
          (angle == 0 ? 1 : std::polar(1.0, angle)) * (has_i(rows_[r]) ? Complex(0, -1) : 1);
      const Complex* values = &sums[r * columns];
      double* row = result[width * (k / aliases * rows + r)] + width * alias * columns;
      if (width == 1) {
        const std::array factors{factor, factor * Complex(0, 1)};
        for (int c = 0; c < columns; ++c) row[c] = (factors[is_imaginary[c]] * values[c]).real();
        continue;
      }
      double* below = row + result.stride();
      for (int c = 0; c < columns; ++c) {
        const Complex value = factor * values[c];
        row[2 * c] = below[2 * c + 1] = value.real();
        below[2 * c] = value.imag();
        row[2 * c + 1] = -value.imag();
      }
    }
  }
  return result;
}

Blocks StencilSymbol::on(std::span<const Real3> harmonics, const Arithmetic& arithmetic,
                         int aliases) const {
  thread_local std::vector<Complex> scratch;
  thread_local std::vector<Complex> sums;
  return packed(harmonics, arithmetic, aliases, [&](int k) -> const std::vector<Complex>& {
    if (k == 0 || !distances_.empty()) evaluate(harmonics[k], scratch, sums);
    return sums;
  });
}

Blocks StencilSymbol::from_tile_phases(
    std::span<const Real3> harmonics, const Arithmetic& arithmetic, int aliases,
    const std::function<std::vector<Complex>(int)>& matrix) const {
  return packed(harmonics, arithmetic, aliases, [&](int k) {
    std::vector<Complex> values = matrix(k);
    auto value = values.begin();
    for (const Point& row : rows_) {
      for (const Point& column : columns_) {
        const Real3 angles = harmonics[k] * (column.position - row.position);
        *value++ *= std::polar(1.0, angles[0] + angles[1] + angles[2]);
      }
    }
    return values;
  });
}

}  // namespace lfakit::detail
