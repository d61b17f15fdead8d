#include "support/linalg/elimination.hpp"

#include <Eigen/LU>
#include <Eigen/QR>
#include <cmath>
#include <type_traits>

namespace lfakit::detail {
namespace {

using RowMatrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

template <class Stack>
auto block_view(Stack& blocks, int block) {
  using Viewed = std::conditional_t<std::is_const_v<Stack>, const RowMatrix, RowMatrix>;
  return Eigen::Map<Viewed, 0, Eigen::OuterStride<>>(blocks[block * blocks.rows()], blocks.rows(),
                                                     blocks.columns(),
                                                     Eigen::OuterStride<>(blocks.stride()));
}

/// Matrices of order 1 and 2 are very frequent, and a fixed-size `Square` inverts them in closed
/// form.
template <class Square>
bool invert_each(Blocks& blocks) {
  // Rounding the entries changes the determinant by 1e-16 times the sum below, in any units.
  constexpr double singular = 3e14;
  thread_local Square scaled;
  thread_local Square result;
  thread_local Eigen::Matrix<double, Square::RowsAtCompileTime, 1> row_scale;
  for (int block = 0; block < blocks.count(); ++block) {
    auto view = block_view(blocks, block);
    row_scale = view.cwiseAbs().rowwise().maxCoeff().cwiseInverse();
    scaled = row_scale.asDiagonal() * view;
    result = scaled.inverse();
    if (!(result.cwiseProduct(scaled.transpose()).cwiseAbs().sum() < singular)) return false;
    view = result * row_scale.asDiagonal();
  }
  return true;
}

}  // namespace

std::optional<Blocks> inverse(Blocks matrix) {
  const bool regular = matrix.rows() == 1   ? invert_each<Eigen::Matrix<double, 1, 1>>(matrix)
                       : matrix.rows() == 2 ? invert_each<Eigen::Matrix2d>(matrix)
                                            : invert_each<Eigen::MatrixXd>(matrix);
  if (!regular) return {};
  return matrix;
}

std::vector<double> log_determinants(const Blocks& matrix) {
  thread_local Eigen::PartialPivLU<Eigen::MatrixXd> lu;
  std::vector<double> sums(matrix.count());
  for (int block = 0; block < matrix.count(); ++block) {
    lu.compute(block_view(matrix, block));
    for (const double pivot : lu.matrixLU().diagonal()) sums[block] += std::log(std::abs(pivot));
  }
  return sums;
}

void Determinant::multiply(Complex pivot) {
  const double modulus = std::abs(pivot);
  log_size += std::log(modulus);
  if (modulus > 0) phase *= pivot / modulus;
  smallest_pivot = std::min(smallest_pivot, modulus);
}

void Determinant::multiply(const Determinant& other) {
  log_size += other.log_size;
  phase *= other.phase;
  smallest_pivot = std::min(smallest_pivot, other.smallest_pivot);
}

Determinant determinant(std::span<const Complex> matrix, int size) {
  Determinant result;
  if (size == 1) {
    result.multiply(matrix[0]);
    return result;
  }
  thread_local Eigen::PartialPivLU<Eigen::MatrixXcd> lu;
  lu.compute(Eigen::Map<const Eigen::MatrixXcd>(matrix.data(), size, size));
  result.phase = static_cast<double>(lu.permutationP().determinant());
  for (const Complex pivot : lu.matrixLU().diagonal()) result.multiply(pivot);
  // Partial pivoting may split a tiny singular value between two pivots; one solve shows it.
  thread_local Eigen::VectorXcd image;
  image = lu.solve(Eigen::VectorXcd::LinSpaced(size, 1, Complex(0.3, 1)));
  if (const double gain = image.cwiseAbs2().maxCoeff();
      gain * result.smallest_pivot * result.smallest_pivot > 1e4)
    result.smallest_pivot = 1 / std::sqrt(gain);
  return result;
}

std::vector<double> least_squares(const Blocks& matrix, std::span<const double> right_side) {
  Eigen::CompleteOrthogonalDecomposition<Eigen::MatrixXd> factors;
  factors.setThreshold(1e-12);  // smaller pivots are rounding errors of dependent rows
  factors.compute(Eigen::MatrixXd(block_view(matrix, 0)));
  const Eigen::VectorXd x =
      factors.solve(Eigen::Map<const Eigen::VectorXd>(right_side.data(), matrix.rows()));
  return {x.begin(), x.end()};
}

std::vector<int> independent_columns(const Blocks& matrix) {
  const Eigen::ColPivHouseholderQR<Eigen::MatrixXd> factors(Eigen::MatrixXd(block_view(matrix, 0)));
  const int* order = factors.colsPermutation().indices().data();
  return {order, order + matrix.rows()};
}

}  // namespace lfakit::detail
