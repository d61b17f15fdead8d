#include "solvers/mesh/null_space.hpp"

#include <algorithm>

#include "lfa/linalg/dense.hpp"

namespace lfakit::detail {
namespace {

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
    for (const int point : touched_) {
      size += sizes_[point];
      if (std::abs(sums_[point]) < 1e-12 * sizes_[point]) sums_[point] = 0;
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
    auto basis = null_vectors(gram_, 1e-12);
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
    for (const auto& [point, value] : row) conditions.add(point, value);
    conditions.end_row();
  }
  return conditions.solutions();
}

std::vector<Constants> null_constants(const Rows& rows) {
  const Grid& grid = *rows.out;
  const int margin = std::max(rows.at.margin(), rows.reach);
  const std::array zones{grid.zones(0, margin), grid.zones(1, margin), grid.zones(2, margin)};
  const auto count = [&](int axis) { return static_cast<int>(zones[axis].size()); };
  Conditions conditions(grid.layout().size());
  for (const Index3& zone : box({count(0), count(1), count(2)})) {
    for (int point = 0; point < grid.layout().size(); ++point) {
      const Site site{point,
                      {zones[0][zone[0]].first, zones[1][zone[1]].first, zones[2][zone[2]].first}};
      if (!grid.is_free(site)) continue;
      for (const Entry& entry : *rows.at(site)) {
        if (grid.is_free(rows.column(site, entry))) conditions.add(entry.column, entry.value);
      }
      conditions.end_row();
    }
  }
  return conditions.solutions();
}

std::vector<Vector> null_space(const Rows& rows) {
  const Grid& grid = *rows.out;
  const auto constants = null_constants(rows);
  if (constants.empty()) return {};
  std::vector<int> points;
  std::vector<std::ptrdiff_t> indices;
  grid.for_each([&](const Site& site, Grid::State state) {
    if (state != Grid::State::free) return;
    points.push_back(site.point);
    indices.push_back(grid.index(site));
  });
  return orthonormal_vectors(constants, points, indices, grid.vector_size());
}

std::vector<Vector> orthonormal_vectors(const std::vector<Constants>& constants,
                                        std::span<const int> points,
                                        std::span<const std::ptrdiff_t> indices, std::size_t size) {
  std::vector<Vector> basis;
  for (const Constants& values : constants) {
    Vector vector(size);
    for (std::size_t i = 0; i < points.size(); ++i) vector[indices[i]] = values[points[i]];
    vector.project_out(basis);
    vector.assign(1 / vector.norm(), vector);
    basis.push_back(std::move(vector));
  }
  return basis;
}

}  // namespace lfakit::detail
