#include "model/import/matrix_market.hpp"

#include <algorithm>
#include <complex>
#include "model/import/triplets.hpp"

namespace lfakit::detail {

SparseMatrix read_matrix_market(WordLines& file) {
  constexpr double most_entries = 2e9;
  const bool is_complex = file.says("complex");
  const bool is_hermitian = file.says("hermitian");
  const bool is_pattern = file.says("pattern") && file.says("coordinate");
  if (!(file.says("coordinate") || file.says("array")) ||
      !(file.says("real") || file.says("double") || file.says("integer") || is_complex ||
        is_pattern) ||
      !(file.says("general") || file.says("symmetric") || is_hermitian))
    file.fail("expected a first line like '%%MatrixMarket matrix coordinate real general'");
  const bool dense = file.says("array");
  const double mirror =
      file.says("skew") ? -1 : static_cast<double>(file.says("symmetric") || is_hermitian);
  const std::size_t numbers = is_pattern ? 0 : is_complex ? 2 : 1;
  const char* value_text = is_complex ? "a real and an imaginary part" : "a value";
  const auto value_in = [&](const std::vector<std::string_view>& words) {
    return std::complex(is_pattern ? 1 : file.number(words[words.size() - numbers]),
                        is_complex ? file.number(words.back()) : 0);
  };
  const std::size_t indices = file.says("vector") ? 1 : 2;
  const std::string sizes_text =
      (indices == 1 ? "the number of rows" : "the numbers of rows and columns") +
      std::string(dense ? "" : ", and of entries");
  const auto sizes = file.next(indices + (dense ? 0 : 1), sizes_text.c_str());
  const auto height = file.count(sizes[0], 1, most_entries);
  const auto width = file.count(indices == 1 ? "1" : sizes[1], mirror != 0 ? height : 1,
                                mirror != 0 ? static_cast<double>(height) : most_entries);
  const auto count = dense ? 0 : file.count(sizes.back(), 0, most_entries);
  if (!dense && std::max(height, width) > 100 * count + 10'000'000)
    file.fail("nearly all of these rows or columns would be empty");

  std::vector<Triplet> entries;
  int side = 0;  // the triangle seen so far: 1 for lower, -1 for upper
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
      if (const auto value = value_in(file.next(numbers, value_text)); value != 0.0)
        add(row, column, value);
    }
  }
  const std::string entry_text = (indices == 1 ? "a row" : "a row and a column") +
                                 (is_pattern ? "" : std::string(", and ") + value_text);
  for (auto left = count; left > 0; --left) {
    const auto& words = file.next(indices + numbers, entry_text.c_str());
    add(file.count(words[0], 1, height) - 1, indices == 1 ? 0 : file.count(words[1], 1, width) - 1,
        value_in(words));
  }
  file.require_end();
  return by_rows(entries, height, width);
}

}  // namespace lfakit::detail
