#include "assembly/null_space.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "support/linalg/elimination.hpp"
#include "support/sparse/csr.hpp"

namespace lfakit::detail {
namespace {

/// A basis of the same space in reduced echelon form: the identity in a chosen set of columns. This
/// separates vectors that lie in different fields, so that rescaling the fields cannot make the
/// rounding error of one vector dominate another vector.
std::vector<NullVector> separated(const std::vector<NullVector>& orthonormal) {
  if (orthonormal.empty()) return {};
  const int count = static_cast<int>(orthonormal.size());
  const int shapes = static_cast<int>(orthonormal.front().size());
  Blocks rows(1, count, shapes);
  for (int k = 0; k < count; ++k) std::copy(orthonormal[k].begin(), orthonormal[k].end(), rows[k]);
  const std::vector<int> chosen = independent_columns(rows);
  Blocks square(1, count, count);
  for (int k = 0; k < count; ++k) {
    for (int j = 0; j < count; ++j) square[k][j] = rows[k][chosen[j]];
  }
  Blocks reduced(1, count, shapes);
  reduced.add_product(1, inverse(std::move(square)).value(), rows);
  constexpr double rounding = 1e-12;  // as for the row sums in Conditions::end_row
  std::vector<NullVector> basis;
  for (int k = 0; k < count; ++k) {
    for (double& value : basis.emplace_back(reduced[k], reduced[k] + shapes)) {
      if (std::abs(value) < rounding) value = 0;
    }
  }
  return basis;
}

/// Each matrix row imposes the condition sum_t (row . shape t) c_t = 0 on the coefficients c of a
/// null vector. The conditions are accumulated in their Gram matrix.
class Conditions {
 public:
  explicit Conditions(int shapes)
      : gram_(1, shapes, shapes), sums_(shapes), sizes_(shapes), present_(shapes) {}

  void add(int shape, double value) {
    if (sizes_[shape] == 0 && value != 0) touched_.push_back(shape);
    sums_[shape] += value;
    sizes_[shape] += std::abs(value);
    present_[shape] = true;
  }

  void end_row() {
    double size = 0;
    for (const int shape : touched_) size += sizes_[shape];
    for (const int shape : touched_) {
      // The rounding error of a sum, with a margin for the error that R K P adds on each level.
      if (std::abs(sums_[shape]) < 1e-12 * size) sums_[shape] = 0;
    }
    for (const int a : touched_) {
      for (const int b : touched_) gram_[a][b] += sums_[a] / size * (sums_[b] / size);
    }
    for (const int shape : touched_) {
      if (sums_[shape] != 0) rows_.add(shape, sums_[shape] / size);
      sums_[shape] = sizes_[shape] = 0;
    }
    if (std::ssize(rows_.values) > rows_.starts.back()) rows_.end_row();
    touched_.clear();
  }

  std::vector<NullVector> solutions() {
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
    for (NullVector& coefficients : basis) {
      for (int i = 0; i < n; ++i) coefficients[i] *= scale[i];
    }
    return exact_combinations(std::move(basis));
  }

 private:
  /// Forming the Gram matrix loses half the digits, so it accepts a vector with a residual of 1e-7
  /// in the conditions. This second pass uses the Gram matrix of the accepted vectors' residuals,
  /// which are small, so it is accurate enough.
  [[nodiscard]] std::vector<NullVector> exact_combinations(std::vector<NullVector> basis) const {
    constexpr double rounding = 1e-11;  // in a typical row
    const int count = static_cast<int>(basis.size());
    if (count == 0 || rows_.height() == 0) return basis;
    auto normalized = basis;
    for (NullVector& coefficients : normalized) {
      const double norm = std::sqrt(
          std::inner_product(coefficients.begin(), coefficients.end(), coefficients.begin(), 0.0));
      for (double& coefficient : coefficients) coefficient /= norm;
    }
    Blocks gram(1, count, count);
    std::vector<double> residuals(count);
    for (int row = 0; row < rows_.height(); ++row) {
      for (int k = 0; k < count; ++k) {
        residuals[k] = 0;
        rows_.for_each_in(
            row, [&](int shape, double value) { residuals[k] += value * normalized[k][shape]; });
        for (int j = 0; j <= k; ++j) gram[j][k] = gram[k][j] += residuals[k] * residuals[j];
      }
    }
    const auto combinations = null_vectors(gram, rounding * rounding * rows_.height());
    if (std::ssize(combinations) == count) return basis;
    basis.assign(combinations.size(), NullVector(gram_.rows()));
    for (std::size_t i = 0; i < basis.size(); ++i) {
      for (int k = 0; k < count; ++k) {
        for (int shape = 0; shape < gram_.rows(); ++shape)
          basis[i][shape] += combinations[i][k] * normalized[k][shape];
      }
    }
    return separated(basis);
  }

  Blocks gram_;
  Csr rows_;  // the conditions that are not zero
  std::vector<double> sums_;
  std::vector<double> sizes_;
  std::vector<bool> present_;
  std::vector<int> touched_;
};

}  // namespace

NullShapes::NullShapes(const Grid& grid) : grid_(&grid) {
  const Domain& domain = grid.domain();
  std::vector<Field> primal_fields = layout().fields();
  std::erase_if(primal_fields, [](const Field& field) { return field.constraint; });
  bool cannot_rotate = primal_fields.size() < 2;
  for (int axis = 0; axis < layout().dimension(); ++axis) {
    if (domain.is_periodic(axis)) continue;
    // On a single tile, the constants already span the slope.
    if (grid.size()[axis] > 1) axes_.push_back(axis);
    for (const Field& field : primal_fields) {
      cannot_rotate = cannot_rotate || fixes(domain.wall(field, 2 * axis)) ||
                      fixes(domain.wall(field, 2 * axis + 1));
    }
  }
  if (cannot_rotate) axes_.clear();
}

std::vector<NullVector> null_basis(const SparseMatrix& matrix, std::span<const Site> sites,
                                   const NullShapes& shapes, bool transposed) {
  std::vector<std::vector<std::pair<std::size_t, double>>> rows(sites.size());
  for (std::size_t row = 0; row < sites.size(); ++row) {
    for (auto k = matrix.row_starts[row]; k < matrix.row_starts[row + 1]; ++k) {
      const std::size_t column = matrix.columns[k];
      rows[transposed ? column : row].emplace_back(transposed ? row : column, matrix.values[k]);
    }
  }
  Conditions conditions(shapes.size());
  for (const auto& row : rows) {
    throw_if_stopped();
    for (const auto& entry : row) {
      shapes.for_each_at(sites[entry.first], [&](int shape, double shape_value) {
        conditions.add(shape, entry.second * shape_value);
      });
    }
    conditions.end_row();
  }
  return conditions.solutions();
}

std::vector<NullVector> null_basis(const Rows& rows) {
  const Grid& grid = *rows.out;
  const NullShapes shapes(grid);
  const Units units = natural_units(rows);
  const auto unit = [&](int shape) { return units.unknowns[shapes.field(shape)]; };
  Conditions conditions(shapes.size());
  for (const Site& site : representative_sites(rows)) {
    throw_if_stopped();
    for (const Entry& entry : *rows.at(site)) {
      const Site column = rows.column(site, entry);
      if (!grid.is_free(column)) continue;
      shapes.for_each_at(column, [&](int shape, double shape_value) {
        conditions.add(shape, entry.value * shape_value * unit(shape));
      });
    }
    conditions.end_row();
  }
  auto basis = conditions.solutions();
  for (NullVector& coefficients : basis) {
    for (int shape = 0; shape < shapes.size(); ++shape) coefficients[shape] *= unit(shape);
  }
  return basis;
}

}  // namespace lfakit::detail
