// Single precision is a fast path, and full precision the plain one.
#include "solvers/krylov/batch_decay.hpp"
#include "solvers/measuring.hpp"
#include "solvers/single_precision.hpp"
#include "tests/common/testing.hpp"

namespace lfakit::testing {
namespace {

using namespace detail;

const Weights both_damped{{"omega0", 0.7}, {"omega1", 0.7}};

double gap_of_one_cycle(const MeshLevels& levels) {
  const CycleWeights weights = resolve_weights(levels.hierarchy(), both_damped);
  Vector b = levels.make_vector();
  levels.op().apply(random_start(levels, 1, 0), b);
  Vector full = levels.make_vector();
  Vector single = levels.make_vector();
  CycleRunner(levels, weights).apply(b, full);
  CycleRunner(levels, weights, Precision::single).apply(b, single);
  single.add(-1, full);
  return single.norm() / full.norm();
}

TEST_CASE("a cycle in single precision differs only by its rounding", "[solvers]") {
  const std::vector<std::tuple<Model, std::string, MeshOptions>> cases{
      {gallery::stokes(), "braess-sarazin", {Problem::step, 24}},
      {gallery::stokes(), "vanka", {Problem::periodic, 36}},
      {load_model("poisson"), "red-black", {Problem::dirichlet, 76}},
      {load_model("poisson", {.dimension = 3}), "jacobi", {Problem::dirichlet, 20}}};
  for (const auto& each : cases) {
    const auto& [model, relax, mesh] = each;
    const MeshLevels levels(model, {.levels = 3, .relax = relax}, mesh);
    REQUIRE(can_run_in_single_precision(levels));
    const auto check = [&] {
      const double gap = gap_of_one_cycle(levels);
      CAPTURE(std::get<1>(each));
      CHECK(gap > 0);
      CHECK(gap < 1e-4);
    };
    check();
    with_narrower_kernels(check);
  }
}

TEST_CASE("many runs measure what plain iterations in full precision do", "[solvers]") {
  const MeshLevels levels(gallery::stokes(), {.levels = 3, .relax = "vanka"}, {.cells = 16});
  const CycleWeights weights = resolve_weights(levels.hierarchy(), both_damped);
  const MeasureOptions options{.runs = 12};
  const auto runs = stationary_runs(levels, weights, options).histories;
  CycleRunner cycle(levels, weights);
  for (int run = 0; run < options.runs; ++run) {
    Vector x = random_start(levels, options.seed, run);
    const History plain = iterate(cycle, levels.make_vector(), x, stopping_of(options, levels, x));
    REQUIRE(runs[run].iterations() == plain.iterations());
    CHECK_THAT(runs[run].residuals.back() / plain.residuals.back(), near(1, 1e-3));
  }
}

/// Five members, which end after one to five cycles.
void check_batch(const MeshLevels& levels) {
  const CycleWeights weights = resolve_weights(levels.hierarchy(), both_damped);
  std::vector<Vector> starts;
  std::vector<Stopping> stoppings;
  for (int member = 0; member < 5; ++member) {
    starts.push_back(random_start(levels, 1, member));
    stoppings.push_back({0, 1 + member});
  }
  CycleRunner batch(levels, weights, Precision::batch);
  const auto histories = batch_decay(batch, starts, stoppings);
  CycleRunner plain(levels, weights);
  for (int member = 0; member < 5; ++member)
    CHECK_THAT(histories[member].residuals,
               Catch::Matchers::Approx(decay(plain, starts[member], stoppings[member]).residuals)
                   .epsilon(1e-3));
}

TEST_CASE("each member of a batch decays as it does alone", "[solvers]") {
  const std::vector<std::tuple<Model, std::string, MeshOptions>> cases{
      {gallery::stokes(), "braess-sarazin", {Problem::step, 12}},
      {gallery::stokes(), "vanka", {Problem::periodic, 20}},
      {load_model("convection-diffusion"), "jacobi", {Problem::dirichlet, 28}},  // LU, not LDL^T
      {load_model("poisson", {.dimension = 1}), "red-black", {Problem::periodic, 40}},
      {load_model("poisson", {.dimension = 3}), "jacobi", {Problem::dirichlet, 12}}};
  for (const auto& each : cases) {
    CAPTURE(&each - cases.data());
    const MeshLevels levels(std::get<0>(each), {.levels = 3, .relax = std::get<1>(each)},
                            std::get<2>(each));
    REQUIRE(can_run_in_single_precision(levels));
    check_batch(levels);
    with_narrower_kernels([&] { check_batch(levels); });
  }
}

TEST_CASE("numbers out of its range keep a cycle in full precision", "[solvers]") {
  const MeshLevels levels(load_model("poisson").with_constant("eps", 1e-14), {}, {.cells = 8});
  CHECK_FALSE(can_run_in_single_precision(levels));
}

}  // namespace
}  // namespace lfakit::testing
