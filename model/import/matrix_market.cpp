#include "model/import/matrix_market.hpp"

#include <fmt/format.h>
#include <complex>
#include <numeric>

namespace lfakit::detail {
namespace {

struct Triplet {
  int row, column;
  std::complex<double> value;
};

SparseMatrix by_rows(const std::vector<Triplet>& entries, std::int64_t height, std::int64_t width) {
  SparseMatrix matrix{std::vector<std::int64_t>(height + 1),
                      std::vector<std::int64_t>(entries.size()),
                      std::vector<double>(entries.size()), width};
  for (const Triplet& entry : entries) ++matrix.row_starts[entry.row + 1];
  std::partial_sum(matrix.row_starts.begin(), matrix.row_starts.end(), matrix.row_starts.begin());
  auto next = matrix.row_starts;
  for (const Triplet& entry : entries) {
    matrix.columns[next[entry.row]] = entry.column;
    if (entry.value.imag() != 0) {
      matrix.imaginary.resize(entries.size());
      matrix.imaginary[next[entry.row]] = entry.value.imag();
    }
    matrix.values[next[entry.row]++] = entry.value.real();
  }
  return matrix;
}

}  // namespace

SparseMatrix read_matrix_market(WordLines& file) {
  constexpr double most_entries = 2e9;
  const bool is_complex = file.says("complex");
  const bool is_hermitian = file.says("hermitian");
  if (!(file.says("coordinate") || file.says("array")) ||
      !(file.says("real") || file.says("integer") || is_complex) ||
      !(file.says("general") || file.says("symmetric") || is_hermitian))
    file.fail(
        "expected a first line like '%%MatrixMarket matrix coordinate real general'; pattern "
        "matrices are not read");
  const bool dense = file.says("array");
  const double mirror =
      file.says("skew") ? -1 : static_cast<double>(file.says("symmetric") || is_hermitian);
  const std::size_t numbers = is_complex ? 2 : 1;
  const auto value_in = [&](const std::vector<std::string_view>& words) {
    return std::complex(file.number(words[words.size() - numbers]),
                        is_complex ? file.number(words.back()) : 0);
  };
  const auto sizes = file.next(dense ? 2 : 3, "the numbers of rows, columns and entries");
  const auto height = file.count(sizes[0], 1, most_entries);
  const auto width =
      mirror != 0 ? file.count(sizes[1], height, height) : file.count(sizes[1], 1, most_entries);
  const auto count = dense ? 0 : file.count(sizes[2], 0, most_entries);
  if (!dense && std::max(height, width) > 100 * count + 10'000'000)
    file.fail("nearly all of these rows or columns would be empty");

  std::vector<Triplet> entries;
  int side = 0;  // of the diagonal
  const auto add = [&](std::int64_t row, std::int64_t column, std::complex<double> value) {
    entries.push_back({static_cast<int>(row), static_cast<int>(column), value});
    if (mirror == 0 || row == column) return;
    if (side == (row > column ? -1 : 1))
      file.fail("a symmetric file holds one triangle only; write 'general' in the first line");
    side = row > column ? 1 : -1;
    entries.push_back({static_cast<int>(column), static_cast<int>(row),
                       is_hermitian ? std::conj(value) : mirror * value});
  };
  for (std::int64_t column = 0; dense && column < width; ++column) {
    for (auto row = mirror == 0 ? 0 : column + (mirror < 0 ? 1 : 0); row < height; ++row) {
      if (const auto value = value_in(
              file.next(numbers, is_complex ? "a real and an imaginary part" : "one value"));
          value != 0.0)
        add(row, column, value);
    }
  }
  for (auto left = count; left > 0; --left) {
    const auto& words =
        file.next(2 + numbers, is_complex ? "a row, a column and two parts of a value"
                                          : "a row, a column and a value");
    add(file.count(words[0], 1, height) - 1, file.count(words[1], 1, width) - 1, value_in(words));
  }
  file.require_end();
  return by_rows(entries, height, width);
}

}  // namespace lfakit::detail
