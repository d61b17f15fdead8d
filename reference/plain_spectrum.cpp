#include "reference/plain_spectrum.hpp"

#include <Eigen/Eigenvalues>
#include <cmath>
#include "lfakit/eigen.hpp"

namespace lfakit::reference {

Extremes plain_extremes(const Symbol& symbol) {
  const auto moduli = [](const Eigen::MatrixXcd& matrix) -> Eigen::VectorXd {
    return Eigen::ComplexEigenSolver<Eigen::MatrixXcd>(matrix, false).eigenvalues().cwiseAbs();
  };
  const Eigen::MatrixXcd error = as_eigen(symbol);
  const Eigen::VectorXd spectrum =
      moduli(Eigen::MatrixXcd::Identity(symbol.size, symbol.size) - error);
  return {std::sqrt(moduli(error.adjoint() * error).maxCoeff()), spectrum.minCoeff(),
          spectrum.maxCoeff()};
}

}  // namespace lfakit::reference
