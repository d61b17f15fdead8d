// Exact derivatives by the weights against central differences, on symbols, strips, meshes and
// matrices.
#include "lfa/symbol/spectrum.hpp"
#include "lfa/walls/strip.hpp"
#include "optimize/weight_space.hpp"
#include "reference/dense_cycle.hpp"
#include "solvers/error_gradient.hpp"
#include "solvers/measuring.hpp"
#include "solvers/multigrid.hpp"
#include "support/random.hpp"
#include "tests/common/sweep_cases.hpp"
#include "tests/common/testing.hpp"

namespace lfakit::testing {
namespace {

using namespace detail;

/// `gradient` gives derivatives by the slots, and `value` what they are derivatives of.
void check_gradient(const Hierarchy& hierarchy, const Weights& weights,
                    const std::function<std::vector<double>(const CycleWeights&)>& gradient,
                    const std::function<double(const CycleWeights&)>& value,
                    double tolerance = 1e-6) {
  const WeightSpace space(hierarchy, {});
  const WeightResolver resolve(hierarchy, space);
  Point x;
  for (const std::string& name : space.names()) x.push_back(hierarchy.weights.value(name, weights));
  const Point exact = resolve.gradient(x, gradient(resolve(x)));
  constexpr double step = 1e-6;
  for (std::size_t i = 0; i < x.size(); ++i) {
    Point above = x;
    Point below = x;
    above[i] += step;
    below[i] -= step;
    const double quotient = (value(resolve(above)) - value(resolve(below))) / (2 * step);
    CAPTURE(space.names()[i]);
    CHECK_THAT(exact[i], near(quotient, tolerance * (1 + std::abs(quotient))));
  }
}

/// Of y^T E x for random vectors. `make` gives the propagator for some weights.
template <class Make>
void check_form(const Hierarchy& hierarchy, const Weights& weights, const Make& make) {
  const int size = static_cast<int>(make(resolve_weights(hierarchy, weights)).size());
  Random random(2);
  Blocks x(1, size, 1);
  Blocks y(1, size, 1);
  for (int i = 0; i < size; ++i) {
    x[i][0] = random.uniform(-1, 1) / size;
    y[i][0] = random.uniform(-1, 1);
  }
  check_gradient(
      hierarchy, weights,
      [&](const CycleWeights& at) {
        return make(at).gradients(y, x, WeightSlots(hierarchy)).front();
      },
      [&](const CycleWeights& at) {
        return (transposed(y) * make(at).apply(x).regrouped(1))[0][0];
      });
}

void check_error_gradient(const Levels& levels, const Weights& weights) {
  constexpr int cycles = 2;
  const Vector start = random_start(levels, 1, 0);
  check_gradient(
      levels.hierarchy(), weights,
      [&](const CycleWeights& at) {
        return ErrorGradient(levels, at).after(cycles, start).gradient;
      },
      [&](const CycleWeights& at) {
        CycleRunner runner(levels, at);
        Vector error = start.copy();
        for (int cycle = 0; cycle < cycles; ++cycle) {
          runner.begin_cycle(error);
          runner.finish_cycle(error);
        }
        error.project_out(levels.null_space());
        return std::log(error.norm());
      },
      1e-5);
}

}  // namespace

TEST_CASE("the derivatives of a symbol are exact", "[optimize]") {
  for (const SweepCase& each : sweep_cases()) {
    INFO(each.label);
    const CycleSymbol symbol(analyzable_hierarchy(each.model, each.cycle, 8));
    const auto symbols = symbol.at({0.3, 0.1, 0});
    check_form(symbol.hierarchy(), each.weights,
               [&](const CycleWeights& at) { return Propagator(symbol.hierarchy(), symbols, at); });
  }
}

TEST_CASE("so are those of its eigenvalues, also at omega = 0 and where digits cancel",
          "[optimize]") {
  const auto check = [](const Model& model, const Cycle& cycle, const Weights& weights,
                        const Real3& theta) {
    const CycleSymbol symbol(analyzable_hierarchy(model, cycle, 64));
    const Hierarchy& hierarchy = symbol.hierarchy();
    const auto make = [&](const CycleWeights& at) {
      return Propagator(hierarchy, symbol.at(theta), at);
    };
    check_gradient(
        hierarchy, weights,
        [&](const CycleWeights& at) {
          const auto modes = leading_modes(make(at), 3);
          CHECK_THAT(modes.front().modulus, near(spectral_radius(make(at)), 1e-7));
          return modulus_gradients(make(at), modes, WeightSlots(hierarchy)).front();
        },
        [&](const CycleWeights& at) { return spectral_radius(make(at)); }, 1e-3);
  };
  for (const int levels : {2, 4})
    check(gallery::stokes(),
          {.relaxation = BraessSarazin{}, .pre = 2, .levels = levels, .shape = Shape::F},
          {{"omega0", 0.8}, {"alpha1", 1.1}}, {0.3, 0.1, 0});
  check(gallery::stokes(), {Vanka{}}, {{"omega0", 0}, {"omega1", 0.7}}, {0.3, 0.1, 0});
  check(load_model("convection-diffusion"), {.relax = "gauss-seidel"}, {{"omega0", 0.8}},
        {0.3, 0.7, 0});
  check(load_model("poisson", {.constants = {{"eps", 1e-12}}}), {.relax = "line-gauss-seidel"},
        {{"omega0", 0.8}}, {0.3, 1e-7, 0});
}

TEST_CASE("the derivatives of a strip are exact", "[optimize]") {
  for (const SweepCase& each : sweep_cases()) {
    INFO(each.label);
    const Hierarchy hierarchy = make_hierarchy(each.model, each.cycle, 1.0 / 8);
    const MeshOptions mesh{.box = {8, hierarchy.levels.back().span()[1]},
                           .boundary = {{Side::north, Boundary::periodic}}};
    const Strip strip(hierarchy, Domain(each.model, mesh));
    const StripSymbol symbol(strip, {0, 0.3, 0});
    check_form(strip.hierarchy(), each.weights,
               [&](const CycleWeights& at) { return StripPropagator(symbol, at); });
  }
}

TEST_CASE("the derivatives of a solve's error are exact", "[optimize]") {
  for (const SweepCase& each : sweep_cases()) {
    INFO(each.label);
    check_error_gradient(MeshLevels(each.model, each.cycle, {.cells = 8}), each.weights);
    if (each.needs_grid || each.model.is_complex() || each.cycle.method) continue;
    const Model matrices =
        matrix_model(as_matrices(reference::dense_problem(each.model, {.cells = 4})));
    const auto levels = make_levels(matrices, {.relax = each.cycle.relax}, {});
    if (each.cycle.relax->name != "multiplicative-vanka")
      check_error_gradient(*levels, {{"omega0", 0.8}});
    else
      CHECK_THROWS_AS(check_error_gradient(*levels, {}), ComputationError);
  }
}

}  // namespace lfakit::testing
