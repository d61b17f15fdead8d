#include "solvers/mesh/bundle.hpp"

#include <algorithm>

namespace lfakit::detail {

Bundle::Bundle(std::span<const MeshRow* const> members, std::span<const std::ptrdiff_t> outs)
    : rows(static_cast<int>(members.size())) {
  std::copy(outs.begin(), outs.end(), out.begin());
  if (rows == 1) {
    offsets = members[0]->offsets;
    values = members[0]->values;
    counts[1] = static_cast<int>(offsets.size());
    single_values.assign(values.begin(), values.end());
    return;
  }
  std::vector<std::ptrdiff_t> all;
  for (const MeshRow* row : members)
    all.insert(all.end(), row->offsets.begin(), row->offsets.end());
  std::sort(all.begin(), all.end());
  all.erase(std::unique(all.begin(), all.end()), all.end());
  std::vector<int> readers(all.size());
  std::vector<double> table(most_rows * all.size());
  for (int row = 0; row < rows; ++row) {
    const MeshRow& member_row = *members[row];
    for (std::size_t k = 0; k < member_row.offsets.size(); ++k) {
      const auto at = std::lower_bound(all.begin(), all.end(), member_row.offsets[k]) - all.begin();
      readers[at] |= 1 << row;
      table[most_rows * at + row] += member_row.values[k];
    }
  }
  for (const int subset : readers) ++counts[subset];
  std::array<int, subsets> next{};
  for (int subset = 1; subset < subsets; ++subset)
    next[subset] = next[subset - 1] + counts[subset - 1];
  offsets.resize(all.size());
  values.resize(table.size());
  for (std::size_t k = 0; k < all.size(); ++k) {
    const int at = next[readers[k]]++;
    offsets[at] = all[k];
    std::copy_n(&table[most_rows * k], most_rows, &values[most_rows * at]);
  }
  single_values.assign(values.begin(), values.end());
}

}  // namespace lfakit::detail
