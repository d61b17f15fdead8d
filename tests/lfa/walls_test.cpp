// Strips and boxes against the solver, which shares their rows but none of their arithmetic.
#include <algorithm>
#include <numbers>

#include "lfa/walls/strip_spectrum.hpp"
#include "method/shorthand.hpp"
#include "solvers/measuring.hpp"
#include "support/random.hpp"
#include "support/text.hpp"
#include "tests/common/running.hpp"
#include "tests/common/testing.hpp"

namespace lfakit::testing {
namespace {

using namespace detail;

/// Its transpose, row by row, from a map that works in place.
Blocks matrix_of_map(std::size_t size, const std::function<void(std::span<double>)>& map) {
  const int n = static_cast<int>(size);
  Blocks rows = Blocks::identity(1, n);
  for (int i = 0; i < n; ++i) map({rows[i], size});
  return rows;
}

Blocks solver_matrix(const Model& model, const Cycle& cycle, const MeshOptions& mesh,
                     const CycleWeights& weights) {
  const MeshLevels levels(model, cycle, mesh);
  CycleRunner runner(levels, weights);
  const auto sites = levels.grid().free_sites();
  return matrix_of_map(sites.size(), [&](std::span<double> error) {
    Vector x = levels.make_vector();
    Vector r = levels.make_vector();
    Vector correction = levels.make_vector();
    for (std::size_t i = 0; i < sites.size(); ++i) x[levels.grid().index(sites[i])] = error[i];
    levels.op().apply(x, r);
    runner.apply(r, correction);
    x.add(-1, correction);
    x.project_out(levels.null_space());
    for (std::size_t i = 0; i < sites.size(); ++i) error[i] = x[levels.grid().index(sites[i])];
  });
}

Blocks strip_matrix(const Strip& strip, const Real3& theta, const CycleWeights& weights) {
  const StripSymbol symbol(strip, theta);
  const StripPropagator propagator(symbol, weights);
  const auto in_order = [&](Order order) {
    return matrix_of_map(strip.size(), [&](std::span<double> x) { propagator.apply(x, 1, order); });
  };
  Blocks forward = in_order(Order::forward);
  CHECK((forward - transposed(in_order(Order::backward))).norm() < 1e-9 * forward.norm());
  return forward;
}

double trace_of_square(const Blocks& a) {
  double sum = 0;
  for (int i = 0; i < a.rows(); ++i) {
    for (int j = 0; j < a.rows(); ++j) sum += a[i][j] * a[j][i];
  }
  return sum;
}

/// A box is the solver's own matrix. A channel of two periods has the modes of one period, and
/// those of the strip at the frequency between; one of three has two conjugate strips instead.
void check_strips(const Model& model, const Cycle& cycle, const Weights& named, int width = 8) {
  CAPTURE(model.name(), method_file(model, cycle));
  const int dimension = model.dimension();
  const Hierarchy plan = plan_hierarchy(model, cycle);
  const CycleWeights weights = resolve_weights(plan, named);
  const auto strip_on = [&](const MeshOptions& mesh) {
    return std::make_unique<Strip>(make_hierarchy(model, cycle, cell_size(mesh)),
                                   Domain(model, mesh));
  };
  MeshOptions mesh{.box = std::vector(dimension, 4), .boundary = {{Side::east, Boundary::neumann}}};
  mesh.box[0] = width;
  const Blocks real = solver_matrix(model, cycle, mesh, weights);
  CHECK((strip_matrix(*strip_on(mesh), {}, weights) - real).norm() < 1e-9 * real.norm());

  const int span = plan.levels.back().span()[1];
  if (dimension != 2 || 3 * span > width) return;  // h must stay the same
  mesh.boundary[Side::north] = Boundary::periodic;
  mesh.box[1] = 3 * span;
  const double three = trace_of_square(solver_matrix(model, cycle, mesh, weights));
  mesh.box[1] = span;
  const double one = trace_of_square(solver_matrix(model, cycle, mesh, weights));
  const auto strip = strip_on(mesh);
  const double own =
      trace_of_square(strip_matrix(*strip, {0, 2 * std::numbers::pi / (3 * span), 0}, weights));
  const bool is_real = strip->size() == strip->sites().size() * volume(strip->space().harmonics());
  CHECK_THAT(one + (is_real ? 2 : 1) * own, near(three, 1e-7 * (1 + std::abs(three))));
}

}  // namespace

TEST_CASE("strips equal the solver for every relaxation, with wall sweeps", "[lfa][slow]") {
  const Weights weights{{"tau", 0.9},  {"omega", 0.7},      {"alpha", 1.3},
                        {"beta", 0.8}, {"wall_omega", 0.4}, {"wall_alpha", 1.1}};
  int fitting = 0;
  for (const char* name : {"stokes", "stokes-mac", "convection-diffusion", "elasticity"}) {
    const Model model = load_model(name);
    for (const std::string& relax : relaxation_names()) {
      const Cycle cycle{.relax = relax, .wall_sweeps = 1, .wall_width = 1};
      if (model.data().layout.has_constraint() &&
          (relax.find("block") != std::string::npos || relax == "ilu"))
        continue;
      if (model.data().has_low_order() && relax == "multiplicative-vanka") continue;  // for time
      if (!refusal([&] { plan_hierarchy(model, cycle); }).empty()) continue;
      check_strips(model, cycle, weights);
      ++fitting;
    }
  }
  CHECK(fitting >= 24);
  for (const int sweeps : {3, exact})
    check_strips(gallery::stokes(), {BraessSarazin{sweeps}, 1, 0, 2}, weights);
  check_strips(load_model("poisson-fe", {.degree = 3}), {.coarse_degree = 1}, weights, 4);
  check_strips(load_model("poisson"), {.levels = 3, .shape = Shape::F}, weights, 12);
  check_strips(load_model("poisson", {.dimension = 3}), {GaussSeidel{}}, weights);
  check_strips(load_model("biharmonic", {.dimension = 1}), {}, weights);
  check_strips(load_model("curl-curl"), {}, weights);
  for (const char* relax : {"gauss-seidel", "ilu", "zebra"})
    check_strips(load_model("helmholtz"), {.relax = relax}, weights);
  for (const Model& model :
       {load_model("oseen"), load_model(data_path("models/complex_flow.toml"))}) {
    for (const char* velocity : {"", "vanka", "ilu"})
      check_strips(model, {.relax = Relax("bs", {{"velocity", velocity}, {"schur-sweeps", "2"}})},
                   weights);
  }
}

TEST_CASE("strips equal the solver for every kind of step", "[lfa]") {
  const auto check = [](const std::string& name, const std::string& file) {
    const Model model = load_model(name);
    Cycle cycle = load_method(example_path("methods/" + file + ".toml"), model);
    REQUIRE(cycle.method);
    auto& steps = cycle.method->pre;  // NOLINT(bugprone-unchecked-optional-access)
    steps.push_back(steps.back());
    steps.back().wall_width = 2;
    check_strips(model, cycle, {}, 12);
  };
  for (const char* relax : {"ilu", "zebra", "multiplicative-vanka", "chebyshev"})
    check_strips(load_model("poisson"), {.relax = relax}, {}, 6);
  for (const char* velocity : {"", "sor"})
    check_strips(load_model("stokes-mac"), {.relax = Relax("bs", {{"velocity", velocity}})}, {}, 6);
  check("poisson", "polynomial");
  check("poisson", "chequered_blocks");
  check("stokes-mac", "distributive");
}

TEST_CASE("the modes of a strip give the derivative of its factor", "[lfa]") {
  const Model model = gallery::stokes();
  const Cycle cycle{BraessSarazin{}, 2, 2, 1};
  const Strip strip(
      make_hierarchy(model, cycle, 1),
      Domain(model, {.box = {8, 2}, .boundary = {{Side::north, Boundary::periodic}}}));
  const StripSymbol symbol(strip, {0, 0.3, 0});
  const auto at = [&](double beta) {
    return StripPropagator(
        symbol,
        resolve_weights(strip.hierarchy(),
                        {{"omega0", 0.85}, {"omega1", 0}, {"alpha0", 0.9}, {"beta0", beta}}));
  };
  const auto radius = [&](double beta) {
    const StripPropagator own = at(beta);
    return std::abs(eigenvalues(matrix_of_map(strip.size(), [&](std::span<double> x) {
                      own.apply(x);
                    })).front());
  };
  const auto modes = leading_modes(at(1.12), Accuracy::fine, 1);
  CHECK_THAT(modes.front().modulus, near(radius(1.12), 1e-4));
  const WeightSlots slots(strip.hierarchy());
  CHECK_THAT(modulus_gradients(at(1.12), modes, slots)
                 .front()[slots.of_step(0, 0, StepWeights::beta_index)],
             near((radius(1.1201) - radius(1.1199)) / 2e-4, 0.01));
}

TEST_CASE("it predicts the solver, or says why it may not", "[lfa][slow]") {
  Random random(13);
  int held = 0;
  for (const std::string& name : gallery::names()) {
    const Model model = load_model(name);
    Boundaries sides;
    for (const Side side : {Side::west, Side::east, Side::north})
      sides[side] = random.uniform() < 0.5 ? Boundary::neumann : Boundary::dirichlet;
    const Weights weights{{"omega", random.uniform(0.6, 0.9)}};
    const Analysis analysis = analyze(model, {}, weights, {.walls = true, .boundary = sides});
    const double predicted = analysis.walls.value().factor;
    const MeshLevels levels(model, {}, {.boundary = sides});
    CycleRunner runner(levels, resolve_weights(levels.hierarchy(), weights));
    const double measured = asymptotic_factor(runner, 1, 30);
    CAPTURE(name, predicted, measured);
    if (std::abs(predicted - measured) < 0.02 * std::max(1.0, measured)) {
      ++held;
      continue;
    }
    CHECK_THAT(join(analysis.warnings), mentions("far from normal"));
    CHECK(measured < predicted);
  }
  CHECK(held >= 7);
}

TEST_CASE("the analysis names what limits a cycle, and what it cannot know", "[lfa]") {
  const Json answer = json_of(
      "analyze --walls --nu1 2 --nu2 2 --tau 0.99 --omega0 0.85 --omega1 0 --alpha0 0.9 --beta0 "
      "1.12");
  CHECK(answer["limited_by"] == "dirichlet walls west, east, south, north");
  CHECK_THAT(answer["rho_hat"].get<double>(), near(0.109, 1e-3));
  CHECK(json_of("analyze --walls --model poisson --omega 0.8")["limited_by"] == "interior");
  CHECK_THAT(
      run("analyze --walls --model convection-diffusion --const eps=1e-4 --relax jacobi").errors,
      mentions("far from normal"));
  CHECK_THAT(run("analyze --wall-sweeps 1").errors, mentions("without --walls"));
  CHECK_THAT(run("sweep --model poisson --wall-sweeps 1 --vary wall_omega=0.5:1:2").errors,
             mentions("no effect"));
  CHECK_THAT(
      run("validate --model poisson --wall-sweeps 1 --problem periodic --n 8 --runs 1").errors,
      mentions("no effect"));
  CHECK_THAT(run("analyze --walls --model poisson --dim 1 --levels 7").errors,
             mentions("256 cells or more"));
  CHECK_THAT(run("analyze --walls --boundary all=periodic").errors, mentions("there are none"));
}

}  // namespace lfakit::testing
