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
  static constexpr int most_rows = 4;  ///< with three registers each, they leave four for the rest
  static constexpr int subsets = 1 << most_rows;

  /// `outs` are the places of the rows, from that of the first.
  Bundle(std::span<const MeshRow* const> members, std::span<const std::ptrdiff_t> outs);

  int rows;
  std::array<std::ptrdiff_t, most_rows> out{};
  /// The entries come in order of the set of rows that have them, as a binary number.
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
