#include "solvers/relaxation/sweep.hpp"

#include <algorithm>
#include <array>
#include <mutex>

#include "method/expression/program.hpp"
#include "support/lists.hpp"
#include "support/parallel.hpp"

namespace lfakit::detail {
namespace {

void run_program(const Program& program, const std::vector<SweepKernel>& kernels,
                 const StepWeights& weights, const std::vector<Vector*>& vectors) {
  for (const Program::Update& update : program.updates) {
    throw_if_stopped();
    const KernelCall call{update.scale(weights), update.keep(weights), update.is_last_use};
    Vector& from = *vectors[update.from];
    Vector& to = *vectors[update.to];
    if (update.operation != Program::identity) {
      kernels[update.operation](from, to, call);
    } else if (call.keep == 0) {
      to.assign(call.scale, from);
    } else {
      keep_share(call.keep, to);
      to.add(call.scale, from);
    }
  }
}

/// The stages of the plain sweep run separately, since recomputing the residual between them needs
/// no extra vectors. A transpose or a derivative is a single expression.
std::vector<Expression> stages_of(const Scheme& scheme, const SweepVariant& variant,
                                  const KernelSource& kernels) {
  std::vector<Expression> stages = scheme.stages;
  if (!variant.is_plain())
    stages = {variant.weight ? derivative(scheme.sweep(), *variant.weight) : scheme.sweep()};
  for (Expression& stage : stages) {
    stage = expanded(stage, [&](const TwoSidedSolve& solve) { return kernels.has_kernel(solve); });
    if (variant.order == Order::backward) stage = reversed(stage);
  }
  return stages;
}

/// x += A r for an operand A, which needs no work vector.
bool is_one_product(const Program& program) {
  return program.updates.size() == 1 && program.updates[0].operation != Program::identity &&
         std::holds_alternative<Operand>(program.operations[program.updates[0].operation]);
}

}  // namespace

StepSmoother expression_smoother(const Scheme& scheme, const SweepVariant& variant,
                                 KernelSource& kernels, const SharedOperator& op,
                                 std::size_t size) {
  const auto programs = std::make_shared<std::vector<Program>>();
  std::vector<Operation> operations;
  int vector_count = 2;
  for (const Expression& stage : stages_of(scheme, variant, kernels)) {
    operations = programs->emplace_back(stage, operations).operations;
    vector_count = std::max(vector_count, programs->back().vectors);
  }
  const auto setups =
      mapped(operations, [&](const Operation& each) { return kernels.kernel(each); });

  Smoother smoother = [=](const StepWeights& weights) -> Sweep {
    const auto work = std::make_shared<std::vector<Vector>>();
    std::vector<Vector*> vectors(vector_count);
    work->reserve(vector_count);
    for (int k = 2; k < vector_count; ++k) vectors[k] = &work->emplace_back(size);
    return [programs, op, weights, work, vectors,
            bound = mapped(setups, [&](const KernelSetup& setup) { return setup(weights); })](
               Vector& x, const Vector& b, Vector& r) mutable {
      vectors[Program::input] = &r;
      vectors[Program::output] = &x;
      for (const Program& stage : *programs) {
        if (&stage != &programs->front()) op->residual(b, x, r);
        run_program(stage, bound, weights, vectors);
      }
    };
  };
  return {.smoother = std::move(smoother),
          .allows_any_precision = std::all_of(programs->begin(), programs->end(), is_one_product)};
}

Smoother through_subspace(Smoother inner, const SharedOperator& restriction,
                          const SharedOperator& prolongation, std::size_t size, Order order) {
  return [=, smoother = std::move(inner)](const StepWeights& weights) -> Sweep {
    const auto work = std::make_shared<std::array<Vector, 3>>(
        std::array{Vector(size), Vector(size), Vector(size)});
    return [=, sweep = smoother(weights)](Vector& x, const Vector& /*b*/, Vector& r) {
      auto& [inner_x, inner_b, inner_r] = *work;
      if (order == Order::forward) {
        restriction->apply(r, inner_b);
      } else {
        inner_b.set_zero();
        prolongation->add_transposed(1, r, inner_b);
      }
      inner_x.set_zero();
      inner_r.assign(1, inner_b);
      sweep(inner_x, inner_b, inner_r);
      order == Order::forward ? prolongation->add(1, inner_x, x)
                              : restriction->add_transposed(1, inner_x, x);
    };
  };
}

void keep_share(double keep, Vector& x) {
  if (keep == 0) return x.set_zero();
  if (keep != 1) x.assign(keep, x);
}

SweepKernel operator_kernel(const SharedOperator& op, Order order, bool writes_all) {
  return [=](Vector& in, Vector& out, const KernelCall& call) {
    if (order == Order::forward && writes_all)
      return op->apply(in, out, call.scale, call.keep == 0 ? nullptr : &out, call.keep);
    keep_share(call.keep, out);
    order == Order::forward ? op->add(call.scale, in, out)
                            : op->add_transposed(call.scale, in, out);
  };
}

SweepKernel solving_kernel(std::function<void(const Vector& r, Vector& e)> solve) {
  return [solve = std::move(solve), work = WorkVector()](Vector& in, Vector& out,
                                                         const KernelCall& call) {
    Vector& e = call.keep == 0 ? out : work.of_size(out.size());
    solve(in, e);
    if (call.keep == 0) return keep_share(call.scale, out);
    keep_share(call.keep, out);
    out.add(call.scale, e);
  };
}

KernelSetup fixed_kernel(SweepKernel kernel) {
  return [kernel = std::move(kernel)](const StepWeights& /*weights*/) { return kernel; };
}

KernelSetup chained_kernels(KernelSetup first, KernelSetup second) {
  return [setups = std::pair(std::move(first), std::move(second))](
             const StepWeights& weights) -> SweepKernel {
    return [before = setups.first(weights), after = setups.second(weights), work = WorkVector()](
               Vector& in, Vector& out, const KernelCall& call) {
      Vector& between = work.of_size(in.size());
      before(in, between, {1, 0, call.may_overwrite});
      after(between, out, {call.scale, call.keep, true});
    };
  };
}

KernelSetup cached_kernel(const WeightedSum& sum,
                          std::function<KernelSetup(const std::vector<double>&)> make) {
  struct Cache {
    std::mutex mutex;
    std::vector<double> values;
    KernelSetup setup;
  };
  return [coefficients = mapped(sum, [](const auto& term) { return term.first; }),
          make = std::move(make), cache = std::make_shared<Cache>()](const StepWeights& weights) {
    const auto values =
        mapped(coefficients, [&](const Coefficient& each) { return each(weights); });
    const std::lock_guard lock(cache->mutex);
    if (!cache->setup || values != cache->values) {
      cache->setup = make(values);
      cache->values = values;
    }
    return cache->setup(weights);
  };
}

}  // namespace lfakit::detail
