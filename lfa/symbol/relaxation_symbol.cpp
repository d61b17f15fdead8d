#include "lfa/symbol/relaxation_symbol.hpp"

#include "method/patches.hpp"
#include "support/linalg/elimination.hpp"
#include "support/parallel.hpp"

namespace lfakit::detail {
namespace {

/// Of the operator that a scheme relaxes.
struct SchemeSymbols {
  const Blocks& op;
  const std::vector<Blocks>& parts;
  bool at_zero;
};

/// I - K N: the residual that the correction N leaves.
Blocks remainder(const Blocks& op, const Blocks& correction) {
  return std::move(Blocks::identity(op.count(), op.rows()).add_product(-1, op, correction));
}

/// Follows the correction `total` by `factor step` on what it leaves.
void then_apply(Blocks& total, double factor, const Blocks& step, const Blocks& op) {
  if (total.empty()) {
    total = factor * step;
  } else {
    total.add_product(factor, step, remainder(op, total));
  }
}

Stencil inverse_diagonal(const LevelOperator& level, bool with_constraints) {
  auto values = diagonal(level.stencil, level.layout.size());
  for (int point = 0; point < level.layout.size(); ++point) {
    values[point] = with_constraints || !level.layout.is_constraint(point) ? 1 / values[point] : 0;
  }
  return diagonal_stencil(values);
}

// Patches: the weighted sum of a stage's patch inverses is itself a stencil.

std::vector<Stencil> stencils(const PatchScheme& scheme, const LevelOperator& level) {
  std::vector<Stencil> stages;
  for (const auto& patches : scheme.stages) {
    std::vector<int> holders(level.layout.size());
    for (const Patch& patch : patches) {
      for (const Site& site : patch) ++holders[site.point];
    }
    Stencil sum;
    for (const Patch& patch : patches) {
      throw_if_stopped();
      const Blocks inverse =
          patch_inverse(patch, [&](const Site& site) { return row_of(level.stencil, site.point); });
      for (int i = 0; i < inverse.rows(); ++i) {
        for (int j = 0; j < inverse.rows(); ++j) {
          sum.push_back({patch[i].point, patch[j].point, patch[j].tile - patch[i].tile,
                         inverse[i][j] / holders[patch[i].point]});
        }
      }
    }
    stages.push_back(merged(std::move(sum)));
  }
  return stages;
}

Blocks combine(const PatchScheme& /*scheme*/, const SchemeSymbols& symbols,
               const StepWeights& weights) {
  Blocks total;
  for (const Blocks& stage : symbols.parts) then_apply(total, weights.omega, stage, symbols.op);
  return total;
}

// Splittings: D, then D + L for each pass.

std::vector<Stencil> stencils(const SplittingScheme& scheme, const LevelOperator& level) {
  std::vector<Stencil> parts{filtered(level.stencil, on_diagonal)};
  for (const auto& pass : scheme.passes) {
    parts.push_back(filtered(level.stencil, [&](const Entry& entry) {
      return SplittingScheme::solves(pass, level.layout, entry);
    }));
  }
  return parts;
}

Blocks combine(const SplittingScheme& scheme, const SchemeSymbols& symbols,
               const StepWeights& weights) {
  Blocks total;
  for (std::size_t i = 0; i < scheme.passes.size(); ++i) {
    const double share = SplittingScheme::is_sweep(scheme.passes[i]) ? weights.omega : 1;
    const Blocks step = invert(share * symbols.parts[i + 1] + (1 - share) * symbols.parts[0], {});
    then_apply(total, weights.omega, step, symbols.op);
  }
  return total;
}

// Polynomials: D^-1.

std::vector<Stencil> stencils(const PolynomialScheme& /*scheme*/, const LevelOperator& level) {
  return {inverse_diagonal(level, true)};
}

Blocks combine(const PolynomialScheme& scheme, const SchemeSymbols& symbols,
               const StepWeights& weights) {
  Blocks direction = scheme.steps[0].gain * symbols.parts[0];
  Blocks total = direction;
  for (std::size_t k = 1; k < scheme.steps.size(); ++k) {
    direction *= scheme.steps[k].momentum;
    direction.add_product(scheme.steps[k].gain, symbols.parts[0], remainder(symbols.op, total));
    total.add(1, direction);
  }
  return weights.omega * std::move(total);
}

// Saddle points. Each part has the full size, with zeros outside its own rows and columns.

enum SaddlePart {
  d_inverse,
  d_inverse_g,
  b_d_inverse,
  pressure_identity,
  schur_diagonal,
  c_diagonal
};

std::vector<Stencil> stencils(const SaddleScheme& /*scheme*/, const LevelOperator& level) {
  const Layout& layout = level.layout;
  const auto block = [&](bool row, bool column) {
    return filtered(level.stencil, [&](const Entry& entry) {
      return layout.is_constraint(entry.row) == row && layout.is_constraint(entry.column) == column;
    });
  };
  std::vector<double> is_pressure(layout.size());
  for (int point = 0; point < layout.size(); ++point)
    is_pressure[point] = layout.is_constraint(point) ? 1 : 0;

  std::vector<Stencil> parts(c_diagonal + 1);
  parts[d_inverse] = inverse_diagonal(level, false);
  parts[d_inverse_g] = product(parts[d_inverse], block(false, true));
  parts[b_d_inverse] = product(block(true, false), parts[d_inverse]);
  parts[pressure_identity] = diagonal_stencil(is_pressure);
  parts[schur_diagonal] = filtered(product(parts[b_d_inverse], block(false, true)), on_diagonal);
  parts[c_diagonal] = filtered(block(true, true), on_diagonal);
  for (Entry& entry : parts[c_diagonal]) entry.value = -entry.value;
  return parts;
}

Blocks combine(const SaddleScheme& scheme, const SchemeSymbols& symbols,
               const StepWeights& weights) {
  const auto& parts = symbols.parts;
  const int size = symbols.op.rows();
  const Blocks right_side = -weights.alpha * parts[pressure_identity] + parts[b_d_inverse];
  Blocks schur;
  if (scheme.schur_sweeps != 1) schur = right_side * symbols.op * parts[pressure_identity];

  Blocks dp;
  if (scheme.schur_sweeps == exact) {
    // The velocity rows get a diagonal of the same magnitude, so that the whole can be inverted.
    const double scale = parts[schur_diagonal].block(0).norm();
    schur.add(scale, Blocks::identity(schur.count(), size) - parts[pressure_identity]);
    dp = invert(schur, symbols.at_zero ? std::optional(1e-11 * scale) : std::nullopt) * right_side;
  } else {
    Blocks jacobi = weights.alpha * parts[c_diagonal] + parts[schur_diagonal];
    for (int i = 0; i < jacobi.height(); ++i) {
      double& entry = jacobi[i][i % size];
      if (entry != 0) entry = weights.beta / entry;
    }
    dp = jacobi * right_side;
    for (int sweep = 1; sweep < scheme.schur_sweeps; ++sweep) {
      dp.add_product(1, jacobi, right_side - schur * dp);
    }
  }
  Blocks total = (weights.omega / weights.alpha) * parts[d_inverse];
  if (scheme.updates_velocity)
    total.add_product(-weights.omega / weights.alpha, parts[d_inverse_g], dp);
  return std::move(total.add(weights.omega, dp));
}

// A given stencil.

std::vector<Stencil> stencils(const StencilScheme& scheme, const LevelOperator& /*level*/) {
  return {scheme.multiplier};
}

Blocks combine(const StencilScheme& /*scheme*/, const SchemeSymbols& symbols,
               const StepWeights& weights) {
  return weights.omega * symbols.parts[0];
}

/// With a polynomial, omega sum_k c_k (N K)^k N for the sweep N at omega = 1.
Blocks sweep_symbol(const Scheme& scheme, const SchemeSymbols& symbols,
                    const StepWeights& weights) {
  const auto plain = [&](const StepWeights& own) {
    return std::visit([&](const auto& kind) { return combine(kind, symbols, own); }, scheme);
  };
  if (weights.polynomial.empty()) return plain(weights);
  const Blocks sweep = plain({1, weights.alpha, weights.beta});
  const Blocks preconditioned = sweep * symbols.op;
  Blocks total = weights.polynomial.back() * sweep;
  for (auto k = weights.polynomial.size() - 1; k-- > 0;)
    total = std::move((weights.polynomial[k] * sweep).add_product(1, preconditioned, total));
  return weights.omega * std::move(total);
}

}  // namespace

Blocks invert(Blocks matrix, std::optional<double> cutoff) {
  if (!std::isfinite(matrix.norm())) throw Overflow();
  if (cutoff) return pseudoinverse(matrix, *cutoff);
  auto result = inverse(std::move(matrix));
  if (!result) throw SingularSymbol();
  return *std::move(result);
}

std::vector<Stencil> relaxation_stencils(const Scheme& scheme, const LevelOperator& level) {
  return std::visit([&](const auto& kind) { return stencils(kind, level); }, scheme);
}

Blocks step_symbol(const Level& level, int step, const LevelSymbols& symbols,
                   const StepWeights& weights) {
  const Relaxer& relaxer = level.relaxers[level.steps[step].relaxer];
  const RelaxerSymbols& own = symbols.relaxers[level.steps[step].relaxer];
  if (!relaxer.subspace)
    return sweep_symbol(relaxer.scheme, {symbols.op, own.parts, symbols.at_zero}, weights);
  return own.prolongation *
         (sweep_symbol(relaxer.scheme, {own.inner, own.parts, symbols.at_zero}, weights) *
          own.restriction);
}

}  // namespace lfakit::detail
