#include "lfa/symbol/propagator.hpp"
#include "tests/common/testing.hpp"

namespace lfakit::testing {

TEST_CASE("the split symbol is the cycle's own", "[lfa]") {
  using namespace detail;
  const Model stokes = gallery::stokes();
  const std::vector<std::pair<Model, Cycle>> cases{
      {stokes, {.pre = 0, .post = 2}},
      {stokes, {.pre = 1, .post = 0, .gamma = 3, .relax = "vanka"}},
      {stokes, {.levels = 3}},
      {gallery::stokes({.dimension = 3}), {.gamma = 2}},
      {load_model("poisson", {.dimension = 3}), {.relax = "gauss-seidel"}},
      {load_model("poisson", {.constants = {{"eps", 1e-13}}}), {.levels = 3, .relax = "jacobi"}}};
  for (const auto& [model, cycle] : cases) {
    const CycleSymbol symbol(analyzable_hierarchy(model, cycle, 64));
    const CycleWeights weights = resolve_weights(symbol.hierarchy(), {{"omega0", 0.7}});
    for (const Real3& theta : {Real3{0.3, -0.5, 0.2}, Real3{0.1, 1e-7, 0}}) {
      const Propagator propagator(symbol.hierarchy(), symbol.at(theta), weights);
      const auto split = propagator.split();
      REQUIRE(split);
      const Blocks unit = Blocks::identity(1, propagator.size());
      const Blocks plain = propagator.apply(unit).regrouped(1);
      CHECK((propagator.matrix() - plain).norm() < 1e-11 * plain.norm());
      CHECK((split.value().apply(unit) - plain).norm() < 1e-11 * plain.norm());
      CHECK((split.value().transposed().apply(unit) - transposed(plain)).norm() <
            1e-11 * plain.norm());
    }
  }
}

}  // namespace lfakit::testing
