// Views for users of Eigen, who supply their own Eigen headers. No Eigen object enters the library,
// so its version and the compiler's flags need not match the library's. A view copies nothing, so
// the overloads for temporaries are deleted.
#pragma once

#include <Eigen/Core>
#include <Eigen/SparseCore>
#include <complex>
#include <cstdint>
#include <span>
#include <vector>
#include "lfakit/analysis.hpp"
#include "lfakit/matrix.hpp"

namespace lfakit {

inline auto as_eigen(const Symbol& symbol) {
  using Rows = Eigen::Matrix<std::complex<double>, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
  return Eigen::Map<const Rows>(symbol.values.data(), symbol.size, symbol.size);
}

inline auto as_eigen(const std::vector<double>& vector) {
  return Eigen::Map<const Eigen::VectorXd>(vector.data(), std::ssize(vector));
}
inline auto as_eigen(std::vector<double>& vector) {
  return Eigen::Map<Eigen::VectorXd>(vector.data(), std::ssize(vector));
}

/// Square, unless `columns` says otherwise. The columns of each row must ascend, as they do in
/// Multigrid::matrix().
inline auto as_eigen(const SparseMatrix& matrix, Eigen::Index columns = -1) {
  const Eigen::Index rows = std::ssize(matrix.row_starts) - 1;
  return Eigen::Map<const Eigen::SparseMatrix<double, Eigen::RowMajor, std::int64_t>>(
      rows, columns < 0 ? rows : columns, std::ssize(matrix.values), matrix.row_starts.data(),
      matrix.columns.data(), matrix.values.data());
}

void as_eigen(const Symbol&&) = delete;
void as_eigen(const std::vector<double>&&) = delete;
void as_eigen(const SparseMatrix&&, Eigen::Index = -1) = delete;

/// For Multigrid::apply: `cycle.apply(as_span(b), as_span(x))`.
inline std::span<const double> as_span(const Eigen::VectorXd& vector) {
  return {vector.data(), static_cast<std::size_t>(vector.size())};
}
inline std::span<double> as_span(Eigen::VectorXd& vector) {
  return {vector.data(), static_cast<std::size_t>(vector.size())};
}

}  // namespace lfakit
