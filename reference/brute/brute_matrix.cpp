#include "reference/brute/brute_matrix.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>
#include <limits>

namespace lfakit::reference::brute {
namespace {

Real magnitude(const Number& z) { return std::abs(z.real()) + std::abs(z.imag()); }

Real entry_sum(const Dense& a) {
  Real sum = 0;
  for (int i = 0; i < a.rows(); ++i) {
    for (int j = 0; j < a.columns(); ++j) sum += magnitude(a(i, j));
  }
  return sum;
}

/// Osborne's diagonal similarity, until each row is about as large as its column. Near theta = 0
/// the entries span dozens of decades, and QR would lose the eigenvalues in the largest.
void balance(Eigen::MatrixXcd& a) {
  bool changed = true;
  for (int sweep = 0; sweep < 100 && changed; ++sweep) {
    changed = false;
    for (Eigen::Index i = 0; i < a.rows(); ++i) {
      const std::complex<double> own = a(i, i);
      a(i, i) = 0;
      const double row = a.row(i).squaredNorm();
      const double column = a.col(i).squaredNorm();
      if (row == 0 || column == 0) {  // `own` is an eigenvalue, and the rest do not depend on these
        changed |= row != column;
        a.row(i).setZero();
        a.col(i).setZero();
      } else if (std::max(row, column) > 4 * std::min(row, column) + 1e-30) {
        const double factor = std::sqrt(std::sqrt(row) / std::sqrt(column));
        a.row(i) /= factor;
        a.col(i) *= factor;
        changed = true;
      }
      a(i, i) = own;
    }
  }
}

/// Gelfand's formula: |a^n|^(1/n) for n = 2^40.
double radius_by_squaring(Dense a) {
  Real logarithm = 0;
  for (int step = 0; step <= 40; ++step) {
    const Real size = entry_sum(a);
    if (size == 0) return 0;
    logarithm += std::ldexp(std::log(size), -step);
    a = (1 / size) * a;
    a = a * a;
  }
  return static_cast<double>(std::exp(logarithm));
}

}  // namespace

Dense Dense::identity(int size) {
  Dense result(size, size);
  for (int i = 0; i < size; ++i) result(i, i) = 1;
  return result;
}

void Dense::add(const Dense& block, const Number& factor, int row, int column) {
  for (int i = 0; i < block.rows(); ++i) {
    for (int j = 0; j < block.columns(); ++j) {
      if (block(i, j) != Number{}) (*this)(row + i, column + j) += factor * block(i, j);
    }
  }
}

Dense operator+(Dense a, const Dense& b) {
  a.add(b, 1);
  return a;
}

Dense operator-(Dense a, const Dense& b) {
  a.add(b, -1);
  return a;
}

Dense operator*(const Number& factor, const Dense& a) {
  Dense result(a.rows(), a.columns());
  result.add(a, factor);
  return result;
}

Dense operator*(const Dense& a, const Dense& b) {
  Dense result(a.rows(), b.columns());
  std::vector<int> nonzero;
  nonzero.reserve(b.rows());
  for (int j = 0; j < b.columns(); ++j) {
    nonzero.clear();
    for (int k = 0; k < b.rows(); ++k) {
      if (b(k, j) != Number{}) nonzero.push_back(k);
    }
    for (int i = 0; i < a.rows(); ++i) {
      Number sum = 0;
      for (const int k : nonzero) sum += a(i, k) * b(k, j);
      result(i, j) = sum;
    }
  }
  return result;
}

Dense adjoint(const Dense& a) {
  Dense result(a.columns(), a.rows());
  for (int i = 0; i < a.rows(); ++i) {
    for (int j = 0; j < a.columns(); ++j) result(j, i) = std::conj(a(i, j));
  }
  return result;
}

Dense solve(Dense a, Dense b) {
  const int size = a.rows();
  const auto scale_row = [&](int row, const Number& factor) {
    for (Dense* side : {&a, &b}) {
      for (int j = 0; j < side->columns(); ++j) (*side)(row, j) *= factor;
    }
  };
  for (int i = 0; i < size; ++i) {
    Real largest = 0;
    for (int j = 0; j < size; ++j) largest = std::max(largest, magnitude(a(i, j)));
    scale_row(i, 1 / largest);
  }
  for (int k = 0; k < size; ++k) {
    int pivot = k;
    for (int i = k + 1; i < size; ++i) {
      if (magnitude(a(i, k)) > magnitude(a(pivot, k))) pivot = i;
    }
    for (Dense* side : {&a, &b}) {
      for (int j = 0; j < side->columns() && pivot != k; ++j)
        std::swap((*side)(k, j), (*side)(pivot, j));
    }
    scale_row(k, std::conj(a(k, k)) / std::norm(a(k, k)));
    for (int i = 0; i < size; ++i) {
      const Number factor = a(i, k);
      if (i == k || factor == Number{}) continue;
      for (int j = k; j < size; ++j) a(i, j) -= factor * a(k, j);
      for (int j = 0; j < b.columns(); ++j) b(i, j) -= factor * b(k, j);
    }
  }
  return b;
}

double spectral_radius(Dense a) {
  if (!(entry_sum(a) < 1e100)) return std::numeric_limits<double>::infinity();
  Eigen::MatrixXcd rounded(a.rows(), a.rows());
  for (int i = 0; i < a.rows(); ++i) {
    for (int j = 0; j < a.rows(); ++j) rounded(i, j) = static_cast<std::complex<double>>(a(i, j));
  }
  balance(rounded);
  const Eigen::ComplexEigenSolver<Eigen::MatrixXcd> solver(rounded, false);
  if (solver.info() != Eigen::Success || !solver.eigenvalues().allFinite())
    return radius_by_squaring(std::move(a));
  return solver.eigenvalues().cwiseAbs().maxCoeff();
}

}  // namespace lfakit::reference::brute
