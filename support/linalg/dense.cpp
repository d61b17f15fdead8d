#include "support/linalg/dense.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/SVD>
#include <algorithm>
#include <cassert>
#include <cmath>

#include "support/linalg/hessenberg.hpp"
#include "support/linalg/kernels.hpp"
#include "support/random.hpp"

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
std::vector<Complex> eigenvalues_of(const Matrix& t) {
  std::vector<Complex> values;
  values.reserve(t.rows());
  for (Eigen::Index i = 0; i < t.rows(); ++i) {
    if (i + 1 == t.rows() || t(i + 1, i) == 0) {
      values.emplace_back(t(i, i));
      continue;
    }
    const double half = (t(i, i) - t(i + 1, i + 1)) / 2;
    const Complex root = std::sqrt(Complex(half * half + t(i + 1, i) * t(i, i + 1)));
    values.push_back(t(i, i) - half + root);
    values.push_back(t(i, i) - half - root);
    ++i;
  }
  return values;
}

/// Makes each value real, or the exact conjugate of another, like the eigenvalues of a real matrix.
std::vector<Complex> in_conjugate_pairs(std::vector<Complex> rest) {
  std::vector<Complex> values;
  while (!rest.empty()) {
    const Complex image = std::conj(rest.front());
    const auto partner = std::min_element(rest.begin(), rest.end(), [&](Complex a, Complex b) {
      return std::norm(a - image) < std::norm(b - image);
    });
    if (partner == rest.begin()) {
      values.emplace_back(image.real());
    } else {
      values.insert(values.end(), {image, rest.front()});
      rest.erase(partner);
    }
    rest.erase(rest.begin());
  }
  return values;
}

/// Real QR steps shift by a conjugate pair, and can cycle for ever where pairs coincide, as they do
/// in the real form of a complex symbol. Complex steps tell the two members of a pair apart.
std::vector<Complex> complex_qr_eigenvalues(const Matrix& matrix) {
  constexpr int attempts = 8;  // one has been enough in every case seen
  const Eigen::Index n = matrix.rows();
  Random random(0);
  for (int attempt = 0; attempt < attempts; ++attempt) {
    // Deflation is judged against the diagonal, which the shift keeps away from zero. The
    // reflection takes away any structure on which the steps could cycle.
    const Complex shift = std::polar(1.25, random.uniform(0, 6));
    Eigen::VectorXd normal(n);
    for (double& entry : normal) entry = attempt == 0 ? 0 : random.uniform(-1, 1);
    normal.normalize();
    const Matrix reflection = Matrix::Identity(n, n) - 2 * normal * normal.transpose();
    Eigen::MatrixXcd moved = Matrix(reflection * matrix * reflection).cast<Complex>();
    moved.diagonal().array() += shift;
    const Eigen::ComplexSchur<Eigen::MatrixXcd> schur(moved, false);
    if (schur.info() != Eigen::Success) continue;
    const Eigen::VectorXcd values = schur.matrixT().diagonal().array() - shift;
    return in_conjugate_pairs({values.begin(), values.end()});
  }
  throw ComputationError(
      "no QR iteration converged on a symbol; please report this model and cycle");
}

std::vector<Complex> schur_eigenvalues(const Blocks& blocks) {
  const Matrix matrix = to_eigen(blocks);
  Eigen::RealSchur<Matrix> schur(matrix.rows());
  schur.setMaxIterations(10 * matrix.rows() + 10);  // two or three for each row are usual
  schur.compute(matrix, false);
  return schur.info() == Eigen::Success ? eigenvalues_of(schur.matrixT())
                                        : complex_qr_eigenvalues(matrix);
}

/// `solve` receives the matrix scaled to norm 1.
template <class Solve>
std::vector<Complex> eigenvalues_by(const Blocks& matrix, Solve solve) {
  assert(matrix.count() == 1 && matrix.rows() == matrix.columns());
  const double scale = matrix.norm();
  if (!std::isfinite(scale)) throw Overflow();
  if (scale < 1e-300) return std::vector<Complex>(matrix.rows());
  std::vector<Complex> values = solve((1 / scale) * matrix);
  std::stable_sort(values.begin(), values.end(),
                   [](Complex a, Complex b) { return std::norm(a) > std::norm(b); });
  for (Complex& value : values) value *= scale;
  return values;
}

}  // namespace

std::vector<Complex> eigenvalues(const Blocks& matrix) {
  return eigenvalues_by(matrix, schur_eigenvalues);
}

std::vector<Complex> hessenberg_eigenvalues(const Blocks& matrix) {
  return eigenvalues_by(matrix, [](const Blocks& scaled) {
    auto values = francis_eigenvalues(scaled);
    return values ? *std::move(values) : schur_eigenvalues(scaled);
  });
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
  if (n == 1) return total;
  Blocks work(1, 3, n);
  double* step = work[0];
  double* reciprocal = work[1];
  double* columns = work[2];
  // All rows are rescaled at once, each by a damped step, so that the loops run along rows.
  constexpr int most_passes = 8;
  for (int pass = 0; pass < most_passes; ++pass) {
    absolute_sums(n, matrix.stride(), matrix[0], step, columns);
    bool balanced = true;
    for (int i = 0; i < n; ++i) {
      const double ratio = step[i] / columns[i];
      const bool moves = std::isnormal(ratio) && (ratio >= 8 || ratio < 0.25);
      const int exponent = moves ? std::clamp(std::ilogb(ratio) / 3, -8, 8) : 0;
      balanced = balanced && exponent == 0;
      // Scaling by a power of two is exact.
      step[i] = exponent == 0 ? 1 : std::ldexp(1.0, exponent);
      reciprocal[i] = 1 / step[i];
      total[i] *= step[i];
    }
    if (balanced) break;
    scale_entries(n, matrix.stride(), matrix[0], reciprocal, step);
  }
  return total;
}

}  // namespace lfakit::detail
