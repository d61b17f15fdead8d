#include "lfa/walls/strip_relaxation.hpp"

#include <algorithm>
#include "domain/patch_rows.hpp"
#include "domain/saddle_rows.hpp"
#include "support/linalg/kernels.hpp"

namespace lfakit::detail {
namespace {

/// Builds the step of one scheme. In a band, what lies outside is neither read nor written, so the
/// whole operator can give the residuals.
class SchemeBuilder {
 public:
  SchemeBuilder(const RelaxedRows& relaxed, std::size_t op, StripParts& parts)
      : relaxed_(relaxed), op_(op), parts_(parts), space_(parts.stencils[op].out()) {}

  StripStep operator()(const PatchScheme& scheme) const {
    std::vector<std::vector<std::size_t>> stages;  // the factors of each
    for (const auto& patches : scheme.stages) {
      const PatchRows rows = patch_rows(patches, relaxed_.matrix);
      stages.push_back({add(rows.update)});
      if (rows.gather) stages.back().push_back(add(or_identity(*rows.gather)));
    }
    return [stages, op = op_](const StripOperators& at) -> WeightedStep {
      return [stages, op, &at](const StepWeights& weights) {
        std::vector<StripMap> corrections;
        corrections.reserve(stages.size());
        for (const auto& stage : stages)
          corrections.push_back(weights.omega *
                                (stage.size() == 1 ? at[stage[0]] : at[stage[0]] * at[stage[1]]));
        return in_turn(std::move(corrections), at[op]);
      };
    };
  }

  StripStep operator()(const SplittingScheme& scheme) const {
    std::vector<StripStep> passes;
    passes.reserve(scheme.passes.size());
    for (const auto& pass : scheme.passes)
      passes.push_back(pass_step(pass, relaxed_.matrix, scheme.damps_outside));
    return [passes, op = op_](const StripOperators& at) -> WeightedStep {
      std::vector<WeightedStep> own;
      own.reserve(passes.size());
      for (const StripStep& pass : passes) own.push_back(pass(at));
      return [own, op, &at](const StepWeights& weights) {
        std::vector<StripMap> corrections;
        corrections.reserve(own.size());
        for (const WeightedStep& pass : own) corrections.push_back(pass(weights));
        return in_turn(std::move(corrections), at[op]);
      };
    };
  }

  StripStep operator()(const IncompleteScheme& scheme) const {
    const Rows factors = incomplete_rows(scheme, relaxed_.matrix);
    return [lower = pass_step(scheme.order, factors, true),
            pivots = add(splitting_rows(scheme.order, factors, 0)),
            upper = pass_step(scheme.order.reversed(), factors, true)](
               const StripOperators& at) -> WeightedStep {
      return [plain = upper(at)({}) * at[pivots] * lower(at)({})](const StepWeights& weights) {
        return weights.omega * plain;
      };
    };
  }

  StripStep operator()(const PolynomialScheme& scheme) const {
    const std::size_t jacobi = add(inverse_diagonal_rows(relaxed_.matrix));
    return [scheme, jacobi, op = op_](const StripOperators& at) -> WeightedStep {
      // A polynomial in D^-1 K times D^-1 has the same recurrence when transposed.
      const StripMap plain{
          at[op].rows, at[op].columns,
          [scheme, jacobi, op, &at](double scale, StripVector r, StripVector& out, Order order) {
            StripVector d(r.size());
            for (const auto& step : scheme.steps) {
              if (&step != &scheme.steps.front()) at[op].add(-1, d, r, order);
              assign_scaled(d.size(), step.momentum, d.data(), d.data());
              at[jacobi].add(step.gain, r, d, order);
              add_scaled(d.size(), scale, d.data(), out.data());
            }
          }};
      return [plain](const StepWeights& weights) { return weights.omega * plain; };
    };
  }

  StripStep operator()(const SaddleScheme& scheme) const {
    const SaddleRows rows(relaxed_, scheme);
    if (scheme.is_nested()) return nested_saddle_step(rows, scheme);
    const StripStep solver =
        scheme.schur_sweeps == exact ? exact_schur_step(rows) : jacobi_schur_step(rows);
    const int sweeps = std::max(scheme.schur_sweeps, 1);
    return
        [solver, sweeps, b_d_inverse = add(rows.b_d_inverse), update = add(rows.update),
         by_field = field_scaling(), schur = sweeps > 1 ? add(rows.b_d_inverse_g) : op_,
         minus_c = sweeps > 1 ? add(rows.minus_c) : op_](const StripOperators& at) -> WeightedStep {
          return [=, solve = solver(at), &at](const StepWeights& weights) {
            const StripMap dp = in_turn(std::vector(sweeps, solve(weights)),
                                        at[schur] + -weights.alpha * at[minus_c]) *
                                (at[b_d_inverse] + by_field(at, 0, -weights.alpha));
            return by_field(at, weights.omega / weights.alpha, weights.omega) * at[update] *
                   (by_field(at, 1, 0) + dp);
          };
        };
  }

  StripStep operator()(const StencilScheme& scheme) const {
    return [multiplier =
                add(multiplier_rows(scheme, relaxed_))](const StripOperators& at) -> WeightedStep {
      return
          [multiplier, &at](const StepWeights& weights) { return weights.omega * at[multiplier]; };
    };
  }

 private:
  [[nodiscard]] std::size_t add(const Rows& rows) const { return parts_.add(rows, space_, space_); }
  [[nodiscard]] std::vector<Site> sites() const {
    return space_.in_block(relaxed_.matrix.out->free_sites());
  }

  [[nodiscard]] std::vector<double> block_of(
      const std::function<double(const Site&)>& value) const {
    std::vector<double> block(space_.block());
    for (const Site& site : sites()) block[space_.slot(site)] = value(site);
    return block;
  }

  static Rows or_identity(const Rows& rows) {
    return square_rows(*rows.out, rows.at.margin(), rows.reach, [rows](const Site& site) {
      return rows.at(site)->empty() ? Stencil{{site.point, site.point, {}, 1}} : *rows.at(site);
    });
  }

  /// From two factors to the map that scales the velocities by one and the pressures by the other.
  [[nodiscard]] std::function<StripMap(const StripOperators&, double, double)> field_scaling()
      const {
    const auto is_pressure = [&](const Site& site) {
      return space_.grid().layout().is_constraint(site.point) ? 1.0 : 0.0;
    };
    return [pressures = block_of(is_pressure), op = op_](const StripOperators& at, double velocity,
                                                         double pressure) {
      std::vector<double> block = pressures;
      for (double& entry : block) entry = entry == 0 ? velocity : pressure;
      return diagonal_map(std::move(block), at[op].rows);
    };
  }

  [[nodiscard]] StripStep pass_step(const Pass& pass, const Rows& rows, bool damps_outside) const {
    const std::size_t whole = add(splitting_rows(pass, rows, 1));
    const auto solver = [space = &space_, own = space_.in_block(sweep_order(pass, *rows.out)),
                         is_pointwise = pass.is_pointwise,
                         is_sweep = pass.is_sequential](const ScaledMatrices& sum, int width) {
      if (space->is_box() && is_pointwise) return substitution_map(sum, {space, own, width});
      try {  // along the walls a sweep has no first unknown
        return inverse_map(sum, {space, own, width});
      } catch (const ComputationError&) {
        if (is_sweep) throw Overflow();
        throw;
      }
    };
    if (damps_outside) {
      return [=](const StripOperators& at) -> WeightedStep {
        return [plain = solver({{1, &at.all[whole].matrix()}}, at.width)](
                   const StepWeights& weights) { return weights.omega * plain; };
      };
    }
    return
        [=, blocks = add(splitting_rows(pass, rows, 0))](const StripOperators& at) -> WeightedStep {
          return [=, &at](const StepWeights& weights) {  // with D + omega L
            return weights.omega * solver({{weights.omega, &at.all[whole].matrix()},
                                           {1 - weights.omega, &at.all[blocks].matrix()}},
                                          at.width);
          };
        };
  }

  [[nodiscard]] StripStep nested_saddle_step(const SaddleRows& rows,
                                             const SaddleScheme& scheme) const {
    return [velocity = std::visit(SchemeBuilder(rows.velocity, add(rows.velocity.matrix), parts_),
                                  scheme.velocity.value()),
            solver = jacobi_schur_step(rows), b = add(rows.b), g = add(rows.g),
            minus_c = add(rows.minus_c), by_field = field_scaling(), sweeps = scheme.schur_sweeps,
            with_g = scheme.updates_velocity](const StripOperators& at) -> WeightedStep {
      return [=, m = velocity(at)({}) * by_field(at, 1, 0), solve = solver(at),
              &at](const StepWeights& weights) {
        const StripMap dp = in_turn(std::vector(sweeps, solve(weights)),
                                    at[b] * m * at[g] + -weights.alpha * at[minus_c]) *
                            (at[b] * m + by_field(at, 0, -weights.alpha));
        const StripMap spread =
            with_g ? by_field(at, 0, 1) + (-1 / weights.alpha) * (m * at[g]) : by_field(at, 0, 1);
        return weights.omega * ((1 / weights.alpha) * m + spread * dp);
      };
    };
  }

  [[nodiscard]] StripStep exact_schur_step(const SaddleRows& rows) const {
    auto own = sites();
    std::erase_if(
        own, [&](const Site& site) { return !space_.grid().layout().is_constraint(site.point); });
    const bool is_stabilized = std::any_of(
        own.begin(), own.end(), [&](const Site& site) { return !rows.minus_c.at(site)->empty(); });
    return [=, schur = add(rows.b_d_inverse_g), minus_c = add(rows.minus_c),
            space = &space_](const StripOperators& at) -> WeightedStep {
      WeightedStep inverse = [=, &at](const StepWeights& weights) {
        return inverse_map(
            {{1, &at.all[schur].matrix()}, {-weights.alpha, &at.all[minus_c].matrix()}},
            {space, own, at.width}, Pseudoinverse::Unknowns::constraints);
      };
      if (is_stabilized) return inverse;
      return [same = inverse({})](const StepWeights& /*weights*/) { return same; };
    };
  }

  /// One sweep.
  [[nodiscard]] StripStep jacobi_schur_step(const SaddleRows& rows) const {
    if (space_.grid().layout().parts() == 2) {
      return [solver = exact_schur_step(rows.centred())](const StripOperators& at) -> WeightedStep {
        return [solve = solver(at)](const StepWeights& weights) {
          return weights.beta * solve(weights);
        };
      };
    }
    const auto diagonal = [&](int which) {
      return block_of([&](const Site& site) {
        const Stencil& row = *rows.schur_diagonals.at(site);
        return row.empty() ? 0 : row[which].value;
      });
    };
    return [of_schur = diagonal(0), of_c = diagonal(1),
            op = op_](const StripOperators& at) -> WeightedStep {
      return [=, &at](const StepWeights& weights) {
        std::vector<double> block(of_schur.size());
        for (std::size_t i = 0; i < block.size(); ++i) {
          const double sum = of_schur[i] + weights.alpha * of_c[i];
          block[i] = sum == 0 ? 0 : weights.beta / sum;
        }
        return diagonal_map(std::move(block), at[op].rows);
      };
    };
  }

  const RelaxedRows& relaxed_;
  std::size_t op_;
  StripParts& parts_;
  const StripSpace& space_;
};

/// (c_0 + c_1 N K + ...) N, whose transpose is the same in the transposes.
StripMap polynomial_map(const std::vector<double>& coefficients, const StripMap& sweep,
                        const StripMap& op) {
  return {op.rows, op.columns,
          [=](double scale, const StripVector& in, StripVector& out, Order order) {
            StripVector term;
            for (const double coefficient : coefficients) {
              term = sweep(term.empty() ? in : op(term, order), order);
              add_scaled(term.size(), scale * coefficient, term.data(), out.data());
            }
          }};
}

}  // namespace

StripStep strip_step(const Relaxer& relaxer, const Rows& rows, std::size_t op, StripParts& parts) {
  const auto own = std::make_shared<const StepRows>(relaxer, rows);
  parts.owners.push_back(own);
  std::vector<std::size_t> transfers;  // R and T
  if (relaxer.subspace && own->restriction && own->prolongation) {
    const StripSpace& outer = parts.stencils[op].out();
    const StripSpace& inner =
        parts.spaces.emplace_back(relaxer.subspace->inner, *own->relaxed.whole.out);
    op = parts.add(own->relaxed.matrix, inner, inner);
    transfers = {parts.add(*own->restriction, inner, outer),
                 parts.add(*own->prolongation, outer, inner)};
  }
  const StripStep scheme = std::visit(SchemeBuilder(own->relaxed, op, parts), relaxer.scheme);
  return [=](const StripOperators& at) -> WeightedStep {
    return [=, plain = scheme(at), &at](const StepWeights& weights) {
      StripMap sweep =
          weights.polynomial.empty()
              ? plain(weights)
              : weights.omega * polynomial_map(weights.polynomial,
                                               plain({1, weights.alpha, weights.beta}), at[op]);
      return transfers.empty() ? sweep : at[transfers[1]] * sweep * at[transfers[0]];
    };
  };
}

}  // namespace lfakit::detail
