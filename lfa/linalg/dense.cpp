#include "lfa/linalg/dense.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/SVD>
#include <algorithm>
#include <cassert>
#include <cmath>

namespace lfakit::detail {
namespace {

using Matrix = Eigen::MatrixXd;
using Svd = Eigen::JacobiSVD<Matrix, Eigen::NoQRPreconditioner>;

Matrix to_eigen(const Blocks& blocks, int block = 0) {
  Matrix matrix(blocks.rows(), blocks.columns());
  for (int i = 0; i < blocks.rows(); ++i) {
    for (int j = 0; j < blocks.columns(); ++j) matrix(i, j) = blocks[block * blocks.rows() + i][j];
  }
  return matrix;
}

/// Reads the 1 x 1 and 2 x 2 diagonal blocks of a real Schur form.
std::vector<Complex> eigenvalues_of(const Eigen::RealSchur<Matrix>& schur, double scale,
                                    double shift) {
  Matrix t = schur.matrixT();
  t.diagonal().array() -= shift;
  std::vector<Complex> values;
  values.reserve(t.rows());
  for (Eigen::Index i = 0; i < t.rows(); ++i) {
    if (i + 1 == t.rows() || t(i + 1, i) == 0) {
      values.emplace_back(scale * t(i, i));
      continue;
    }
    const double half = (t(i, i) - t(i + 1, i + 1)) / 2;
    const Complex root = std::sqrt(Complex(half * half + t(i + 1, i) * t(i, i + 1)));
    values.push_back(scale * (t(i, i) - half + root));
    values.push_back(scale * (t(i, i) - half - root));
    ++i;
  }
  std::stable_sort(values.begin(), values.end(), [scale](Complex a, Complex b) {
    return std::norm(a / scale) > std::norm(b / scale);
  });
  return values;
}

template <class Decompose>
std::vector<Complex> eigenvalues_by(const Blocks& matrix, Decompose decompose) {
  assert(matrix.count() == 1 && matrix.rows() == matrix.columns());
  const double scale = matrix.norm();
  if (!std::isfinite(scale)) throw Overflow();
  if (scale < 1e-300) return std::vector<Complex>(matrix.rows());
  Eigen::RealSchur<Matrix> schur(matrix.rows());

  // Deflation is judged against the diagonal, so a cluster at zero can stall it. A shift cures
  // that.
  for (const double shift : {0.0, 0.37, -1.9}) {
    Matrix scaled = to_eigen(matrix) / scale;
    scaled.diagonal().array() += shift;
    decompose(schur, scaled);
    if (schur.info() == Eigen::Success) return eigenvalues_of(schur, scale, shift);
  }
  throw ComputationError("the QR iteration did not converge");
}

}  // namespace

std::vector<Complex> eigenvalues(const Blocks& matrix) {
  return eigenvalues_by(matrix, [](auto& schur, const Matrix& a) { schur.compute(a, false); });
}

std::vector<Complex> hessenberg_eigenvalues(const Blocks& matrix) {
  return eigenvalues_by(
      matrix, [](auto& schur, const Matrix& a) { schur.computeFromHessenberg(a, a, false); });
}

Blocks pseudoinverse(const Blocks& matrix, double cutoff) {
  const int n = matrix.rows();
  Blocks result(matrix.count(), n, n);
  for (int block = 0; block < matrix.count(); ++block) {
    const Svd svd(to_eigen(matrix, block), Eigen::ComputeFullU | Eigen::ComputeFullV);
    for (int k = 0; k < n && svd.singularValues()[k] > cutoff; ++k) {
      for (int i = 0; i < n; ++i) {
        const double factor = svd.matrixV()(i, k) / svd.singularValues()[k];
        for (int j = 0; j < n; ++j) result[block * n + i][j] += factor * svd.matrixU()(j, k);
      }
    }
  }
  return result;
}

std::vector<std::vector<double>> null_vectors(const Blocks& matrix, double cutoff) {
  const Svd svd(to_eigen(matrix), Eigen::ComputeFullV);
  std::vector<std::vector<double>> vectors;
  for (int k = 0; k < matrix.columns(); ++k) {
    const double* column = svd.matrixV().col(k).data();
    if (svd.singularValues()[k] <= cutoff) vectors.emplace_back(column, column + matrix.columns());
  }
  return vectors;
}

std::vector<double> balance(Blocks& matrix) {
  assert(matrix.count() == 1 && matrix.rows() == matrix.columns());
  const int n = matrix.rows();
  std::vector<double> total(n, 1.0);
  std::vector<double> step(n);
  std::vector<double> reciprocal(n);
  std::vector<double> columns(n);
  // All rows move at once, each part of the way, so that the loops run along rows.
  constexpr int most_passes = 8;
  for (int pass = 0; pass < most_passes; ++pass) {
    std::fill(columns.begin(), columns.end(), 0.0);
    for (int i = 0; i < n; ++i) {
      const double* row = matrix[i];
      double sum = 0;
      for (int j = 0; j < n; ++j) {
        sum += std::abs(row[j]);
        columns[j] += std::abs(row[j]);
      }
      step[i] = sum;
    }
    bool balanced = true;
    for (int i = 0; i < n; ++i) {
      const double ratio = step[i] / columns[i];
      const int exponent = std::isnormal(ratio) ? std::clamp(std::ilogb(ratio) / 3, -8, 8) : 0;
      balanced = balanced && exponent == 0;
      step[i] = exponent == 0 ? 1 : std::ldexp(1.0, exponent);  // powers of two round nothing
      reciprocal[i] = 1 / step[i];
      total[i] *= step[i];
    }
    if (balanced) break;
    for (int i = 0; i < n; ++i) {
      for (int j = 0; j < n; ++j) matrix[i][j] *= reciprocal[i] * step[j];
    }
  }
  return total;
}

}  // namespace lfakit::detail
