// Between Neumann walls the constants are null vectors of K, but not of its transpose.
#include <fmt/format.h>

#include "method/shorthand.hpp"
#include "solvers/measuring.hpp"
#include "tests/common/testing.hpp"

namespace lfakit::testing {
namespace {

using namespace detail;

std::string even_field(const std::string& name) {
  return fmt::format("[[fields]]\nname = '{}'\nwall = 'even'\n", name);
}

/// value / h^order, `step` cells along an axis.
std::string term(int dimension, const std::string& row, const std::string& column, int order,
                 int axis, int step, double value) {
  std::string offset;
  for (int k = 0; k < dimension; ++k) offset += fmt::format("{}, ", k == axis ? step : 0);
  return fmt::format(
      "[[stencils]]\nrow = '{}'\ncolumn = '{}'\norder = {}\nentries = [{{ offset = [{}], value = "
      "{} }}]\n",
      row, column, order, offset, value);
}

/// -lap u + speed u_x, upwind.
std::string transport(int dimension, const std::string& name, double speed) {
  std::string text = even_field(name);
  for (int axis = 0; axis < dimension; ++axis) {
    for (const int step : {-1, 0, 1})
      text += term(dimension, name, name, 2, axis, step, step == 0 ? 2 : -1);
  }
  return text + term(dimension, name, name, 1, 0, 0, std::abs(speed)) +
         term(dimension, name, name, 1, 0, speed > 0 ? -1 : 1, -std::abs(speed));
}

Model model_of(int dimension, const std::string& text) {
  return parse_model(fmt::format("dimension = {}\n{}", dimension, text), "m.toml");
}

double neumann_factor(const Model& model, const Cycle& cycle, int cells) {
  const MeshLevels levels(model, cycle, {Problem::dirichlet, cells});
  CycleRunner runner(levels, resolve_weights(levels.hierarchy(), {{"omega0", 0.8}}));
  return asymptotic_factor(runner, 1);
}

}  // namespace

TEST_CASE("Neumann problems converge as dense matrices say", "[solvers][null]") {
  struct Case {
    int dimension, cells;
    double speed;
    int levels;
    CoarseOperator coarse;
    double factor;  ///< NumPy, with pinv on the coarsest level
  };
  const auto galerkin = CoarseOperator::galerkin;
  const auto rediscretized = CoarseOperator::rediscretized;
  for (const Case& c : std::vector<Case>{{1, 32, 0, 3, galerkin, 0.36},
                                         {1, 32, 1e3, 2, galerkin, 0.720493},
                                         {1, 32, 1e8, 3, rediscretized, 0.440954},
                                         {2, 16, 0, 2, rediscretized, 0.36},
                                         {2, 16, 20, 3, galerkin, 0.470861},
                                         {2, 16, 20, 3, rediscretized, 0.506098},
                                         {2, 16, 1e3, 2, galerkin, 0.950693},
                                         {3, 8, 0, 2, rediscretized, 0.490915},
                                         {3, 8, 20, 3, galerkin, 0.620911}}) {
    for (const double direction : {1, -1}) {
      CAPTURE(c.dimension, c.speed, c.levels, c.coarse, direction);
      const Model model = model_of(c.dimension, transport(c.dimension, "u", direction * c.speed));
      CHECK_THAT(neumann_factor(model, {.levels = c.levels, .coarse = c.coarse}, c.cells),
                 near(c.factor, 1e-5));
    }
  }
}

TEST_CASE("every relaxation converges between Neumann walls, at any depth", "[solvers][null]") {
  const Model model = load_model(data_path("models/neumann.toml"));
  CHECK_THAT(neumann_factor(model, {}, 16), near(0.36, 1e-6));
  for (const std::string& name : relaxation_names()) {
    const Cycle cycle{.levels = 5, .shape = Shape::W, .relax = name};
    if (!refusal([&] { plan_hierarchy(model, cycle); }).empty()) continue;
    CAPTURE(name);
    // The row sums are twice the diagonal, so l1-jacobi has half the step of jacobi.
    CHECK(neumann_factor(model, cycle, 32) < (name == "l1-jacobi" ? 0.65 : 0.5));
  }
}

TEST_CASE("the exact solve is one of least squares", "[solvers][null]") {
  const std::string pair = transport(2, "a", 500) + transport(2, "b", -500);
  const std::string exchange = term(2, "a", "a", 0, 0, 0, 9) + term(2, "a", "b", 0, 0, 0, -9) +
                               term(2, "b", "b", 0, 0, 0, 9) + term(2, "b", "a", 0, 0, 0, -9);
  const std::string chain =
      transport(2, "a", 0) + transport(2, "b", 0) + term(2, "a", "b", 2, 0, 0, -4);
  // Two null vectors; one that spans two fields; and one of a Jordan block.
  for (const std::string& text : {pair, pair + exchange, chain}) {
    for (const int cells : {8, 64}) {  // the larger is factorized on a thread of its own
      CAPTURE(text, cells);
      const MeshLevels levels(model_of(2, text), {}, {Problem::dirichlet, cells});
      Vector b = random_start(levels, 1, 0);
      Vector x = levels.make_vector();
      DirectSolver(levels.rows()).solve(b, x);
      Vector r = levels.make_vector();
      levels.op().residual(b, x, r);
      Vector image = levels.make_vector();
      levels.op().apply(random_start(levels, 1, 1), image);
      REQUIRE(r.norm() > 1e-3);
      CHECK(std::abs(r.dots({&image, 1}).front()) < 1e-9 * r.norm() * image.norm());
      for (const double part : x.dots(levels.null_space())) CHECK(std::abs(part) < 1e-9 * x.norm());
    }
  }
}

TEST_CASE("a few null vectors of any shape are found, and many are refused", "[solvers][null]") {
  // Each line along x floats by itself.
  const Model lines =
      model_of(2, even_field("u") + term(2, "u", "u", 2, 0, -1, -1) +
                      term(2, "u", "u", 2, 0, 0, 2) + term(2, "u", "u", 2, 0, 1, -1));
  const Cycle cycle{.coarsening = {2, 1}};
  const auto measured = [&](int cells) {
    return measure(lines, cycle, {{"omega0", 2.0 / 3}}, {.cells = cells, .runs = 1});
  };
  CHECK_THAT(measured(16).asymptotic_factor, near(1.0 / 9, 1e-6));
  CHECK_THROWS_WITH(measured(128), mentions("singular"));
}

}  // namespace lfakit::testing
