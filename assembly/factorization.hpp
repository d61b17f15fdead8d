// Sparse factorizations from Eigen, of matrices whose entries are of order 1.
#pragma once

#include <Eigen/SparseCore>
#include <functional>
#include <optional>

#include "support/precision.hpp"

namespace lfakit::detail {

using EigenSparse = Eigen::SparseMatrix<double>;
using EigenBatch = Eigen::Matrix<float, batch_size, Eigen::Dynamic>;  ///< one row per vector

/// Each function solves in place. Safe to share among threads.
struct Factorization {
  std::function<void(Eigen::VectorXd&)> solve;
  std::function<void(Eigen::VectorXd&)> solve_transposed;
  /// In single precision, if that is faster.
  std::function<void(Eigen::VectorXd&)> solve_roughly = solve;
  /// Unset unless it is faster than solving for each vector separately.
  std::function<void(EigenBatch&)> solve_batch{};
};

bool is_symmetric(const EigenSparse& matrix);

/// LU with pivoting, however ill-conditioned; unset if a pivot is zero.
std::optional<Factorization> lu_factorization(const EigenSparse& matrix);

/// LDL^T where that is accurate, else LU; unset if the matrix is numerically singular.
std::optional<Factorization> factorization(const EigenSparse& matrix);

}  // namespace lfakit::detail
