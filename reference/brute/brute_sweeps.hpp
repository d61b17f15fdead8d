// The relaxations that have a type, and the parts that all are built from.
#pragma once

#include <algorithm>
#include <functional>
#include <map>
#include <string>
#include <vector>
#include "reference/brute/brute_relaxation.hpp"
#include "reference/brute/brute_search.hpp"
#include "reference/brute/brute_stencil.hpp"

namespace lfakit::reference::brute {

using Modes = std::vector<Harmonic>;

struct Unknown {
  PerAxis point{};
  int field = 0;
};

inline PerAxis cube(int side, int dimension) {
  return {side, dimension > 1 ? side : 1, dimension > 2 ? side : 1};
}

inline Sweep in_turn(const std::vector<Sweep>& passes) {
  return [passes](const Modes& modes, const Dense& k) {
    Dense result = passes[0](modes, k);
    for (std::size_t i = 1; i < passes.size(); ++i) result = passes[i](modes, k) * result;
    return result;
  };
}

/// A relaxation that keeps harmonics apart, from its S on one of them.
inline Sweep mode_by_mode(const std::function<Dense(const Harmonic&, const Dense&)>& on_mode) {
  return [on_mode](const Modes& modes, const Dense& k) {
    const int fields = k.rows() / static_cast<int>(modes.size());
    Dense result(k.rows(), k.rows());
    Dense block(fields, fields);
    for (int m = 0; m < std::ssize(modes); ++m) {
      for (int i = 0; i < fields; ++i) {
        for (int j = 0; j < fields; ++j) block(i, j) = k(m * fields + i, m * fields + j);
      }
      result.add(on_mode(modes[m], block), 1, m * fields, m * fields);
    }
    return result;
  };
}

struct SweepBuilder {
  const RandomCase& problem;
  const Operator& op;
  PerAxis tile;
  Real omega;
  Real alpha;
  Real beta;

  [[nodiscard]] std::vector<Unknown> box(const PerAxis& sides, int first, int fields) const {
    std::vector<Unknown> unknowns;
    for (PerAxis point : points_in(sides)) {
      for (int axis = 0; axis < problem.dimension; ++axis) point[axis] += first;
      for (int field = 0; field < fields; ++field) unknowns.push_back({point, field});
    }
    return unknowns;
  }

  /// omega W K_patch^-1, where W divides by the copies of the patch that hold an unknown.
  [[nodiscard]] Dense patch_solver(const std::vector<Unknown>& patch, const PerAxis& period,
                                   bool diagonal_only) const {
    const int size = static_cast<int>(patch.size());
    Dense matrix(size, size);
    Dense shares(size, size);
    for (int i = 0; i < size; ++i) {
      int copies = 0;
      for (int j = 0; j < size; ++j) {
        PerAxis offset{};
        bool is_copy = patch[i].field == patch[j].field;
        for (int axis = 0; axis < 3; ++axis) {
          offset[axis] = patch[j].point[axis] - patch[i].point[axis];
          is_copy &= offset[axis] % period[axis] == 0;
        }
        copies += is_copy ? 1 : 0;
        if (i == j || !diagonal_only)
          matrix(i, j) = op.entry(offset, patch[i].field, patch[j].field);
      }
      shares(i, i) = omega / copies;
    }
    return shares * solve(matrix, Dense::identity(size));
  }

  /// Solves on a patch and on its copies, `period` apart, all at once: S = I - F^H solver F K over
  /// the cells of a period, where F holds the modes' values on the patch. Only modes that alias on
  /// the lattice of the copies are coupled.
  [[nodiscard]] Sweep on_patches(const std::vector<Unknown>& patch, const PerAxis& period,
                                 bool diagonal_only = false) const {
    std::map<PerAxis, std::vector<int>> aliases;
    int count = 0;
    for (PerAxis index : points_in(tile)) {
      for (int axis = 0; axis < 3; ++axis) index[axis] %= tile[axis] / period[axis];
      aliases[index].push_back(count++);
    }
    return [patch, aliases, fields = op.fields(),
            solver = patch_solver(patch, period, diagonal_only)](const Modes& modes,
                                                                 const Dense& k) {
      Dense update(k.rows(), k.rows());
      for (const auto& [index, group] : aliases) {
        const int size = static_cast<int>(group.size());
        Dense values(solver.rows(), size * fields);
        for (int i = 0; i < solver.rows(); ++i) {
          for (int m = 0; m < size; ++m)
            values(i, m * fields + patch[i].field) = modes[group[m]].phase(patch[i].point);
        }
        const Dense local = adjoint(values) * (solver * values);
        for (int i = 0; i < size * fields; ++i) {
          for (int j = 0; j < size * fields; ++j) {
            update(group[i / fields] * fields + i % fields,
                   group[j / fields] * fields + j % fields) = local(i, j) / static_cast<Real>(size);
          }
        }
      }
      return Dense::identity(k.rows()) - update * k;
    };
  }

  /// S = I - damping (K - N)^-1 K, where N has `share(offset, row, column)` of each entry. K - N is
  /// small only if N is, so this keeps the digits that a sum over the kept entries would lose.
  [[nodiscard]] Sweep splitting(const std::function<Real(const PerAxis&, int, int)>& share,
                                Real damping) const {
    auto rest = op.stencil();
    for (auto& [offset, block] : rest) {
      for (int i = 0; i < block.rows(); ++i) {
        for (int j = 0; j < block.rows(); ++j) block(i, j) *= share(offset, i, j);
      }
    }
    return mode_by_mode([rest, damping](const Harmonic& mode, const Dense& k) {
      Dense kept = k;
      for (const auto& [offset, block] : rest) kept.add(block, -mode.phase(offset));
      return Dense::identity(k.rows()) - damping * solve(kept, k);
    });
  }

  /// D^-1 for the first `fields` fields, and zero for the others.
  [[nodiscard]] Dense inverse_diagonal(int fields) const {
    Dense result(op.fields(), op.fields());
    for (int i = 0; i < fields; ++i) result(i, i) = Real{1} / op.entry({}, i, i);
    return result;
  }

  [[nodiscard]] std::vector<Unknown> vanka_patch(const std::string& name) const {
    const int dimension = problem.dimension;
    if (name == "pressure") {
      auto patch = box(cube(3, dimension), -1, op.fields() - 1);
      patch.push_back({{}, op.fields() - 1});
      return patch;
    }
    if ((name == "cell") == problem.cell_centred) return box({1, 1, 1}, 0, op.fields());
    return box(cube(2, dimension), problem.cell_centred ? -1 : 0, op.fields());
  }

  /// The velocity has Gauss-Seidel passes of these signs, or with 0 the diagonal.
  [[nodiscard]] Sweep saddle(int schur_sweeps, bool updates_velocity,
                             const std::vector<int>& signs = {0}) const {
    const int p = op.fields() - 1;
    const Dense d_inverse = inverse_diagonal(p);
    Number schur_diagonal = -alpha * op.entry({}, p, p);
    for (const auto& [offset, block] : op.stencil()) {
      for (int u = 0; u < p; ++u)
        schur_diagonal +=
            block(p, u) * d_inverse(u, u) * op.entry({-offset[0], -offset[1], -offset[2]}, u, p);
    }
    Dense velocities(p + 1, p);
    Dense pressure(p + 1, 1);
    velocities.add(Dense::identity(p), 1);
    pressure(p, 0) = 1;
    std::vector<BlockStencil> triangles(signs.size());
    for (std::size_t k = 0; k < signs.size(); ++k) triangles[k] = triangle(op.stencil(), signs[k]);
    return mode_by_mode([=, omega_here = omega, alpha_here = alpha, step = beta / schur_diagonal](
                            const Harmonic& mode, const Dense& k) {
      // Each row is a linear form in the residual.
      Dense m(p + 1, p + 1);
      for (const BlockStencil& own : triangles)
        m = m + velocities * solve(adjoint(velocities) * symbol_of(own, mode) * velocities,
                                   adjoint(velocities) * (Dense::identity(p + 1) - k * m));
      const Dense right_side = adjoint(pressure) * (k * m - alpha_here * Dense::identity(p + 1));
      const Number schur = (right_side * k * pressure)(0, 0);
      Number gain = schur_sweeps == exact ? Real{1} / schur : 0;
      for (int sweep = 0; sweep < schur_sweeps; ++sweep) gain += step * (Real{1} - schur * gain);
      const Dense dp = gain * (pressure * right_side);
      const Dense update = dp + (1 / alpha_here) * (updates_velocity ? m - m * k * dp : m);
      return Dense::identity(p + 1) - omega_here * (update * k);
    });
  }

  Sweep operator()(const Jacobi&) const {
    return on_patches(box({1, 1, 1}, 0, op.fields()), {1, 1, 1}, true);
  }

  Sweep operator()(const CollectiveJacobi&) const {
    return on_patches(box({1, 1, 1}, 0, op.fields()), {1, 1, 1});
  }

  Sweep operator()(const BlockJacobi&) const {
    const PerAxis sides = sweep_period(problem);
    return on_patches(box(sides, 0, op.fields()), sides);
  }

  Sweep operator()(const LineJacobi& settings) const {
    std::vector<Sweep> passes;
    for (const int axis : settings.axes) {
      const auto off_line = [axis](PerAxis offset, int, int) {
        offset[axis] = 0;
        return offset == PerAxis{} ? 0 : 1;
      };
      passes.push_back(splitting(off_line, omega));
    }
    return in_turn(passes);
  }

  /// K - N = D / omega + L
  Sweep operator()(const GaussSeidel& settings) const {
    const auto pass = [this](bool forward) {
      const auto not_yet_visited = [this, forward](const PerAxis& offset, int row, int column) {
        const std::array<int, 4> place{offset[2], offset[1], offset[0], column - row};
        const std::array<int, 4> own{};
        return place == own ? 1 - 1 / omega : (place > own) == forward ? 1 : 0;
      };
      return splitting(not_yet_visited, 1);
    };
    if (settings.direction == GaussSeidel::Direction::symmetric)
      return in_turn({pass(true), pass(false)});
    return pass(settings.direction == GaussSeidel::Direction::forward);
  }

  Sweep operator()(const RedBlack&) const {
    const PerAxis period = sweep_period(problem);
    std::array<std::vector<Unknown>, 2> colours;
    for (const Unknown& u : box(period, 0, op.fields()))
      colours[(u.point[0] + u.point[1] + u.point[2]) % 2].push_back(u);
    return in_turn({on_patches(colours[0], period, true), on_patches(colours[1], period, true)});
  }

  /// S = (1 - omega) I + omega q(x(D^-1 K)) / q(x(0)), where x takes the interval to [-1, 1]. Both
  /// kinds have q_(n+1) = 2 x q_n - q_(n-1); q_1 is x for the first and 2 x + 1 for the fourth.
  Sweep operator()(const Chebyshev& settings) const {
    const Dense d_inverse = inverse_diagonal(op.fields());
    const auto jacobi_radius = [&](const Frequency& theta) {
      const auto at = [&](Real sign) {
        return spectral_radius(
            d_inverse *
            symbol_of(op.stencil(), harmonics({sign * theta[0], sign * theta[1], sign * theta[2]},
                                              {1, 1, 1})[0]));
      };
      return is_complex(problem) ? std::max(at(1), at(-1)) : at(1);
    };
    const Real largest = search_everywhere({jacobi_radius, problem.dimension}, 2000).value;
    const bool first_kind = settings.kind == Chebyshev::Kind::first;
    const Real high = settings.upper * largest;
    const Real low = first_kind ? settings.lower * largest : 0;
    const auto polynomial = [=, order = settings.order](const Dense& argument) {
      const Dense one = Dense::identity(argument.rows());
      const Dense x = (1 / (high - low)) * ((high + low) * one - Real{2} * argument);
      Dense previous = one;
      Dense current = first_kind ? x : x + x + one;
      for (int n = 1; n < order; ++n) {
        previous = (x + x) * current - previous;
        std::swap(previous, current);
      }
      return current;
    };
    const Number at_zero = polynomial(Dense(1, 1))(0, 0);
    return mode_by_mode([=, damping = omega](const Harmonic&, const Dense& k) {
      return (1 - damping) * Dense::identity(k.rows()) +
             (damping / at_zero) * polynomial(d_inverse * k);
    });
  }

  Sweep operator()(const Vanka& settings) const {
    return on_patches(vanka_patch(settings.patch), {1, 1, 1});
  }

  Sweep operator()(const ColouredVanka& settings) const {
    const PerAxis period = sweep_period(problem);
    std::vector<Sweep> passes;
    for (const PerAxis& colour : points_in(period)) {
      auto patch = vanka_patch(settings.patch);
      for (Unknown& unknown : patch) {
        for (int axis = 0; axis < 3; ++axis) unknown.point[axis] += colour[axis];
      }
      passes.push_back(on_patches(patch, period));
    }
    return in_turn(passes);
  }

  Sweep operator()(const BraessSarazin& r) const { return saddle(r.schur_sweeps, true); }
  Sweep operator()(const Uzawa& r) const { return saddle(r.schur_sweeps, false); }
};

}  // namespace lfakit::reference::brute
