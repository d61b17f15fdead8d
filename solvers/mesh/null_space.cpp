#include "solvers/mesh/null_space.hpp"

#include <algorithm>

#include "support/linalg/elimination.hpp"

namespace lfakit::detail {
namespace {

/// The basis of the same space that is the identity at some points. Vectors that lie in different
/// fields come apart in it, so that no change of units can lift the rounding of one above another.
std::vector<Constants> separated(const std::vector<Constants>& orthonormal) {
  if (orthonormal.empty()) return {};
  const int count = static_cast<int>(orthonormal.size());
  const int points = static_cast<int>(orthonormal.front().size());
  Blocks rows(1, count, points);
  for (int k = 0; k < count; ++k) std::copy(orthonormal[k].begin(), orthonormal[k].end(), rows[k]);
  const std::vector<int> chosen = independent_columns(rows);
  Blocks square(1, count, count);
  for (int k = 0; k < count; ++k) {
    for (int j = 0; j < count; ++j) square[k][j] = rows[k][chosen[j]];
  }
  Blocks reduced(1, count, points);
  reduced.add_product(1, inverse(std::move(square)).value(), rows);
  constexpr double rounding = 1e-12;  // as for the sums of a row
  std::vector<Constants> basis;
  for (int k = 0; k < count; ++k) {
    for (double& value : basis.emplace_back(reduced[k], reduced[k] + points)) {
      if (std::abs(value) < rounding) value = 0;
    }
  }
  return basis;
}

/// Each row of a matrix asks sum_t (its entries at point t) c_t = 0 of the constants c. These
/// conditions are gathered as their Gram matrix.
class Conditions {
 public:
  explicit Conditions(int points)
      : gram_(1, points, points), sums_(points), sizes_(points), present_(points) {}

  void add(int point, double value) {
    if (sizes_[point] == 0 && value != 0) touched_.push_back(point);
    sums_[point] += value;
    sizes_[point] += std::abs(value);
    present_[point] = true;
  }

  void end_row() {
    double size = 0;
    for (const int point : touched_) size += sizes_[point];
    for (const int point : touched_) {
      // The rounding of a sum, with room for what R K P adds on each level.
      if (std::abs(sums_[point]) < 1e-12 * size) sums_[point] = 0;
    }
    for (const int a : touched_) {
      for (const int b : touched_) gram_[a][b] += sums_[a] / size * (sums_[b] / size);
    }
    for (const int point : touched_) sums_[point] = sizes_[point] = 0;
    touched_.clear();
  }

  std::vector<Constants> solutions() {
    const int n = gram_.rows();
    std::vector<double> scale(n);
    for (int i = 0; i < n; ++i) {
      if (!present_[i]) gram_[i][i] = 1;
      scale[i] = gram_[i][i] > 0 ? 1 / std::sqrt(gram_[i][i]) : 1;
    }
    for (int i = 0; i < n; ++i) {
      for (int j = 0; j < n; ++j) gram_[i][j] *= scale[i] * scale[j];
    }
    auto basis = separated(null_vectors(gram_, 1e-12));
    for (Constants& constants : basis) {
      for (int i = 0; i < n; ++i) constants[i] *= scale[i];
    }
    return basis;
  }

 private:
  Blocks gram_;
  std::vector<double> sums_;
  std::vector<double> sizes_;
  std::vector<bool> present_;
  std::vector<int> touched_;
};

}  // namespace

std::vector<Constants> null_constants(const SparseMatrix& matrix, std::span<const int> points,
                                      bool transposed) {
  std::vector<std::vector<std::pair<int, double>>> rows(points.size());
  for (std::size_t row = 0; row < points.size(); ++row) {
    for (auto k = matrix.row_starts[row]; k < matrix.row_starts[row + 1]; ++k) {
      const std::size_t column = matrix.columns[k];
      rows[transposed ? column : row].emplace_back(points[transposed ? row : column],
                                                   matrix.values[k]);
    }
  }
  Conditions conditions(1 + *std::max_element(points.begin(), points.end()));
  for (const auto& row : rows) {
    throw_if_stopped();
    for (const auto& [point, value] : row) conditions.add(point, value);
    conditions.end_row();
  }
  return conditions.solutions();
}

std::vector<Constants> null_constants(const Rows& rows) {
  const Grid& grid = *rows.out;
  const Layout& layout = grid.layout();
  const Units units = natural_units(rows);
  const auto unit = [&](int point) { return units.unknowns[layout[point].field]; };
  Conditions conditions(layout.size());
  for (const Site& site : representative_sites(rows)) {
    throw_if_stopped();
    for (const Entry& entry : *rows.at(site)) {
      if (grid.is_free(rows.column(site, entry)))
        conditions.add(entry.column, entry.value * unit(entry.column));
    }
    conditions.end_row();
  }
  auto basis = conditions.solutions();
  for (Constants& constants : basis) {
    for (int point = 0; point < std::ssize(constants); ++point) constants[point] *= unit(point);
  }
  return basis;
}

std::vector<Vector> null_space(const Rows& rows) {
  const Grid& grid = *rows.out;
  std::vector<Vector> basis;
  for (const Constants& constants : null_constants(rows)) {
    Vector vector(grid.vector_size());
    grid.for_each([&](const Site& site, Grid::State state) {
      if (state == Grid::State::free) vector[grid.index(site)] = constants[site.point];
    });
    for (int pass = 0; pass < 2; ++pass) vector.project_out(basis);  // twice is enough (Kahan)
    vector.assign(1 / vector.norm(), vector);
    basis.push_back(std::move(vector));
  }
  return basis;
}

}  // namespace lfakit::detail
