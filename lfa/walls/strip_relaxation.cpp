#include "lfa/walls/strip_relaxation.hpp"

#include <algorithm>
#include <map>

#include "assembly/operand_rows.hpp"
#include "method/expression/program.hpp"
#include "support/linalg/kernels.hpp"
#include "support/lists.hpp"

namespace lfakit::detail {
namespace {

/// An operation is built in two stages: a StripStep binds the frequency, and the resulting
/// WeightedStep binds the weights.
using WeightedStep = std::function<StripMap(const StepWeights&)>;
using StripStep = std::function<WeightedStep(const StripOperators&)>;

StripMap composed(const StripMap& a, const StripMap& b) {
  return {a.rows, b.columns,
          [a, b](double scale, const StripVector& in, StripVector& out, Order order) {
            const bool is_forward = order == Order::forward;
            (is_forward ? a : b).add(scale, (is_forward ? b : a)(in, order), out, order);
          }};
}

/// Wraps a map that does not depend on the weights.
WeightedStep for_any_weights(StripMap map) {
  return [map = std::move(map)](const StepWeights& /*weights*/) { return map; };
}

/// Builds the map of each operation of a sweep.
class StripOperations {
 public:
  /// A sweep on a band never reads values outside it, so the whole operator `op` can stand for K.
  StripOperations(const RelaxedRows& relaxed, std::size_t op, StripParts& parts)
      : parts_(parts),
        space_(parts.stencils[op].out()),
        rows_(relaxed, space_.level().units),
        stencils_{{Operand(), op}} {}

  StripStep operator()(const Operation& operation) {
    if (const auto* operand = std::get_if<Operand>(&operation)) return product_with(*operand);
    const WeightedSum sum =
        rows_.nonzero_terms(std::get<std::shared_ptr<const Solve>>(operation)->matrix);
    const auto* triangle = solve_of<TriangularSolve>(operation);
    const bool divides =
        solve_of<DiagonalSolve>(operation) != nullptr && rows_.grid().layout().parts() == 1;
    StripStep solve = triangle != nullptr ? triangle_solve(sum, triangle->pass)
                      : divides           ? division(sum)
                                          : constraint_solve(sum);
    if (!std::all_of(sum.begin(), sum.end(),
                     [](const auto& term) { return term.first.is_constant(); }))
      return solve;
    return [solve](const StripOperators& at) { return for_any_weights(solve(at)({})); };
  }

 private:
  std::size_t stencil_of(const Operand& operand) {
    if (!stencils_.contains(operand))
      stencils_[operand] = parts_.add(rows_(operand), space_, space_);
    return stencils_[operand];
  }

  StripStep product_with(const Operand& operand) {
    const auto* patches = kind_of<PatchInverse>(operand);
    if (patches == nullptr)
      return [index = stencil_of(operand)](const StripOperators& at) {
        return for_any_weights(at[index]);
      };
    const PatchRows rows = rows_.factored(*patches);
    const std::size_t update = parts_.add(rows.update, space_, space_);
    std::optional<std::size_t> gather;
    if (rows.gather) gather = parts_.add(rows.square_gather(), space_, space_);
    return [=](const StripOperators& at) {
      return for_any_weights(gather ? composed(at[update], at[*gather]) : at[update]);
    };
  }

  /// `invert` takes the sum at a frequency and for some weights, and the width of its arithmetic.
  StripStep inverse_of(const WeightedSum& sum,
                       const std::function<StripMap(const ScaledMatrices&, int)>& invert) {
    std::vector<std::pair<Coefficient, std::size_t>> terms;
    for (const auto& [coefficient, operand] : sum)
      terms.emplace_back(coefficient, stencil_of(operand));
    return [=](const StripOperators& at) -> WeightedStep {
      return [=, &at](const StepWeights& weights) {
        ScaledMatrices matrices;
        for (const auto& [coefficient, index] : terms)
          matrices.emplace_back(coefficient(weights), &at.all[index].matrix());
        return invert(matrices, at.width);
      };
    };
  }

  StripStep triangle_solve(const WeightedSum& sum, const Pass& pass) {
    return inverse_of(sum,
                      [space = &space_, sites = space_.in_block(sweep_order(pass, rows_.grid())),
                       is_pointwise = pass.is_pointwise,
                       is_sweep = pass.is_sequential](const ScaledMatrices& matrices, int width) {
                        if (space->is_box() && is_pointwise)
                          return substitution_map(matrices, {space, sites, width});
                        try {  // along the walls a sweep has no first unknown
                          return inverse_map(matrices, {space, sites, width});
                        } catch (const ComputationError&) {
                          if (is_sweep) throw Overflow();
                          throw;
                        }
                      });
  }

  [[nodiscard]] std::vector<Site> constraints() const {
    auto sites = space_.in_block(rows_.grid().free_sites());
    std::erase_if(
        sites, [&](const Site& site) { return !rows_.grid().layout().is_constraint(site.point); });
    return sites;
  }

  StripStep constraint_solve(const WeightedSum& sum) {
    return inverse_of(
        sum, [space = &space_, sites = constraints()](const ScaledMatrices& matrices, int width) {
          return inverse_map(matrices, {space, sites, width}, Pseudoinverse::Unknowns::constraints);
        });
  }

  StripStep division(const WeightedSum& sum) {
    std::vector<std::pair<Coefficient, std::vector<double>>> terms;  // with the diagonal of a block
    for (const auto& [coefficient, operand] : sum) {
      auto& diagonal = terms.emplace_back(coefficient, std::vector<double>(space_.block())).second;
      for (const Site& site : constraints()) {
        for (const Entry& entry : *rows_(operand).at(site))
          diagonal[space_.slot(site)] = entry.value;
      }
    }
    return [terms, space = &space_](const StripOperators& at) -> WeightedStep {
      return [=, &at](const StepWeights& weights) {
        std::vector<double> block(space->block());
        for (const auto& [coefficient, diagonal] : terms)
          add_scaled(block.size(), coefficient(weights), diagonal.data(), block.data());
        for (double& entry : block) entry = entry == 0 ? 0 : 1 / entry;
        return diagonal_map(std::move(block), space->vector_size(at.width));
      };
    };
  }

  StripParts& parts_;
  const StripSpace& space_;
  OperandRows rows_;
  std::map<Operand, std::size_t> stencils_;
};

/// A sweep's operations at one frequency and one set of weights.
struct BoundOperations {
  std::shared_ptr<const Programs> programs;
  std::vector<StripMap> maps;
  StepWeights weights;

  /// out += scale (the program) in
  void run(const Program& program, double scale, const StripVector& in, StripVector& out,
           Order order) const {
    const std::size_t size = in.size();
    std::vector<StripVector> vectors(program.vectors);
    vectors[Program::input] = in;
    for (const Program::Update& update : program.updates) {
      const bool is_output = update.to == Program::output;
      StripVector& to = is_output ? out : vectors[update.to];
      const double keep = update.keep(weights);
      if (keep == 0) to.assign(size, 0);
      if (keep != 0 && keep != 1) assign_scaled(size, keep, to.data(), to.data());
      const double factor = update.scale(weights) * (is_output ? scale : 1);
      if (update.operation == Program::identity)
        add_scaled(size, factor, vectors[update.from].data(), to.data());
      else
        maps[update.operation].add(factor, vectors[update.from], to, order);
    }
  }
};

}  // namespace

StripRelaxer strip_step(const Relaxer& relaxer, const Rows& rows, std::size_t op,
                        StripParts& parts) {
  const auto step = std::make_shared<const StepRows>(relaxer, rows);
  parts.owners.push_back(step);
  std::vector<std::size_t> transfers;  // R and T
  if (relaxer.subspace && step->restriction && step->prolongation) {
    const StripSpace& outer = parts.stencils[op].out();
    const StripSpace& inner =
        parts.spaces.emplace_back(relaxer.subspace->inner, *step->relaxed.whole.out);
    op = parts.add(step->relaxed.matrix, inner, inner);
    transfers = {parts.add(*step->restriction, inner, outer),
                 parts.add(*step->prolongation, outer, inner)};
  }
  const auto programs = std::make_shared<const Programs>(relaxer.scheme.sweep());
  const auto operations = mapped(programs->operations(), StripOperations(step->relaxed, op, parts));
  return [=](const StripOperators& at) -> WeightedSweep {
    const auto at_frequency = mapped(operations, [&](const StripStep& each) { return each(at); });
    const auto in_subspace = [transfers, size = at[op].rows, &at](auto add) {
      const StripMap map{size, size, std::move(add)};
      return transfers.empty() ? map : composed(at[transfers[1]], composed(map, at[transfers[0]]));
    };
    return [=](const StepWeights& weights) -> StripSweep {
      const auto bound = std::make_shared<const BoundOperations>(BoundOperations{
          programs, mapped(at_frequency, [&](const WeightedStep& each) { return each(weights); }),
          weights});
      const auto sweep = [bound](double scale, const StripVector& in, StripVector& out,
                                 Order order) {
        const Programs& all = *bound->programs;
        bound->run(order == Order::forward ? all.plain() : all.transposed(), scale, in, out, order);
      };
      return {in_subspace(sweep), [bound, in_subspace](int weight) {
                return in_subspace([bound, weight](double scale, const StripVector& in,
                                                   StripVector& out, Order order) {
                  bound->run(bound->programs->derivative(weight), scale, in, out, order);
                });
              }};
    };
  };
}

}  // namespace lfakit::detail
