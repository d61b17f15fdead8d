// Size alone does not show that a block is negligible: a viscosity of 1e20 makes the gradient look
// like rounding error. But a change of units scales all terms of the determinant equally, so a
// block is negligible if the terms that contain it are.
#include "model/import/block_scales.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "model/stencil/units.hpp"

namespace lfakit::detail {
namespace {

constexpr double cancellation_error =
    1e-15;  // the rounding error when a few numbers of size 1 cancel

/// For each block, the largest term of the determinant of `sizes` that contains the block, divided
/// by the largest term overall. If every term is zero, there is no information and all shares are
/// 1.
std::vector<double> determinant_shares(const std::vector<double>& sizes, int n) {
  // For a set of k columns, `first` is the log of the largest product over the first k rows and
  // these columns. `rest` is the same for the remaining rows and columns.
  const unsigned all = (1U << n) - 1;
  std::vector<double> first(all + 1, -HUGE_VAL);
  std::vector<double> rest = first;
  std::vector<double> logs = sizes;
  for (double& size : logs) size = std::log(size);
  const auto extend = [&](unsigned set, const auto& visit) {
    for (int column = 0; column < n; ++column) {
      const unsigned larger = set | (1U << column);
      if (larger != set) visit(std::popcount(set) * n + column, larger);
    }
  };
  first[0] = rest[all] = 0;
  for (unsigned set = 0; set < all; ++set) {
    extend(set, [&](int block, unsigned larger) {
      first[larger] = std::max(first[larger], first[set] + logs[block]);
    });
  }
  std::vector<double> shares(sizes.size(), std::isinf(first[all]) ? 1 : 0);
  for (unsigned set = all; set-- > 0 && !std::isinf(first[all]);) {
    extend(set, [&](int block, unsigned larger) {
      const double product = logs[block] + rest[larger];
      rest[set] = std::max(rest[set], product);
      shares[block] = std::max(shares[block], std::exp(first[set] + product - first[all]));
    });
  }
  return shares;
}

class NoiseTest {
 public:
  NoiseTest(const std::vector<double>& sizes, int n)
      : sizes_(sizes),
        n_(n),
        shares_(determinant_shares(sizes, n)),
        group_(2 * n),
        largest_(2 * n) {
    std::iota(group_.begin(), group_.end(), 0);
    for (int block = 0; block < n * n; ++block) {
      if (shares_[block] < assembly_noise) continue;
      const int row = block / n;
      const int column = n + block % n;
      std::replace(group_.begin(), group_.end(), int{group_[row]}, int{group_[column]});
      for (const int line : {row, column}) largest_[line] = std::max(largest_[line], sizes[block]);
    }
  }

  [[nodiscard]] bool is_noise(int row, int column) const {
    const double share = shares_[row * n_ + column];
    if (share >= assembly_noise || (row == column && share == 0)) return false;
    // Significant blocks already fix the units of this row relative to this column.
    if (group_[row] == group_[n_ + column]) return true;

    // Otherwise some choice of units gives the block size 1, as for any one-way coupling. The block
    // is noise if it and the transposed block are both at rounding level in the units that balance
    // them.
    const auto size = [&](int r, int c) { return sizes_[r * n_ + c]; };
    const double balanced =
        std::sqrt(size(row, column) / size(row, row) * (size(column, row) / size(column, column)));
    if (balanced > 0 && balanced < 100 * cancellation_error) return true;
    // It is also noise if it is at rounding level in the given units, allowing for a factor of up
    // to 1e10 on one field or equation.
    const double of_row = size(row, column) / largest_[row];
    const double of_column = size(row, column) / largest_[n_ + column];
    return std::min(of_row, of_column) < cancellation_error &&
           std::max(of_row, of_column) < 1e10 * cancellation_error;
  }

 private:
  const std::vector<double>& sizes_;
  int n_;
  std::vector<double> shares_;
  // For each row, then each column: its connected component in the graph of significant blocks, and
  // the size of its largest significant block.
  std::vector<int> group_;
  std::vector<double> largest_;
};

}  // namespace

std::vector<double> block_scales(const std::vector<double>& sizes, int fields) {
  const NoiseTest test(sizes, fields);
  std::vector<double> scales = sizes;
  for (int block = 0; block < fields * fields; ++block) {
    if (test.is_noise(block / fields, block % fields)) scales[block] = 0;
  }
  const Units units = natural_units(scales, std::vector<Field>(fields));
  for (int block = 0; block < fields * fields; ++block) {
    if (scales[block] > 0) continue;
    const double natural = 1 / (units.equations[block / fields] * units.unknowns[block % fields]);
    scales[block] = std::max(natural, sizes[block] / cancellation_error);
  }
  return scales;
}

}  // namespace lfakit::detail
