#include "model/import/mesh_rows.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <span>

#include "lfakit/error.hpp"
#include "model/import/block_scales.hpp"
#include "support/parallel.hpp"
#include "support/text.hpp"

namespace lfakit::detail {

MeshPoints::MeshPoints(int own_dimension, std::vector<Real3> positions, std::vector<int> fields)
    : dimension(own_dimension),
      positions_(std::move(positions)),
      fields_(std::move(fields)),
      field_count_(1 + *std::max_element(fields_.begin(), fields_.end())) {
  for (int axis = 0; axis < 3; ++axis) {
    throw_if_stopped();
    auto& ticks = ticks_[axis];
    for (const Real3& position : positions_) ticks.push_back(position[axis]);
    std::sort(ticks.begin(), ticks.end());
    double widest = 0;
    for (std::size_t i = 1; i < ticks.size(); ++i)
      widest = std::max(widest, ticks[i] - ticks[i - 1]);
    tolerance_[axis] = 2e-3 * widest;  // allows for coordinates that were printed with few digits
    ticks.erase(std::unique(ticks.begin(), ticks.end(),
                            [&](double a, double b) { return b - a <= tolerance_[axis]; }),
                ticks.end());
  }
  for (int i = 0; i < size(); ++i) {
    throw_if_stopped();
    const auto [other, is_new] =
        index_.try_emplace({fields_[i], ticks_of(positions_[i]).value_or(Index3{})}, i);
    if (is_new) continue;
    throw InputError(fmt::format(
        "unknowns {} and {} (counting from 0) are of one field and both at {}; give each component "
        "of a vector a field of its own",
        other->second, i, text(positions_[i])));
  }
}

std::optional<Index3> MeshPoints::ticks_of(const Real3& position) const {
  Index3 result{};
  for (int axis = 0; axis < dimension; ++axis) {
    const auto& ticks = ticks_[axis];
    const auto tick =
        std::lower_bound(ticks.begin(), ticks.end(), position[axis] - tolerance_[axis]);
    if (tick == ticks.end() || *tick > position[axis] + tolerance_[axis]) return {};
    result[axis] = static_cast<int>(tick - ticks.begin());
  }
  return result;
}

Real3 MeshPoints::centre() const {
  Real3 result{};
  for (int axis = 0; axis < dimension; ++axis)
    result[axis] = (ticks_[axis].front() + ticks_[axis].back()) / 2;
  return result;
}

bool MeshPoints::same(const Real3& a, const Real3& b) const {
  for (int axis = 0; axis < dimension; ++axis) {
    if (std::abs(a[axis] - b[axis]) > tolerance_[axis]) return false;
  }
  return true;
}

std::optional<int> MeshPoints::find(int field, const Real3& position) const {
  const auto ticks = ticks_of(position);
  const auto found = ticks ? index_.find({field, *ticks}) : index_.end();
  return found == index_.end() ? std::nullopt : std::optional(found->second);
}

bool MeshPoints::is_inside(const Real3& position, const Real3& margin) const {
  for (int axis = 0; axis < dimension; ++axis) {
    const double room =
        std::min(position[axis] - ticks_[axis].front(), ticks_[axis].back() - position[axis]);
    if (room <= margin[axis] + tolerance_[axis]) return false;
  }
  return true;
}

bool MeshPoints::is_central(const Real3& position) const {
  Real3 quarter{};
  for (int axis = 0; axis < dimension; ++axis)
    quarter[axis] = (ticks_[axis].back() - ticks_[axis].front()) / 4;
  return is_inside(position, quarter);
}

std::string MeshPoints::text(const Real3& position) const {
  return "(" +
         join(names_of(std::span(position).first(dimension),
                       [](double x) { return fmt::format("{:.6g}", x); })) +
         ")";
}

MeshRows::MeshRows(std::vector<std::vector<Coupling>> rows, const MeshPoints& columns, Kind kind)
    : rows_(std::move(rows)), columns_(&columns) {
  for (auto& row : rows_) {
    throw_if_stopped();
    std::map<int, double> sums;
    for (const Coupling& entry : row) sums[entry.unknown] += entry.value;
    row.clear();
    for (const auto& [unknown, value] : sums) row.push_back({unknown, value});
  }
  const int fields = columns.field_count();
  scales_.assign(static_cast<std::size_t>(fields) * fields, 1);
  if (kind == Kind::of_operator) scales_ = block_scales(central_block_sizes(), fields);
  for (int row = 0; row < std::ssize(rows_); ++row) {
    throw_if_stopped();
    drop_noise(row);
  }
}

void MeshRows::drop_noise(int row) {
  const double noise = assembly_noise * strength(row);
  const auto in_noise = [&](const Coupling& entry) {
    return entry.value / (noise * scales_[block(row, entry.unknown)]);
  };
  struct Sums {
    double all = 0, small = 0;
  };
  std::map<int, Sums> sums;
  for (const Coupling& entry : rows_[row]) {
    Sums& own = sums[block(row, entry.unknown)];
    own.all += in_noise(entry);
    if (std::abs(in_noise(entry)) <= 1) own.small += in_noise(entry);
  }
  // Small entries without which a block would no longer sum to zero are a weak direction.
  std::erase_if(rows_[row], [&](const Coupling& entry) {
    const auto [all, small] = sums[block(row, entry.unknown)];
    const bool is_needed = std::abs(small) > std::max(0.1, 10 * std::abs(all));
    return entry.value == 0 || (std::abs(in_noise(entry)) <= 1 && !is_needed);
  });
}

// The rows at the boundary may hold anything, such as a penalty of 1e30.
std::vector<double> MeshRows::central_block_sizes() const {
  std::vector<double> sizes(scales_.size());
  for (int row = 0; row < std::ssize(rows_); ++row) {
    if (!columns_->is_central(columns_->position(row))) continue;
    for (const Coupling& entry : rows_[row]) {
      double& size = sizes[block(row, entry.unknown)];
      size = std::max(size, std::abs(entry.value));
    }
  }
  return sizes;
}

double MeshRows::strength(int row) const {
  double largest = 0;
  for (const Coupling& entry : rows_[row])
    largest = std::max(largest, std::abs(entry.value) / scales_[block(row, entry.unknown)]);
  return largest;
}

bool MeshRows::are_alike(int a, int b, const Real3& shift) const {
  throw_if_stopped();
  std::map<int, double> difference;  // over the scale of the block
  for (const Coupling& entry : rows_[b])
    difference[entry.unknown] = entry.value / scales_[block(b, entry.unknown)];
  for (const Coupling& entry : rows_[a]) {
    const auto moved =
        columns_->find(columns_->field(entry.unknown), columns_->position(entry.unknown) + shift);
    difference[moved.value_or(-1 - entry.unknown)] -=
        entry.value / scales_[block(a, entry.unknown)];
  }
  const double tolerance = 1e-8 * strength(a);  // half the digits
  return std::all_of(difference.begin(), difference.end(),
                     [&](const auto& item) { return std::abs(item.second) <= tolerance; });
}

Real3 MeshRows::reach(int row, const Real3& from) const {
  Real3 result{};
  for (const Coupling& entry : rows_[row]) {
    for (int axis = 0; axis < 3; ++axis)
      result[axis] =
          std::max(result[axis], std::abs(columns_->position(entry.unknown)[axis] - from[axis]));
  }
  return result;
}

std::vector<std::vector<Coupling>> lines_of(const SparseMatrix& matrix, int rows, bool by_columns,
                                            const std::string& what) {
  const auto& starts = matrix.row_starts;
  if (std::ssize(starts) != rows + 1) {
    throw InputError(what, fmt::format("has {} rows, but there are coordinates for {} unknowns",
                                       std::ssize(starts) - 1, rows));
  }
  if (starts.front() != 0 || !std::is_sorted(starts.begin(), starts.end()) ||
      starts.back() != std::ssize(matrix.values) || matrix.columns.size() != matrix.values.size()) {
    throw InputError(what, "is not in compressed rows");
  }
  std::vector<std::vector<Coupling>> lines(rows);
  for (int row = 0; row < rows; ++row) {
    throw_if_stopped();
    for (auto k = starts[row]; k < starts[row + 1]; ++k) {
      const auto column = matrix.columns[k];
      if (column < 0 || column >= rows)
        throw InputError(what, fmt::format("has more columns than its {} rows", rows));
      if (!std::isfinite(matrix.values[k]))
        throw InputError(
            what, fmt::format("row {} (counting from 0) has an entry that is not finite", row));
      lines[by_columns ? column : row].push_back(
          {by_columns ? row : static_cast<int>(column), matrix.values[k]});
    }
  }
  return lines;
}

}  // namespace lfakit::detail
