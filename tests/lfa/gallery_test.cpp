// The other models and relaxations: against closed forms, and against the path without shortcuts.

#include "lfa/cycle_factor.hpp"
#include "lfa/symbol/spectrum.hpp"
#include "method/shorthand.hpp"
#include "reference/plain_analysis.hpp"
#include "support/random.hpp"
#include "tests/common/testing.hpp"

namespace lfakit::testing {
namespace {

using namespace detail;

Symmetries symmetries_of(const Model& model, const Cycle& cycle) {
  return CycleSymbol(analyzable_hierarchy(model, cycle, 64)).symmetries();
}

Model scalar_model(const std::string& values) {
  return parse_model(
      "dimension = 2\n[[fields]]\nname = 'u'\n[[stencils]]\nrow = 'u'\ncolumn = 'u'\nvalues = " +
          values,
      "scalar.toml");
}

}  // namespace

TEST_CASE("symmetries come from the stencils", "[lfa]") {
  const auto stokes = symmetries_of(gallery::stokes(), {Vanka{}});
  CHECK(stokes.arithmetic.imaginary_fields == std::vector{false, false, true});
  CHECK(stokes.group.size() == 8);
  CHECK(symmetries_of(load_model("poisson", {.dimension = 3}), {}).group.size() == 48);
  CHECK(symmetries_of(load_model("poisson", {.constants = {{"eps", 0.1}}}), {}).group.size() == 4);
  CHECK(symmetries_of(load_model("poisson"), {.coarsening = {2, 1}}).group.size() == 4);
  CHECK_FALSE(symmetries_of(load_model("poisson"), {GaussSeidel{}}).arithmetic.is_real());
  const auto convection =
      symmetries_of(load_model("convection-diffusion", {.constants = {{"by", 0.5}}}), {Jacobi{}});
  CHECK_FALSE(convection.arithmetic.is_real());
  CHECK(convection.group.size() == 2);
}

TEST_CASE("every shortcut leaves the spectral radius alone", "[lfa][slow]") {
  Random random(6);
  int compared = 0;
  for (const std::string& name : gallery::names()) {
    for (const std::string& relax : relaxation_names()) {
      const Model model = load_model(name);
      const Cycle cycle{.relax = relax};
      if (!refusal([&] { plan_hierarchy(model, cycle); }).empty()) continue;
      const Weights weights{{"omega0", 0.8}, {"alpha0", 1.2}, {"beta0", 0.7}};
      const CycleFactor factor(analyzable_hierarchy(model, cycle, 4));
      const Real3 theta{random.uniform(-3, 3), random.uniform(-3, 3), 0};
      const auto radius = [&](double sign) {
        return std::abs(
            reference::plain_eigenvalues(
                cycle_symbol(model, cycle, weights, {sign * theta[0], sign * theta[1]}, 4))
                .front());
      };
      const double plain = model.is_complex() ? std::max(radius(1), radius(-1)) : radius(1);
      CAPTURE(name, relax);
      CHECK_THAT(factor.at(resolve_weights(factor.hierarchy(), weights), theta), near(plain, 1e-7));
      ++compared;
    }
  }
  CHECK(compared == 209);
}

TEST_CASE("smoothing factors have their closed forms", "[lfa]") {
  const auto smoothing = [](const ModelOptions& options, const Cycle& cycle, double omega) {
    return *analyze(load_model("poisson", options), cycle, {{"omega", omega}}).smoothing_factor;
  };
  CHECK_THAT(smoothing({.dimension = 1}, {Jacobi{}}, 2.0 / 3), near(1.0 / 3, 1e-6));
  CHECK_THAT(smoothing({.dimension = 3}, {Jacobi{}}, 6.0 / 7), near(5.0 / 7, 1e-6));
  CHECK_THAT(smoothing({.dimension = 3}, {RedBlack{}}, 1), near(4.0 / 9, 1e-5));
  CHECK_THAT(smoothing({}, {GaussSeidel{GaussSeidel::Direction::backward}}, 1), near(0.5, 1e-5));
  CHECK_THAT(smoothing({}, {GaussSeidel{GaussSeidel::Direction::symmetric}}, 1), near(0.25, 1e-5));
  // Lines along the strong direction, or coarsening along it only, leave the one-dimensional
  // factor.
  const ModelOptions weak_x{.constants = {{"eps", 1e-7}}};
  CHECK_THAT(smoothing(weak_x, {LineJacobi{{1}}}, 2.0 / 3), near(1.0 / 3, 1e-5));
  CHECK_THAT(smoothing(weak_x, {.relaxation = Jacobi{}, .coarsening = {1, 2}}, 2.0 / 3),
             near(1.0 / 3, 1e-5));
  // The high frequencies are [1/4, 1] of the spectrum: 1 / T_3(5/3) = 27/365.
  CHECK_THAT(smoothing({}, {Chebyshev{.order = 3, .lower = 0.25}}, 1), near(27.0 / 365, 1e-6));
  // The fourth kind of order 2 is W_2(1 - 2x) / 5, whose extremum at x = 5/8 is -1/4.
  CHECK_THAT(smoothing({}, {Chebyshev{.order = 2, .kind = Chebyshev::Kind::fourth}}, 1),
             near(0.25, 1e-6));
}

TEST_CASE("stretched cells are an anisotropy", "[lfa]") {
  for (const char* name : {"poisson", "poisson-fe"}) {
    const auto factor = [&](const ModelOptions& options) {
      return analyze(load_model(name, options), {}, {{"omega", 0.7}}).factor;
    };
    CHECK_THAT(factor({.stretch = {2, 1}}), near(factor({.constants = {{"eps", 0.25}}}), 1e-8));
  }
}

TEST_CASE("the ridge across a flow is found, however narrow", "[lfa]") {
  // Smooth along an oblique flow, the coarse upwind operator corrects only half of the error.
  const Model model =
      load_model("convection-diffusion", {.constants = {{"eps", 1e-7}, {"bx", 1}, {"by", 0.37}}});
  CHECK_THAT(analyze(model, {.relaxation = Jacobi{}, .pre = 4, .post = 4}, {{"omega", 0.7}}).factor,
             near(0.5, 0.002));
}

TEST_CASE("a climb follows a ridge that curves upwards to its top", "[lfa]") {
  // From NumPy, on the 4x4 symbol at theta = (1.0814, 0).
  CHECK_THAT(analyze(load_model("poisson"), {.relax = "red-black"}, {{"omega", 1.6}}).factor,
             near(0.378842, 1e-6));
}

TEST_CASE("an eigenvalue's peak is found between two samples on another's slope", "[lfa]") {
  const Cycle cycle{BraessSarazin{}, 2, 1, 1};
  const Weights weights{{"tau", 1},       {"omega0", 0.776}, {"alpha0", 0.936}, {"beta0", 1.004},
                        {"omega1", 0.65}, {"alpha1", 0.948}, {"beta1", 1.1167}};
  const double sampled = analyze(gallery::stokes(), cycle, weights, {.grid = 256}).factor;
  CHECK_THAT(analyze(gallery::stokes(), cycle, weights).factor / sampled, near(1.002, 0.002));
}

TEST_CASE("rounding near zero is not taken for a factor, whatever the operator's order", "[lfa]") {
  const Model plate =
      scalar_model("[[0,0,1,0,0],[0,2,-8,2,0],[1,-8,20,-8,1],[0,2,-8,2,0],[0,0,1,0,0]]");
  const Cycle cycle{.relaxation = GaussSeidel{}, .pre = 10, .post = 10};
  const double sampled = analyze(plate, cycle, {}, {.grid = 512}).factor;
  CHECK_THAT(analyze(plate, cycle, {}).factor, near(sampled, 0.005));
}

TEST_CASE("no dense sample exceeds the supremum of an unsymmetric stencil", "[lfa][slow]") {
  Random random(7);
  for (int trial = 0; trial < 60; ++trial) {
    std::array<double, 9> entries{};
    double sum = 0;
    for (int i = 0; i < 9; ++i) sum += entries[i] = i == 4 ? 0 : -std::pow(random.uniform(), 3);
    entries[4] = -sum;
    std::string values;
    for (int i = 0; i < 9; ++i)
      values += (i % 3 == 0 ? "[" : "") +
                std::to_string(std::lround(1e6 * entries[i]) + (i == 4 ? 5 : 0)) +
                (i % 3 == 2 ? "]," : ",");
    const Model model = scalar_model("[" + values + "]");
    const Cycle cycle{
        .relaxation = std::array<Relaxation, 3>{Jacobi{}, GaussSeidel{}, RedBlack{}}[trial % 3],
        .coarse = CoarseOperator::galerkin};
    const Weights weights{{"omega", random.uniform(0.6, 1.1)}};
    CAPTURE(trial, values);
    CHECK(analyze(model, cycle, weights, {.grid = 256}).factor <=
          analyze(model, cycle, weights).factor * (1 + 1e-5));
  }
}

TEST_CASE("the pole of an indefinite operator is found, however faint", "[lfa]") {
  for (const std::string centre : {"3.9", "3.999"}) {
    for (const Relaxation& relaxation : {Relaxation(Jacobi{}), Relaxation(GaussSeidel{})}) {
      const Analysis found = analyze(scalar_model("[[0,-1,0],[-1," + centre + ",-1],[0,-1,0]]"),
                                     {relaxation}, {{"omega", 0.8}});
      CHECK(found.factor > 1);
      CHECK_THAT(found.warnings.at(0), mentions("indefinite"));
    }
  }
}

TEST_CASE("clusters of eigenvalues are no obstacle", "[lfa]") {
  const Analysis direct = analyze(load_model("poisson", {.dimension = 1}), {RedBlack{}}, {});
  CHECK(direct.factor < 1e-5);
  CHECK(direct.warnings.empty());
  const Model flow = load_model("convection-diffusion", {.constants = {{"eps", 1e-3}, {"by", 1}}});
  CHECK_THAT(analyze(flow, {.levels = 3}, {{"omega", 0.977}}, {.cells = 16}).factor,
             near(0.744, 0.001));
}

TEST_CASE("the Poisson grid factor equals a plain loop", "[lfa]") {
  CHECK_THAT(analyze(load_model("poisson"), {}, {{"omega", 0.73}}, {.grid = 24}).factor,
             near(reference::plain_poisson_factor(0.73, 24), 1e-12));
}

TEST_CASE("a singular operator has no factor", "[lfa]") {
  std::string text = "dimension = 1\n[[fields]]\nname = 'a'\n[[fields]]\nname = 'b'\n";
  for (const char* row : {"a", "b"}) {
    for (const char* column : {"a", "b"})
      text += std::string("[[stencils]]\nvalues = [-1, 2, -1]\nrow = '") + row + "'\ncolumn = '" +
              column + "'\n";
  }
  CHECK_THROWS_AS(analyze(parse_model(text, "twice.toml"), {}, {}), ComputationError);
}

}  // namespace lfakit::testing
