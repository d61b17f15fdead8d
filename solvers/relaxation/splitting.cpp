#include <memory>
#include "solvers/relaxation/smoother.hpp"
#include "solvers/relaxation/substitution.hpp"

namespace lfakit::detail {

Smoother make_smoother(const SplittingScheme& scheme, const RelaxedRows& relaxed,
                       const Operator& op) {
  if (relaxed.matrix.out->is_distributed())
    throw SequentialSweep{"Gauss-Seidel or line relaxation"};
  std::vector<std::function<Correction(double)>> solvers;
  solvers.reserve(scheme.passes.size());
  for (const Pass& pass : scheme.passes) solvers.push_back(triangle_solver(pass, relaxed.matrix));
  return [solvers, &op, is_outside = scheme.damps_outside,
          size = relaxed.matrix.out->vector_size()](const StepWeights& weights) -> Sweep {
    std::vector<Correction> passes;
    passes.reserve(solvers.size());
    for (const auto& solver : solvers) passes.push_back(solver(is_outside ? 1 : weights.omega));
    return [passes, &op, scale = is_outside ? weights.omega : 1,
            correction = std::make_shared<Vector>(size)](Vector& x, const Vector& b, Vector& r) {
      for (const Correction& pass : passes) {
        if (&pass != &passes.front()) op.residual(b, x, r);
        pass(r, *correction);
        x.add(scale, *correction);
      }
    };
  };
}

}  // namespace lfakit::detail
