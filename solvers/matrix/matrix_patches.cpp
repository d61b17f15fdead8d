#include "solvers/matrix/matrix_patches.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <memory>
#include <numeric>
#include "lfakit/error.hpp"
#include "support/linalg/elimination.hpp"
#include "support/linalg/kernels.hpp"
#include "support/lists.hpp"
#include "support/parallel.hpp"
#include "support/platform.hpp"
#include "support/progress.hpp"

namespace lfakit::detail {
namespace {

using MatrixPatches = std::vector<std::vector<int>>;

MatrixPatches rows_of(const std::vector<Patch>& patches) {
  return mapped(patches, [](const Patch& patch) {
    return mapped(patch, [](const Site& site) { return site.point; });
  });
}

std::string patch_name(const LevelMatrix& level, const std::vector<int>& patch) {
  return fmt::format("the patch of unknown {} (counting from 0) on level {}", patch.back(),
                     level.level);
}

/// Throws InputError unless each patch can be inverted and the inverses fit in memory.
void check_sizes(const LevelMatrix& level, const MatrixPatches& patches, double bytes_per_entry) {
  constexpr std::size_t largest = 1500;
  double entries = 0;
  for (const auto& patch : patches) {
    if (patch.size() > largest)
      throw InputError("relax", fmt::format("{} has {} unknowns; the limit is {}",
                                            patch_name(level, patch), patch.size(), largest));
    entries += static_cast<double>(patch.size() * patch.size());
  }
  if (bytes_per_entry * entries > 0.9 * memory_limit())
    throw InputError(
        "relax",
        fmt::format(
            "the patches on level {} would need about {:.3g} GB of memory, and there are {:.3g} GB",
            level.level, bytes_per_entry * entries / 1e9, memory_limit() / 1e9));
}

/// Calls visit(index in the patch, value) for the row's entries within the patch, which must be
/// sorted. The shorter list is walked and the other searched, so that a dense row costs little.
template <class Visit>
void for_each_within(const Csr& matrix, int row, const std::vector<int>& patch,
                     const Visit& visit) {
  const auto columns = matrix.columns_of(row);
  const double* values = matrix.values.data() + matrix.starts[row];
  const auto place_in = [](const auto& list, int item) -> std::ptrdiff_t {
    const auto at = std::lower_bound(list.begin(), list.end(), item);
    return at != list.end() && *at == item ? at - list.begin() : -1;
  };
  const bool walks_row = columns.size() <= patch.size();
  for (std::ptrdiff_t k = 0; k < (walks_row ? std::ssize(columns) : std::ssize(patch)); ++k) {
    const auto other = walks_row ? place_in(patch, columns[k]) : place_in(columns, patch[k]);
    if (other >= 0) visit(static_cast<int>(walks_row ? other : k), values[walks_row ? k : other]);
  }
}

Blocks inverse_on(const LevelMatrix& level, const Units& units, const std::vector<int>& patch) {
  const int size = static_cast<int>(patch.size());
  const auto equation = [&](int i) { return units.equations[level.field_of[patch[i]]]; };
  const auto unknown = [&](int i) { return units.unknowns[level.field_of[patch[i]]]; };
  Blocks matrix(1, size, size);
  for (int i = 0; i < size; ++i) {
    for_each_within(*level.matrix, patch[i], patch,
                    [&](int j, double value) { matrix[i][j] = value * equation(i) * unknown(j); });
  }
  auto result = inverse(std::move(matrix));
  if (!result)
    throw ComputationError(patch_name(level, patch) +
                           " has a singular matrix; choose another relaxation, or fewer levels");
  for (int i = 0; i < size; ++i) {
    for (int j = 0; j < size; ++j) (*result)[i][j] *= unknown(i) * equation(j);
  }
  return *std::move(result);
}

}  // namespace

Csr additive_inverse(const LevelMatrix& level, const std::vector<Patch>& given) {
  const MatrixPatches patches = rows_of(given);
  check_sizes(level, patches, 24);  // 12 bytes in CSR, and at most as much for the sum
  Csr members{level.size()};        // all the V_i, stacked
  Csr solves{level.size()};         // likewise (V_i K V_i^T)^-1 V_i
  std::vector<int> first_rows;
  for (const auto& patch : patches) {
    first_rows.push_back(members.height());
    for (const int member : patch) {
      members.add(member, 1);
      members.end_row();
      solves.starts.push_back(solves.starts.back() + std::ssize(patch));
    }
  }
  solves.columns.resize(solves.starts.back());
  solves.values.resize(solves.starts.back());
  const Units units = level.units();
  Progress progress("patch", patches.size());
  parallel_for(patches.size(), [&](std::size_t k) {
    progress.advance();
    const Blocks local_inverse = inverse_on(level, units, patches[k]);
    for (int i = 0; i < local_inverse.rows(); ++i) {
      const auto start = solves.starts[first_rows[k] + i];
      std::copy(patches[k].begin(), patches[k].end(), solves.columns.begin() + start);
      std::copy_n(local_inverse[i], local_inverse.columns(), solves.values.begin() + start);
    }
  });
  const Csr holders = transposed(members);
  std::vector<double> averaging_weights(level.size());
  for (int row = 0; row < level.size(); ++row)
    averaging_weights[row] = 1 / std::max(1.0, static_cast<double>(holders.columns_of(row).size()));
  return scaled(product(holders, solves), averaging_weights, {});
}

SolvedPatches::SolvedPatches(const LevelMatrix& level, const std::vector<Patch>& patches)
    : matrix_(level.matrix), members_(rows_of(patches)), inverses_(patches.size()) {
  check_sizes(level, members_, 8);
  const Units units = level.units();
  Progress progress("patch", patches.size());
  parallel_for(patches.size(), [&](std::size_t k) {
    progress.advance();
    inverses_[k] = inverse_on(level, units, members_[k]);
  });
}

void SolvedPatches::sweep(double omega, bool is_backward, Order order, const Vector& r,
                          Vector& e) const {
  const bool is_transposed = order == Order::backward;
  Vector rest;  // for the transpose: r - K^T e
  if (is_transposed) (rest = Vector(r.size())).assign(1, r);
  e.set_zero();
  std::vector<double> local;
  for (std::size_t step = 0; step < members_.size(); ++step) {
    if (step % 256 == 0) throw_if_stopped();
    const std::size_t k = is_backward == is_transposed ? step : members_.size() - 1 - step;
    const std::vector<int>& members = members_[k];
    const Blocks& inverse = inverses_[k];
    local.assign(members.size(), 0);
    if (is_transposed) {
      for (int i = 0; i < inverse.rows(); ++i)
        add_scaled(local.size(), omega * rest[members[i]], inverse[i], local.data());
      for (int i = 0; i < inverse.rows(); ++i) {
        e[members[i]] += local[i];
        matrix_->for_each_in(members[i],
                             [&](int column, double value) { rest[column] -= value * local[i]; });
      }
      continue;
    }
    for (int i = 0; i < inverse.rows(); ++i) {
      double sum = r[members[i]];
      matrix_->for_each_in(members[i], [&](int column, double value) { sum -= value * e[column]; });
      local[i] = sum;
    }
    for (int i = 0; i < inverse.rows(); ++i)
      e[members[i]] += omega * std::inner_product(local.begin(), local.end(), inverse[i], 0.0);
  }
}

}  // namespace lfakit::detail
