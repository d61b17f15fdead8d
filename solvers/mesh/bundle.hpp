// Rows of one tile that are computed together, since they read mostly the same entries.
#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <type_traits>
#include <vector>

namespace lfakit::detail {

struct MeshRow {
  int point;
  std::vector<std::ptrdiff_t> offsets;
  std::vector<double> values;
};

struct Bundle {
  static constexpr int most_rows = 4;  ///< three registers per row leave four for other values
  static constexpr int subsets = 1 << most_rows;

  /// `outs` holds the output index of each row, relative to the first row.
  Bundle(std::span<const MeshRow* const> members, std::span<const std::ptrdiff_t> outs);

  int rows;
  std::array<std::ptrdiff_t, most_rows> out{};
  /// Entries are grouped by the set of rows that use them. counts[s] is the size of the group whose
  /// set has the bit mask s, and the groups are stored in ascending order of s.
  std::array<int, subsets> counts{};
  std::vector<std::ptrdiff_t> offsets;
  std::vector<double> values;  ///< `most_rows` for each offset, or one if there is one row
  std::vector<float> single_values;

  template <class Number>
  [[nodiscard]] const Number* values_in() const {
    if constexpr (std::is_same_v<Number, double>) {
      return values.data();
    } else {
      return single_values.data();
    }
  }
};

}  // namespace lfakit::detail
