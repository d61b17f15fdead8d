#include "lfa/symbol/relaxation_symbol.hpp"

#include <span>
#include "lfa/symbol/stages.hpp"
#include "method/incomplete_lu.hpp"
#include "method/patches.hpp"
#include "model/centres.hpp"
#include "support/linalg/elimination.hpp"
#include "support/lists.hpp"
#include "support/parallel.hpp"

namespace lfakit::detail {
namespace {

/// Of the operator that a scheme relaxes.
struct SchemeSymbols {
  const Blocks& op;
  std::span<const Blocks> parts;
  bool at_zero;
  bool is_complex;
  int width;  // as in Arithmetic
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
  constexpr int fewest_rows = 24;  // under that, picking them costs more than it saves
  if (symbols.parts.size() > 2 && symbols.op.rows() >= fewest_rows)
    return staged_correction(symbols.parts, symbols.op, weights.omega, symbols.width);
  Blocks total;
  for (const Blocks& stage : symbols.parts) then_apply(total, weights.omega, stage, symbols.op);
  return total;
}

// Splittings: D and D + L, for each pass.

std::vector<Stencil> stencils(const SplittingScheme& scheme, const LevelOperator& level) {
  std::vector<Stencil> parts;
  for (const Pass& pass : scheme.passes) {
    for (const auto last : {Pass::Relation::same_block, Pass::Relation::earlier})
      parts.push_back(filtered(level.stencil,
                               [&](const Entry& entry) { return pass.relation(entry) <= last; }));
  }
  return parts;
}

Blocks combine(const SplittingScheme& scheme, const SchemeSymbols& symbols,
               const StepWeights& weights) {
  const double share = scheme.damps_outside ? 1 : weights.omega;
  Blocks total;
  for (std::size_t i = 0; i < symbols.parts.size(); i += 2)
    then_apply(total, weights.omega,
               invert(share * symbols.parts[i + 1] + (1 - share) * symbols.parts[i], {}),
               symbols.op);
  return total;
}

// Incomplete factors: as a forward and a backward splitting.

std::vector<Stencil> stencils(const IncompleteScheme& scheme, const LevelOperator& level) {
  std::vector<Site> sites(level.layout.size());
  for (int point = 0; point < level.layout.size(); ++point) sites[point].point = point;
  const auto order = elimination_order(scheme.order, sites, reach(level.stencil), scheme.fill);
  const Stencil factors =
      incomplete_factors(level.stencil, level.layout.parts(), order, scheme.fill,
                         [&](int row) { return site_text(level.layout, {row}); });
  return stencils(SplittingScheme{{scheme.order, scheme.order.reversed()}},
                  {level.layout, level.cell, factors});
}

Blocks combine(const IncompleteScheme& /*scheme*/, const SchemeSymbols& symbols,
               const StepWeights& weights) {
  return weights.omega *
         (invert(symbols.parts[3], {}) * (symbols.parts[0] * invert(symbols.parts[1], {})));
}

// Polynomials: D^-1.

std::vector<Stencil> stencils(const PolynomialScheme& /*scheme*/, const LevelOperator& level) {
  return {inverted_centres(level.stencil, level.layout.parts())};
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

// A given stencil.

std::vector<Stencil> stencils(const StencilScheme& scheme, const LevelOperator& /*level*/) {
  return {scheme.multiplier};
}

Blocks combine(const StencilScheme& /*scheme*/, const SchemeSymbols& symbols,
               const StepWeights& weights) {
  return weights.omega * symbols.parts[0];
}

// Saddle points. Each part has the full size, with zeros outside its own rows and columns. A nested
// scheme adds the operator of its velocity, and then the parts of that one's scheme.

enum SaddlePart {
  d_inverse,
  d_inverse_g,
  b_d_inverse,
  pressure_identity,
  schur_diagonal,
  c_diagonal,
  velocity_part
};

std::vector<Stencil> stencils(const SaddleScheme& scheme, const LevelOperator& level) {
  const Layout& layout = level.layout;
  const auto block = [&](bool row, bool column) {
    return saddle_block(level.stencil, layout, row, column);
  };
  std::vector<Stencil> parts(velocity_part);
  parts[d_inverse] = inverted_centres(block(false, false), layout.parts());
  if (scheme.velocity) {
    const LevelOperator inner{layout, level.cell, velocity_operator(level.stencil, layout)};
    const auto own =
        std::visit([&](const auto& kind) { return stencils(kind, inner); }, *scheme.velocity);
    if (scheme.is_nested()) {
      parts.push_back(inner.stencil);
      append(parts, own);
    } else {
      parts[d_inverse] = own.front();
    }
  }
  parts[d_inverse_g] = product(parts[d_inverse], block(false, true));
  parts[b_d_inverse] = product(block(true, false), parts[d_inverse]);
  parts[pressure_identity] =
      saddle_block(diagonal_stencil(std::vector(layout.size(), 1.0)), layout, true, true);
  parts[schur_diagonal] = centres(product(parts[b_d_inverse], block(false, true)), layout.parts());
  parts[c_diagonal] = centres(block(true, true), layout.parts());
  for (Entry& entry : parts[c_diagonal]) entry.value = -entry.value;
  return parts;
}

/// The velocity rows get a diagonal of the same magnitude, so that the whole can be inverted.
Blocks inverse_on_constraints(Blocks matrix, const SchemeSymbols& symbols) {
  const double scale = symbols.parts[schur_diagonal].block(0).norm();
  matrix.add(scale,
             Blocks::identity(matrix.count(), matrix.rows()) - symbols.parts[pressure_identity]);
  return invert(std::move(matrix), symbols.at_zero ? std::optional(1e-11 * scale) : std::nullopt);
}

Blocks schur_jacobi(const SchemeSymbols& symbols, const StepWeights& weights) {
  Blocks jacobi = weights.alpha * symbols.parts[c_diagonal] + symbols.parts[schur_diagonal];
  if (symbols.is_complex) return weights.beta * inverse_on_constraints(std::move(jacobi), symbols);
  for (int i = 0; i < jacobi.height(); ++i) {
    double& entry = jacobi[i][i % jacobi.rows()];
    if (entry != 0) entry = weights.beta / entry;
  }
  return jacobi;
}

Blocks combine(const SaddleScheme& scheme, const SchemeSymbols& symbols,
               const StepWeights& weights) {
  const Blocks& pressures = symbols.parts[pressure_identity];
  std::span<const Blocks> with_m = symbols.parts;  // M, M G and B M
  std::vector<Blocks> nested;
  if (scheme.is_nested()) {
    const SchemeSymbols inner{symbols.parts[velocity_part],
                              symbols.parts.subspan(velocity_part + 1), symbols.at_zero,
                              symbols.is_complex, symbols.width};
    Blocks sweep = std::visit([&](const auto& kind) { return combine(kind, inner, {}); },
                              scheme.velocity.value());
    sweep = sweep - sweep * pressures;
    with_m = nested = {sweep, sweep * (symbols.op * pressures), pressures * (symbols.op * sweep)};
  }
  const Blocks right_side = -weights.alpha * pressures + with_m[b_d_inverse];
  Blocks schur;
  if (scheme.schur_sweeps != 1) schur = right_side * symbols.op * pressures;
  const Blocks solver = scheme.schur_sweeps == exact ? inverse_on_constraints(schur, symbols)
                                                     : schur_jacobi(symbols, weights);
  Blocks dp = solver * right_side;
  for (int sweep = 1; sweep < scheme.schur_sweeps; ++sweep)
    dp.add_product(1, solver, right_side - schur * dp);
  Blocks total = (weights.omega / weights.alpha) * with_m[d_inverse];
  if (scheme.updates_velocity)
    total.add_product(-weights.omega / weights.alpha, with_m[d_inverse_g], dp);
  return std::move(total.add(weights.omega, dp));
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
    return sweep_symbol(
        relaxer.scheme,
        {symbols.op, own.parts, symbols.at_zero, level.layout.parts() == 2, symbols.width},
        weights);
  return own.prolongation * (sweep_symbol(relaxer.scheme,
                                          {own.inner, own.parts, symbols.at_zero,
                                           level.layout.parts() == 2, symbols.width},
                                          weights) *
                             own.restriction);
}

Blocks sweeps_symbol(const Level& level, const std::vector<int>& steps, const LevelSymbols& symbols,
                     const LevelWeights& weights) {
  Blocks total = Blocks::identity(symbols.op.count(), symbols.op.rows());
  std::vector<Blocks> corrections(level.steps.size());  // N K of each
  for (const int& step : steps) {
    if (level.is_along_walls(step)) continue;
    if (corrections[step].empty())
      corrections[step] = step_symbol(level, step, symbols, weights.steps[step]) * symbols.op;
    total.add(-1, &step == &steps.front() ? corrections[step] : corrections[step] * total);
  }
  return total;
}

}  // namespace lfakit::detail
