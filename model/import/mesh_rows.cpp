#include "model/import/mesh_rows.hpp"

#include <algorithm>
#include "model/import/block_scales.hpp"
#include "support/parallel.hpp"

namespace lfakit::detail {

bool have_same_entries(SiteValues a, SiteValues b, Signs signs, double share) {
  throw_if_stopped();
  double tolerance = 0;
  for (const auto& entry : a) tolerance = std::max(tolerance, share * std::abs(entry.second));
  for (SiteValues* entries : {&a, &b}) {
    std::erase_if(*entries, [&](const auto& entry) { return std::abs(entry.second) <= tolerance; });
    if (signs == Signs::ignored) {
      for (auto& entry : *entries) entry.second = std::abs(entry.second);
    }
    std::sort(entries->begin(), entries->end());
  }
  return std::equal(
      a.begin(), a.end(), b.begin(), b.end(), [&](const auto& left, const auto& right) {
        return left.first == right.first && std::abs(left.second - right.second) <= tolerance;
      });
}

MeshRows::MeshRows(const Csr& matrix, const MeshPoints& points)
    : points_(&points), matrix_{matrix.width} {
  // The rows at the boundary may hold anything, such as a penalty of 1e30.
  std::vector<double> sizes(static_cast<std::size_t>(points.field_count()) * points.field_count());
  for (const int row : points.central()) {
    matrix.for_each_in(row, [&](int column, double value) {
      sizes[block(row, column)] = std::max(sizes[block(row, column)], std::abs(value));
    });
  }
  scales_ = block_scales(sizes, points.field_count());
  for (int row = 0; row < matrix.height(); ++row) {
    throw_if_stopped();
    add_without_noise(matrix, row);
  }
}

void MeshRows::add_without_noise(const Csr& given, int row) {
  double noise = 0;
  given.for_each_in(row, [&](int column, double value) {
    noise = std::max(noise, assembly_noise * std::abs(value) / scale(row, column));
  });
  const auto in_noise_units = [&](int column, double value) {
    return value / (noise * scale(row, column));
  };
  struct Sums {
    double all = 0, small = 0;
  };
  std::vector<Sums> sums(points_->field_count());
  given.for_each_in(row, [&](int column, double value) {
    Sums& field_sums = sums[points_->field(column)];
    field_sums.all += in_noise_units(column, value);
    if (std::abs(in_noise_units(column, value)) <= 1)
      field_sums.small += in_noise_units(column, value);
  });
  given.for_each_in(row, [&](int column, double value) {
    // Keep small entries if the block's row sum vanishes only with them: they are the weak
    // direction of an anisotropic operator.
    const auto [all, small] = sums[points_->field(column)];
    const bool is_needed = std::abs(small) > std::max(0.1, 10 * std::abs(all));
    if (value != 0 && (std::abs(in_noise_units(column, value)) > 1 || is_needed))
      matrix_.add(column, value);
  });
  matrix_.end_row();
}

bool MeshRows::are_alike(int a, int b, Signs signs, double share) const {
  const auto entries_at_b = [&](int row) {
    SiteValues entries;
    const Real3 shift = points_->position(b) - points_->position(row);
    matrix_.for_each_in(row, [&](int column, double value) {
      const auto there = points_->find(points_->field(column), points_->position(column) + shift);
      entries.emplace_back(Site{there.value_or(-1)}, value / scale(row, column));
    });
    return entries;
  };
  return have_same_entries(entries_at_b(a), entries_at_b(b), signs, share);
}

}  // namespace lfakit::detail
