#include "reference/plain_solver.hpp"

#include <Eigen/LU>
#include <Eigen/QR>
#include <Eigen/SparseCore>
#include <utility>

#include "solvers/flow/flow_problem.hpp"
#include "solvers/mesh_check.hpp"
#include "solvers/multigrid.hpp"

namespace lfakit::reference {
namespace {

using namespace detail;
using Sparse = Eigen::SparseMatrix<double, Eigen::RowMajor>;
using Triplets = std::vector<Eigen::Triplet<double>>;
using Eigen::VectorXd;

struct Numbering {
  explicit Numbering(const Grid& own)
      : grid(&own), sites(own.free_sites()), numbers(own.vector_size(), -1) {
    for (int i = 0; i < size(); ++i) numbers[own.index(sites[i])] = i;
  }
  [[nodiscard]] int size() const { return static_cast<int>(sites.size()); }
  /// -1 unless the unknown is free.
  [[nodiscard]] int of(const Site& site) const {
    return grid->is_free(site) ? numbers[grid->index(site)] : -1;
  }

  const Grid* grid;
  std::vector<Site> sites;
  std::vector<int> numbers;
};

Sparse from_triplets(int rows, int columns, const Triplets& triplets) {
  Sparse matrix(rows, columns);
  matrix.setFromTriplets(triplets.begin(), triplets.end());
  return matrix;
}

Sparse assembled(const Rows& rows, const Numbering& out, const Numbering& in) {
  Triplets triplets;
  for (int i = 0; i < out.size(); ++i) {
    for (const Entry& entry : *rows.at(out.sites[i])) {
      if (const int j = in.of(rows.column(out.sites[i], entry)); j >= 0)
        triplets.emplace_back(i, j, entry.value);
    }
  }
  return from_triplets(out.size(), in.size(), triplets);
}

/// sum of V^T W (V K V^T)^-1 V, as one sparse matrix: far quicker to apply than patch by patch.
Sparse vanka_matrix(const Sparse& k, const Numbering& unknowns) {
  const Layout& layout = unknowns.grid->layout();
  Patch around = layout.sites_within(0, {-1, -1, 0}, {1, 1, 0});
  for (const Site& site : layout.sites_within(1, {-1, -1, 0}, {1, 1, 0})) around.push_back(site);
  VectorXd holders = VectorXd::Zero(k.rows());
  Sparse sum(k.rows(), k.cols());
  Triplets triplets;
  for (int p = 0; p < unknowns.size(); ++p) {
    if (!layout.is_constraint(unknowns.sites[p].point)) continue;
    std::vector<int> patch{p};
    for (const Site& site : around) {
      if (const int i = unknowns.of({site.point, unknowns.sites[p].tile + site.tile}); i >= 0)
        patch.push_back(i);
    }
    const int size = static_cast<int>(patch.size());
    const Eigen::MatrixXd inverse =
        Eigen::MatrixXd::NullaryExpr(
            size, size, [&](Eigen::Index i, Eigen::Index j) { return k.coeff(patch[i], patch[j]); })
            .eval()
            .inverse();
    for (int i = 0; i < size; ++i) {
      holders[patch[i]] += 1;
      for (int j = 0; j < size; ++j) triplets.emplace_back(patch[i], patch[j], inverse(i, j));
    }
    if (triplets.size() > 10'000'000)
      sum += from_triplets(unknowns.size(), unknowns.size(), std::exchange(triplets, {}));
  }
  return holders.cwiseInverse().asDiagonal() *
         (sum + from_triplets(unknowns.size(), unknowns.size(), triplets));
}

struct SparseLevel {
  Sparse k, prolongation, restriction, vanka, b, g;
  VectorXd d_inverse, s_inverse;
  StepWeights weights;

  void prepare(const Numbering& unknowns, bool with_vanka) {
    if (with_vanka) {
      vanka = vanka_matrix(k, unknowns);
      return;
    }
    const auto reciprocals = [](const VectorXd& x) -> VectorXd {
      return x.unaryExpr([](double a) { return a == 0 ? 0 : 1 / a; });
    };
    d_inverse = reciprocals(k.diagonal());
    b = k;
    b.prune([&](Eigen::Index row, Eigen::Index, double) { return d_inverse[row] == 0; });
    g = b.transpose();
    s_inverse = reciprocals(b.cwiseAbs2() * d_inverse);
  }

  [[nodiscard]] VectorXd correction(const VectorXd& r) const {
    if (vanka.size() > 0) return weights.omega * (vanka * r);
    const VectorXd dp = weights.beta * s_inverse.cwiseProduct(b * d_inverse.cwiseProduct(r).eval() -
                                                              weights.alpha * r);
    return weights.omega * (d_inverse.cwiseProduct(r - g * dp) / weights.alpha + dp);
  }
};

}  // namespace

struct PlainStepSolver::Levels {
  Cycle method;
  double tau = 1;
  std::vector<SparseLevel> levels;
  Eigen::MatrixXd coarsest_inverse;
  VectorXd right_side;

  /// An empty x is zero.
  void cycle(std::size_t index, VectorXd& x, const VectorXd& b) const {
    if (index + 1 == levels.size()) {
      x = coarsest_inverse * b;
      return;
    }
    const SparseLevel& level = levels[index];
    const auto residual = [&]() -> VectorXd {
      return x.size() == 0 ? b : VectorXd(b - level.k * x);
    };
    const auto add = [&](const VectorXd& step) { x = x.size() == 0 ? step : VectorXd(x + step); };
    for (int sweep = 0; sweep < (index == 0 ? method.pre : 1); ++sweep)
      add(level.correction(residual()));
    const VectorXd defect = index == 0 ? residual() : VectorXd(level.restriction * residual());
    const bool twice = method.shape == Shape::W && index + 2 < levels.size();
    VectorXd coarse;
    for (int visit = 0; visit < (index == 0 ? method.gamma : twice ? 2 : 1); ++visit)
      cycle(index + 1, coarse, defect);
    add(index == 0 ? VectorXd(tau * coarse) : VectorXd(level.prolongation * coarse));
    for (int sweep = 0; sweep < (index == 0 ? method.post : 1); ++sweep)
      add(level.correction(residual()));
  }
};

PlainStepSolver::PlainStepSolver(const Cycle& cycle, const Weights& weights, int cells) {
  const Model model = gallery::stokes();
  const MeshOptions mesh{Problem::step, cells};
  const LevelRows rows(model, cycle, mesh);
  const CycleWeights resolved = resolve_weights(rows.hierarchy, weights);
  auto built = std::make_shared<Levels>(Levels{
      cycle, resolved.levels[0].scale, std::vector<SparseLevel>(rows.levels.size()), {}, {}});
  const std::vector<Numbering> unknowns(rows.grids.begin(), rows.grids.end());
  for (std::size_t i = 0; i < unknowns.size(); ++i) {
    SparseLevel& level = built->levels[i];
    if (i < 2) {
      level.k = assembled(rows.levels[i].op, unknowns[i], unknowns[i]);
    } else {
      SparseLevel& fine = built->levels[i - 1];
      fine.prolongation = assembled(*rows.levels[i - 1].prolongation, unknowns[i - 1], unknowns[i]);
      fine.restriction = fine.prolongation.transpose();
      level.k = Sparse(fine.restriction * fine.k * fine.prolongation).pruned(1.0, 1e-14);
    }
    if (!resolved.levels[i].steps.empty()) level.weights = resolved.levels[i].steps[0];
    level.prepare(unknowns[i], std::holds_alternative<Vanka>(*cycle.relaxation));
  }
  built->coarsest_inverse = Eigen::MatrixXd(built->levels.back().k).inverse();

  const SolveOptions problem = complete_flow_options(model, {});
  const Grid& grid = rows.grids[0];
  built->right_side = VectorXd::Zero(unknowns[0].size());
  for (int i = 0; i < unknowns[0].size(); ++i) {
    for (const Entry& entry : *rows.levels[0].op.at(unknowns[0].sites[i])) {
      const Site column = rows.levels[0].op.column(unknowns[0].sites[i], entry);
      if (grid.is_free(column)) continue;
      built->right_side[i] -= entry.value * boundary_value(problem, grid.layout(),
                                                           tile_size(model, grid, mesh), column);
    }
  }
  levels_ = built;
}

std::vector<double> PlainStepSolver::apply(const std::vector<double>& b) const {
  VectorXd x;
  levels_->cycle(0, x, Eigen::Map<const VectorXd>(b.data(), std::ssize(b)));
  return {x.begin(), x.end()};
}

int PlainStepSolver::solve(double tolerance) const {
  constexpr int most = 20;
  const Sparse& k = levels_->levels[0].k;
  const VectorXd& b = levels_->right_side;
  std::vector<VectorXd> basis{b.normalized()};
  std::vector<VectorXd> directions;
  Eigen::MatrixXd h = Eigen::MatrixXd::Zero(most + 1, most);
  for (int j = 0; j < most; ++j) {
    levels_->cycle(0, directions.emplace_back(), basis[j]);
    VectorXd w = k * directions[j];
    for (int i = 0; i <= j; ++i) w -= (h(i, j) = basis[i].dot(w)) * basis[i];
    basis.emplace_back(w / (h(j + 1, j) = w.norm()));
    const Eigen::MatrixXd used = h.topLeftCorner(j + 2, j + 1);
    const VectorXd target = b.norm() * VectorXd::Unit(j + 2, 0);
    const VectorXd y = used.householderQr().solve(target);
    if ((used * y - target).norm() >= tolerance) continue;
    VectorXd x = VectorXd::Zero(b.size());
    for (int i = 0; i <= j; ++i) x += y[i] * directions[i];
    if ((b - k * x).norm() < tolerance) return j + 1;
  }
  return -1;
}

}  // namespace lfakit::reference
