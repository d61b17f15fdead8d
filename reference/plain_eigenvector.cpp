#include "reference/plain_eigenvector.hpp"

#include <Eigen/LU>
#include "support/random.hpp"

namespace lfakit::reference {

std::vector<detail::Complex> plain_eigenvector(const detail::Blocks& matrix,
                                               detail::Complex value) {
  const int n = matrix.rows();
  Eigen::MatrixXcd shifted(n, n);
  for (int i = 0; i < n; ++i) {
    for (int j = 0; j < n; ++j) shifted(i, j) = matrix[i][j];
  }
  shifted.diagonal().array() -= value * (1 + 1e-15);
  const Eigen::VectorXcd x = shifted.partialPivLu().solve(Eigen::VectorXcd::Ones(n)).normalized();
  return {x.begin(), x.end()};
}

detail::Blocks random_hessenberg(int size) {
  detail::Random random(size);
  detail::Blocks matrix(1, size, size);
  for (int i = 0; i < size; ++i) {
    for (int j = std::max(i - 1, 0); j < size; ++j) matrix[i][j] = random.uniform(-1, 1);
  }
  return matrix;
}

}  // namespace lfakit::reference
