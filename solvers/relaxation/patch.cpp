#include "domain/patch_rows.hpp"
#include "solvers/relaxation/smoother.hpp"

namespace lfakit::detail {

Smoother make_smoother(const PatchScheme& scheme, const RelaxedRows& relaxed, const Operator& op) {
  struct Stage {
    std::optional<Operator> gather;
    Operator update;
  };
  const auto stages = std::make_shared<std::vector<Stage>>();
  for (const auto& patches : scheme.stages) {
    const PatchRows stage = patch_rows(patches, relaxed.matrix);
    stages->push_back({{}, Operator(stage.update)});
    if (stage.gather) stages->back().gather.emplace(*stage.gather);
  }
  return [stages, &op](const StepWeights& weights) -> Sweep {
    return [stages, &op, omega = weights.omega](Vector& x, const Vector& b, Vector& r) {
      for (const Stage& stage : *stages) {
        throw_if_stopped();
        if (&stage != &stages->front()) op.residual(b, x, r);
        if (stage.gather) stage.gather->apply(r, r);
        stage.update.add(omega, r, x);
      }
    };
  };
}

}  // namespace lfakit::detail
