#include "reference/plain_analysis.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/LU>
#include <algorithm>
#include <numbers>

#include "lfa/symbol/relaxation_symbol.hpp"
#include "lfa/symbol/stencil_symbol.hpp"
#include "method/expression/operand_stencils.hpp"

namespace lfakit::reference {
namespace {

using namespace detail;
using std::numbers::pi;
using Matrix = Eigen::MatrixXcd;
using ByRows = Eigen::Matrix<Complex, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

constexpr int types = 9;
constexpr int pressure = 8;

Eigen::VectorXcd eigenvalues_of(const Matrix& matrix) {
  const Eigen::ComplexEigenSolver<Matrix> solver(matrix, false);
  if (solver.info() != Eigen::Success) throw ComputationError("the plain eigensolver failed");
  return solver.eigenvalues();
}

Matrix block_of(const StencilSymbol& symbol, const Real3& theta) {
  return Eigen::Map<const ByRows>(symbol.at(theta).data(), types, types);
}

Matrix power(const Matrix& matrix, int exponent) {
  Matrix result = exponent == 0 ? Matrix::Identity(matrix.rows(), matrix.cols()) : matrix;
  for (int i = 1; i < exponent; ++i) result *= matrix;
  return result;
}

Real3 alias(int k) { return {k % 2 == 1 ? pi : 0, k >= 2 ? pi : 0, 0}; }

struct PlainLevel {
  PlainLevel(const Level& level, const LevelWeights& own)
      : op(level.stencil, level),
        weights(own.steps.empty() ? StepWeights() : own.steps[0]),
        diagonals(diagonal(level.stencil, types)) {
    if (!level.relaxers.empty() && !level.relaxers[0].scheme.saddle) {
      const PatchInverse patches{{}, level.relaxers[0].scheme.colourable.patches};
      vanka.emplace(OperandStencils(level.layout, level.stencil).form(patches), level);
    }
    for (const Entry& entry : row_of(level.stencil, pressure))
      schur += entry.value * entry.value / diagonals[entry.column];
  }

  [[nodiscard]] Matrix braess_sarazin(const Matrix& k) const {
    Matrix d_inverse = Matrix::Zero(types, types);
    for (int i = 0; i < pressure; ++i) d_inverse(i, i) = 1 / diagonals[i];
    Matrix dp = k.row(pressure) * d_inverse;
    dp(0, pressure) = -weights.alpha;
    dp *= weights.beta / schur;
    Matrix update =
        d_inverse * (Matrix::Identity(types, types) - k.col(pressure) * dp) / weights.alpha;
    update.row(pressure) = dp;
    return update;
  }

  /// K and S, 36 x 36.
  [[nodiscard]] std::pair<Matrix, Matrix> on_harmonics(const Real3& theta) const {
    Matrix k = Matrix::Zero(4 * types, 4 * types);
    Matrix m = k;
    for (int i = 0; i < 4; ++i) {
      const Matrix own = block_of(op, theta + alias(i));
      k.block(i * types, i * types, types, types) = own;
      m.block(i * types, i * types, types, types) =
          vanka ? block_of(*vanka, theta + alias(i)) : braess_sarazin(own);
    }
    return {k, Matrix::Identity(4 * types, 4 * types) - weights.omega * m * k};
  }

  StencilSymbol op;
  StepWeights weights;
  std::vector<double> diagonals;
  double schur = 0;
  std::optional<StencilSymbol> vanka;
};

}  // namespace

std::vector<Complex> plain_eigenvalues(const Symbol& symbol) {
  const Eigen::VectorXcd found =
      eigenvalues_of(Eigen::Map<const ByRows>(symbol.values.data(), symbol.size, symbol.size));
  std::vector<Complex> values(found.begin(), found.end());
  std::sort(values.begin(), values.end(),
            [](Complex a, Complex b) { return std::abs(a) > std::abs(b); });
  return values;
}

struct PlainStokes::Parts {
  Cycle cycle;
  double tau;
  PlainLevel high, low;
  StencilSymbol restriction;
};

PlainStokes::PlainStokes(const Cycle& cycle, const Weights& weights) {
  const Hierarchy hierarchy = make_hierarchy(gallery::stokes(), cycle, 1);
  const CycleWeights resolved = resolve_weights(hierarchy, weights);
  const auto& levels = hierarchy.levels;
  parts_ = std::make_shared<Parts>(Parts{cycle,
                                         resolved.levels[0].scale,
                                         {levels[0], resolved.levels[0]},
                                         {levels[1], resolved.levels[1]},
                                         {levels[1].transfers.restriction, levels[2], levels[1]}});
}

Symbol PlainStokes::symbol(double theta_x, double theta_y) const {
  const Real3 theta{theta_x, theta_y, 0};
  const auto [k0, s0] = parts_->high.on_harmonics(theta);
  const auto [k1, s1] = parts_->low.on_harmonics(theta);
  Matrix r(types, 4 * types);
  for (int i = 0; i < 4; ++i) {
    r.middleCols(i * types, types) = block_of(parts_->restriction, theta + alias(i));
    for (int row = 0; row < types; ++row) {
      const Real3 shift = alias(i) * parts_->restriction.rows()[row].position;
      r.block(row, i * types, 1, types) *= std::polar(1.0, shift[0] + shift[1]);
    }
  }
  const Matrix p = r.adjoint();
  const Matrix identity = Matrix::Identity(4 * types, 4 * types);
  const Matrix g = s1 * (identity - p * Matrix(r * k1 * p).partialPivLu().solve(r * k1)) * s1;
  const Matrix correction = identity - parts_->tau * (identity - power(g, parts_->cycle.gamma)) *
                                           k1.partialPivLu().solve(k0);
  const ByRows e = power(s0, parts_->cycle.post) * correction * power(s0, parts_->cycle.pre);
  return {4 * types, {e.data(), e.data() + e.size()}};
}

double PlainStokes::sampled_factor(int count) const {
  double largest = 0;
  for (const Index3& j : box({count, count, 1})) {
    const Symbol e = symbol(pi * ((j[0] + 0.5) / count - 0.5), pi * ((j[1] + 0.5) / count - 0.5));
    largest = std::max(largest, std::abs(plain_eigenvalues(e).front()));
  }
  return largest;
}

double plain_poisson_factor(double omega, int grid) {
  const auto laplacian = [](const Real3& theta) {
    return 4 - 2 * std::cos(theta[0]) - 2 * std::cos(theta[1]);
  };
  double largest = 0;
  for (const Index3& j : box({grid / 2, grid / 2, 1})) {
    const Real3 theta{2 * pi * (j[0] + 0.5) / grid, 2 * pi * (j[1] + 0.5) / grid, 0};
    Eigen::Matrix4cd k = Eigen::Matrix4cd::Zero();
    Eigen::Vector4cd p;
    for (int i = 0; i < 4; ++i) {
      const Real3 own = theta + alias(i);
      k(i, i) = laplacian(own);
      p(i) = (1 + std::cos(own[0])) * (1 + std::cos(own[1])) / 4;
    }
    const Eigen::Matrix4cd s = Eigen::Matrix4cd::Identity() - omega / 4 * k;
    const Eigen::Matrix4cd e =
        s * (Eigen::Matrix4cd::Identity() - p * p.adjoint() * k / (laplacian(2 * theta) / 4)) * s;
    largest = std::max(largest, eigenvalues_of(e).cwiseAbs().maxCoeff());
  }
  return largest;
}

}  // namespace lfakit::reference
