#include "reference/dense_cycle.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "solvers/multigrid.hpp"
#include "support/linalg/dense.hpp"
#include "support/linalg/elimination.hpp"
#include "support/random.hpp"

namespace lfakit::reference {
namespace {

using namespace detail;

constexpr double null_cutoff = 1e-12;  // of the norm

template <class Entry>
Blocks tabulated(int rows, int columns, const Entry& entry) {
  Blocks matrix(1, rows, columns);
  for (int i = 0; i < rows; ++i) {
    for (int j = 0; j < columns; ++j) matrix[i][j] = entry(i, j);
  }
  return matrix;
}

Blocks columns_of(const LinearOperator& map, const Grid& out, const Grid& in) {
  const auto rows = out.free_sites();
  const auto columns = in.free_sites();
  Blocks matrix(1, static_cast<int>(rows.size()), static_cast<int>(columns.size()));
  for (int j = 0; j < matrix.columns(); ++j) {
    Vector unit(in.vector_size());
    Vector image(out.vector_size());
    unit[in.index(columns[j])] = 1;
    map.apply(unit, image);
    for (int i = 0; i < matrix.rows(); ++i) matrix[i][j] = image[out.index(rows[i])];
  }
  return matrix;
}

SparseMatrix compressed(const Blocks& matrix) {
  SparseMatrix result{.column_count = matrix.columns()};
  for (int i = 0; i < matrix.rows(); ++i) {
    for (int j = 0; j < matrix.columns(); ++j) {
      if (matrix[i][j] == 0) continue;
      result.columns.push_back(j);
      result.values.push_back(matrix[i][j]);
    }
    result.row_starts.push_back(std::ssize(result.values));
  }
  return result;
}

/// Whether the place of j comes before (-1), with (0) or after (1) that of i, x fastest. Along a
/// periodic axis the shorter way counts. `skipped` is the axis of a line.
int place_in_sweep(const DenseProblem& problem, int i, int j, int skipped) {
  for (int axis = 2; axis >= 0 && !problem.points.empty(); --axis) {
    double step = problem.points[j][axis] - problem.points[i][axis];
    if (problem.is_periodic[axis]) step = std::remainder(step, 1.0);
    if (axis != skipped && std::abs(step) > 1e-9) return step < 0 ? -1 : 1;
  }
  return 0;
}

/// omega (D + share L)^-1
Blocks splitting_inverse(const DenseProblem& problem, const DenseCycle& cycle) {
  const bool has_lines = cycle.relax.starts_with("line");
  const bool has_blocks = has_lines || cycle.relax.starts_with("collective");
  const double share = cycle.relax.ends_with("gauss-seidel") ? cycle.omega : 0;
  const int n = problem.matrix.rows();
  const Blocks splitting = tabulated(n, n, [&](int i, int j) {
    int place = place_in_sweep(problem, i, j, has_lines ? cycle.axis : -1);
    if (place == 0 && !has_blocks)
      place = problem.points.empty() ? j - i : problem.fields[j] - problem.fields[i];
    return problem.matrix[i][j] * (place == 0 ? 1 : place < 0 ? share : 0);
  });
  return cycle.omega * inverse(splitting).value();
}

Blocks incomplete_inverse(const Blocks& matrix) {
  const int n = matrix.rows();
  Blocks factors = matrix;
  for (int i = 0; i < n; ++i) {
    for (int k = 0; k < i; ++k) {
      if (matrix[i][k] == 0) continue;
      factors[i][k] /= factors[k][k];
      for (int j = k + 1; j < n; ++j)
        factors[i][j] -= matrix[i][j] == 0 ? 0 : factors[i][k] * factors[k][j];
    }
  }
  const Blocks lower = tabulated(n, n, [&](int i, int j) {
    return j < i ? factors[i][j] : j == i ? 1 : 0;
  });
  const Blocks upper = tabulated(n, n, [&](int i, int j) { return j < i ? 0 : factors[i][j]; });
  return inverse(lower * upper).value();
}

Blocks l1_inverse(const Blocks& matrix) {
  return tabulated(matrix.rows(), matrix.rows(), [&](int i, int j) {
    double sum = 0;
    for (int k = 0; k < matrix.rows() && i == j; ++k) sum += std::abs(matrix[i][k]);
    return i == j ? 1 / sum : 0;
  });
}

/// V^T (V K V^T)^-1 V for the patch of each constraint, and then for each unknown that is in none.
std::vector<Blocks> patch_solves(const DenseProblem& problem, std::vector<int>& holders) {
  const Blocks& k = problem.matrix;
  std::vector<Blocks> solves;
  const auto add = [&](const std::vector<int>& patch) {
    const Blocks v = tabulated(static_cast<int>(patch.size()), k.rows(),
                               [&](int i, int j) { return patch[i] == j ? 1.0 : 0.0; });
    solves.push_back(transposed(v) * (inverse(v * k * transposed(v)).value() * v));
    for (const int member : patch) ++holders[member];
  };
  holders.assign(k.rows(), 0);
  for (int p = 0; p < k.rows(); ++p) {
    std::vector<int> patch{p};
    for (int j = 0; j < k.rows(); ++j) {
      if (k[p][j] != 0 && !problem.is_constraint[j]) patch.push_back(j);
    }
    if (problem.is_constraint[p]) add(patch);
  }
  for (int i = 0; i < k.rows(); ++i) {
    if (holders[i] == 0) add({i});
  }
  return solves;
}

Blocks vanka_inverse(const DenseProblem& problem, const DenseCycle& cycle) {
  const int n = problem.matrix.rows();
  const bool is_additive = cycle.relax == "vanka";
  std::vector<int> holders;
  Blocks sum(1, n, n);
  for (const Blocks& solve : patch_solves(problem, holders))
    sum.add(cycle.omega, is_additive ? solve : solve - solve * problem.matrix * sum);
  return tabulated(n, n, [&](int i, int j) { return sum[i][j] / (is_additive ? holders[i] : 1); });
}

/// With alpha = beta = 1, and one Jacobi sweep on the Schur complement.
Blocks saddle_inverse(const DenseProblem& problem, bool is_uzawa) {
  const Blocks& k = problem.matrix;
  const int n = k.rows();
  const auto diagonal = [&](bool on_constraints, const auto& value) {
    return tabulated(n, n, [&](int i, int j) {
      return i == j && problem.is_constraint[i] == on_constraints ? value(i) : 0.0;
    });
  };
  const Blocks d_inverse = diagonal(false, [&](int i) { return 1 / k[i][i]; });
  const Blocks schur = k * (d_inverse * k) - k;
  const Blocks identity = Blocks::identity(1, n);
  const Blocks dp =
      diagonal(true, [&](int i) { return 1 / schur[i][i]; }) * (k * d_inverse - identity);
  return d_inverse * (is_uzawa ? identity : identity - k * dp) + dp;
}

Blocks approximate_inverse(const DenseProblem& problem, const DenseCycle& cycle) {
  if (cycle.relax == "ilu") return cycle.omega * incomplete_inverse(problem.matrix);
  if (cycle.relax == "l1-jacobi") return cycle.omega * l1_inverse(problem.matrix);
  if (cycle.relax.ends_with("vanka")) return vanka_inverse(problem, cycle);
  if (cycle.relax == "braess-sarazin" || cycle.relax == "uzawa")
    return cycle.omega * saddle_inverse(problem, cycle.relax == "uzawa");
  return splitting_inverse(problem, cycle);
}

}  // namespace

DenseProblem dense_problem(const Model& model, const MeshOptions& mesh) {
  const MeshLevels levels(model, {.pre = 0, .post = 0, .coarse = CoarseOperator::galerkin}, mesh);
  const Grid& grid = levels.grid();
  DenseProblem problem{columns_of(levels.op(), grid, grid),
                       columns_of(*levels.level(0).restriction, levels.grid(1), grid),
                       columns_of(*levels.level(0).prolongation, grid, levels.grid(1))};
  for (const Site& site : grid.free_sites()) {
    problem.fields.push_back(grid.layout()[site.point].field);
    problem.is_constraint.push_back(grid.layout().is_constraint(site.point));
    problem.points.push_back(grid.layout().position(site) / grid.size());
  }
  for (int axis = 0; axis < model.dimension(); ++axis)
    problem.is_periodic[axis] = grid.domain().is_periodic(axis);
  return problem;
}

DenseProblem shuffled(const DenseProblem& problem, std::uint64_t seed) {
  const int n = problem.matrix.rows();
  Random random(seed);
  std::vector<int> order(n);
  std::iota(order.begin(), order.end(), 0);
  std::vector<double> signs(n);
  for (int i = 0; i < n; ++i) {
    std::swap(order[i], order[static_cast<int>(random.uniform(0, i + 1))]);
    signs[i] = random.uniform() < 0.5 ? -1 : 1;
  }
  const Blocks prolongation = tabulated(n, problem.prolongation.columns(), [&](int i, int j) {
    return signs[i] * problem.prolongation[order[i]][j];
  });
  DenseProblem result{tabulated(n, n,
                                [&](int i, int j) {
                                  return signs[i] * signs[j] * problem.matrix[order[i]][order[j]];
                                }),
                      transposed(prolongation), prolongation};
  for (const int old : order) {
    result.fields.push_back(problem.fields[old]);
    result.is_constraint.push_back(problem.is_constraint[old]);
  }
  return result;
}

Matrices as_matrices(const DenseProblem& problem) {
  Matrices matrices{compressed(problem.matrix), {compressed(problem.prolongation)}};
  for (std::size_t i = 0; i < problem.fields.size(); ++i)
    matrices.fields.push_back(problem.is_constraint[i] ? "p"
                                                       : "u" + std::to_string(problem.fields[i]));
  return matrices;
}

double dense_factor(const DenseProblem& problem, const DenseCycle& cycle) {
  const Blocks& k = problem.matrix;
  const Blocks identity = Blocks::identity(1, k.rows());
  const Blocks sweep = identity - approximate_inverse(problem, cycle) * k;
  const Blocks coarse = problem.restriction * (k * problem.prolongation);
  Blocks error =
      identity - problem.prolongation * (pseudoinverse(coarse, null_cutoff * coarse.norm()) *
                                         (problem.restriction * k));
  for (int count = 0; count < cycle.pre; ++count) error = error * sweep;
  for (int count = 0; count < cycle.post; ++count) error = sweep * error;
  // K^+ K projects onto the complement of the null space.
  const Blocks projector = pseudoinverse(k, null_cutoff * k.norm()) * k;
  return std::abs(eigenvalues(projector * error).front());
}

}  // namespace lfakit::reference
