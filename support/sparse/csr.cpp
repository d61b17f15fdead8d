#include "support/sparse/csr.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include "lfakit/error.hpp"
#include "support/lists.hpp"
#include "support/parallel.hpp"

namespace lfakit::detail {

Csr checked_csr(const SparseMatrix& matrix, const std::string& option, const std::string& name) {
  const auto fail = [&](const std::string& cause) {
    throw InputError(option, name.empty() ? cause : name + ": " + cause);
  };
  constexpr std::int64_t most = std::numeric_limits<int>::max() - 1;
  const auto& starts = matrix.row_starts;
  if (starts.empty() || starts.front() != 0 || !std::is_sorted(starts.begin(), starts.end()) ||
      starts.back() != std::ssize(matrix.values) || matrix.columns.size() != matrix.values.size())
    fail("is not in compressed rows");
  if (std::ssize(starts) > most || matrix.column_count < 0 || matrix.column_count > most)
    fail(fmt::format("the limit is {} rows and columns", most));
  const std::int64_t width = matrix.column_count > 0 ? matrix.column_count : most;

  Csr result{static_cast<int>(matrix.column_count)};
  result.columns.reserve(matrix.values.size());
  result.values.reserve(matrix.values.size());
  std::vector<std::pair<std::int64_t, double>> entries;
  for (std::size_t row = 0; row + 1 < starts.size(); ++row) {
    if (row % 1024 == 0) throw_if_stopped();
    entries.clear();
    for (auto k = starts[row]; k < starts[row + 1]; ++k)
      entries.emplace_back(matrix.columns[k], matrix.values[k]);
    for (const auto& [column, value] : entries) {
      if (column < 0 || column >= width)
        fail(fmt::format("row {} (counting from 0) has an entry in column {}, which does not exist",
                         row, column));
      if (!std::isfinite(value))
        fail(fmt::format(
            "the entry in row {}, column {} (counting from 0) is {}, which is not finite", row,
            column, value));
    }
    std::sort(entries.begin(), entries.end());
    for (std::size_t k = 0; k < entries.size(); ++k) {
      const auto column = static_cast<int>(entries[k].first);
      if (k == 0 || column != entries[k - 1].first) result.add(column, 0);
      result.values.back() += entries[k].second;
      result.width = std::max(result.width, column + 1);
    }
    result.end_row();
  }
  return result;
}

SparseMatrix as_sparse_matrix(const Csr& matrix) {
  return {
      matrix.starts, {matrix.columns.begin(), matrix.columns.end()}, matrix.values, matrix.width};
}

Csr real_form(const Csr& real, const Csr& imaginary) {
  SparseMatrix sum{.column_count = 2LL * real.width};
  for (int row = 0; row < 2 * real.height(); ++row) {
    for (const int part : {0, 1}) {
      (part == 0 ? real : imaginary).for_each_in(row / 2, [&](int column, double value) {
        if (value == 0) return;
        sum.columns.push_back(2LL * column + ((row % 2) ^ part));
        sum.values.push_back(row % 2 < part ? -value : value);
      });
    }
    sum.row_starts.push_back(std::ssize(sum.values));
  }
  return checked_csr(sum, "matrix");
}

Csr transposed(const Csr& matrix) {
  Csr result{matrix.height(), std::vector<std::int64_t>(matrix.width + 1), matrix.columns,
             matrix.values};
  for (const int column : matrix.columns) ++result.starts[column + 1];
  std::partial_sum(result.starts.begin(), result.starts.end(), result.starts.begin());
  auto next = result.starts;
  for (int row = 0; row < matrix.height(); ++row) {
    if (row % 1024 == 0) throw_if_stopped();
    matrix.for_each_in(row, [&](int column, double value) {
      result.columns[next[column]] = row;
      result.values[next[column]++] = value;
    });
  }
  return result;
}

// Gustavson's algorithm, with a share of the rows for each thread.
Csr product(const Csr& a, const Csr& b) {
  std::vector<Csr> parts(available_threads());
  parallel_for(parts.size(), [&](std::size_t part) {
    std::vector<double> sums(b.width);
    std::vector<int> last_row(b.width, -1);
    std::vector<int> touched;
    const auto first_of = [&](std::size_t k) {
      return static_cast<int>(a.height() * k / parts.size());
    };
    Csr part_rows;
    for (int row = first_of(part); row < first_of(part + 1); ++row) {
      if (row % 64 == 0) throw_if_stopped();
      a.for_each_in(row, [&](int middle, double left) {
        b.for_each_in(middle, [&](int column, double right) {
          if (std::exchange(last_row[column], row) != row) touched.push_back(column);
          sums[column] += left * right;
        });
      });
      std::sort(touched.begin(), touched.end());
      for (const int column : touched) part_rows.add(column, std::exchange(sums[column], 0));
      part_rows.end_row();
      touched.clear();
    }
    parts[part] = std::move(part_rows);
  });
  Csr result = std::move(parts.front());
  result.width = b.width;
  for (const Csr& part : std::span(parts).subspan(1)) {
    for (int row = 1; row <= part.height(); ++row)
      result.starts.push_back(std::ssize(result.values) + part.starts[row]);
    append(result.columns, part.columns);
    append(result.values, part.values);
  }
  return result;
}

std::vector<double> diagonal(const Csr& matrix) {
  std::vector<double> values(matrix.height());
  for (int row = 0; row < matrix.height(); ++row)
    matrix.for_each_in(row,
                       [&](int column, double value) { values[row] += column == row ? value : 0; });
  return values;
}

void add_transposed_product(const Csr& matrix, double scale, const double* in, double* out) {
  for (int row = 0; row < matrix.height(); ++row)
    matrix.for_each_in(row,
                       [&](int column, double value) { out[column] += scale * value * in[row]; });
}

Csr filtered_entries(const Csr& matrix, const std::function<bool(int, int)>& keep) {
  Csr result{matrix.width};
  for (int row = 0; row < matrix.height(); ++row) {
    if (row % 1024 == 0) throw_if_stopped();
    matrix.for_each_in(row, [&](int column, double value) {
      if (keep(row, column)) result.add(column, value);
    });
    result.end_row();
  }
  return result;
}

Csr selection(int size, std::span<const int> rows) {
  Csr result{size};
  for (const int column : rows) {
    result.add(column, 1);
    result.end_row();
  }
  return result;
}

Csr scaled(Csr matrix, std::span<const double> rows, std::span<const double> columns) {
  for (int row = 0; row < matrix.height(); ++row) {
    for (auto k = matrix.starts[row]; k < matrix.starts[row + 1]; ++k) {
      if (!rows.empty()) matrix.values[k] *= rows[row];
      if (!columns.empty()) matrix.values[k] *= columns[matrix.columns[k]];
    }
  }
  return matrix;
}

void multiply(const Csr& matrix, const double* in, double* out, double scale, const double* base,
              double keep) {
  parallel_ranges(matrix.height(), 3 * matrix.values.size(),
                  [&](std::size_t begin, std::size_t end) {
                    // Captured by value, so that the compiler knows that stores to `out` cannot
                    // change them.
                    [=, starts = matrix.starts.data(), columns = matrix.columns.data(),
                     values = matrix.values.data()] {
                      for (std::size_t row = begin; row < end; ++row) {
                        double even = 0;
                        double odd = 0;
                        auto k = starts[row];
                        for (; k + 1 < starts[row + 1]; k += 2) {
                          even += values[k] * in[columns[k]];
                          odd += values[k + 1] * in[columns[k + 1]];
                        }
                        if (k < starts[row + 1]) even += values[k] * in[columns[k]];
                        out[row] = scale * (even + odd) + (base == nullptr ? 0 : keep * base[row]);
                      }
                    }();
                  });
}

}  // namespace lfakit::detail
