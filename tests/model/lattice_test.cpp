// Coarsening that follows jumps, or a lattice of its own.
#include <fmt/format.h>
#include "method/hierarchy.hpp"
#include "tests/common/running.hpp"
#include "tests/common/testing.hpp"

namespace lfakit::testing {
namespace {

using namespace detail;

Model catalogue_model(const std::string& name, const ModelOptions& options = {}) {
  return load_model(example_path("literature/models/" + name + ".toml"), options);
}

double smoothing_of(const Model& model, const std::string& method) {
  return analyze(model, parse_method(method, "case", model), {}).smoothing_factor.value_or(-1);
}

/// The entry of level 1 from a point to the cell east of it.
double east_entry(const Model& model, const std::string& method, int point) {
  const Level level =
      make_hierarchy(model, parse_method("pre = []\ncoarse = 'averaged'\n" + method, "case", model),
                     0.5)
          .levels[1];
  const Site east = level.layout.site(0, level.layout[point].cell + Index3{1, 0, 0});
  for (const Entry& entry : row_of(level.stencil, point)) {
    if (Site{entry.column, entry.offset} == east) return entry.value;
  }
  return 0;
}

}  // namespace

TEST_CASE("the smoothing factor does not depend on the coordinates", "[model]") {
  const std::string head = "dimension = 2\nfields = [{name = 'u'}]\n";
  const Model sheared = parse_model(head +
                                        "stencils = [{row = 'u', column = 'u', values = [[0, 0, "
                                        "-1], [0, -1, -1], [0, 6, 0], [-1, -1, 0], [-1, 0, 0]]}]\n"
                                        "prolongation = [{field = 'u', values = [[0, 0, 0.5], [0, "
                                        "0.5, 0.5], [0, 1, 0], [0.5, 0.5, 0], [0.5, 0, 0]]}]",
                                    "sheared");
  const double natural = smoothing_of(catalogue_model("triangles"),
                                      "pre = [{relax = 'jacobi', colour = '(i + j) % 3'}]");
  CHECK_THAT(natural, near(0.24, 0.005));
  CHECK_THAT(smoothing_of(sheared, "pre = [{relax = 'jacobi', colour = 'j % 3'}]"),
             near(natural, 1e-4));
  const Model finer = parse_model(
      "dimension = 2\nfields = [{name = 'u', positions = [[0, 0], [0.25, 0], [0.5, 0], [0.75, "
      "0]]}]\n"
      "stencils = [{row = 'u', column = 'u', values = [[-1], [4], [-1]]}, {row = 'u', column = "
      "'u', entries = [{offset = [0.25, 0], value = -1}, {offset = [-0.25, 0], value = -1}]}]",
      "finer");
  CHECK_THAT(smoothing_of(finer, "pre = [{relax = 'jacobi', omega = 0.8}]"), near(0.6, 1e-6));
  CHECK_THAT(smoothing_of(finer, "pre = [{relax = 'gauss-seidel'}]"), near(0.5, 1e-5));
  // Outside the diamond of the red points, D^-1 K lies in [1, 2].
  CHECK_THAT(smoothing_of(catalogue_model("red_points"), "pre = [{relax = 'jacobi', omega = 0.5}]"),
             near(0.5, 1e-6));
}

TEST_CASE("a turned lattice is coarsened again and again", "[model]") {
  const Model model = parse_model(catalogue_model("red_points").to_toml(), "again");
  const Cycle cycle{.levels = 4, .relax = "red-black"};
  const Hierarchy plan = plan_hierarchy(model, cycle);
  for (int level = 0; level < 4; ++level)
    CHECK(volume(plan.levels[level].span()) == plan.levels[level].layout.size() << level);
  const Validation periodic =
      validate(model, cycle, {}, {.problem = Problem::periodic, .cells = 16, .runs = 1});
  CHECK_THAT(periodic.measured.asymptotic_factor,
             near(periodic.predicted.on_mesh.value_or(1), 1e-6));
  CHECK(periodic.measured.asymptotic_factor < 0.1);
  CHECK(measure(model, {.relax = "red-black"}, {}, {.cells = 16, .runs = 1}).asymptotic_factor <
        1e-4);
  CHECK_THAT(refusal([&] { plan_hierarchy(model, {.coarsening = {2}}); }),
             mentions("lattice of its own"));
}

TEST_CASE("coefficients are averaged as the manual says", "[model]") {
  const Model stripes =
      catalogue_model("stripes", {.constants = {{"hi", 3}}});  // links of 1.5, 3, 1.5 and 1
  CHECK_THAT(east_entry(stripes, "", 0), near(-2.25, 1e-12));
  CHECK_THAT(east_entry(stripes, "prolongation = 'operator'", 1), near(-1.2, 1e-12));
  CHECK(load_model("diffusion", {.constants = {{"jump", 1e6}}}).warnings().empty());
  CHECK_THAT(catalogue_model("stripes", {.constants = {{"hi", 1e14}}}).warnings().at(0),
             mentions("rounding can make any factor wrong"));
  const Model cells = load_model("diffusion", {.constants = {{"jump", 3}}});
  CHECK_THAT(east_entry(cells, "prolongation = 'constant'", 0), near(-1.5, 1e-12));
  CHECK_THAT(east_entry(cells, "prolongation = 'constant'", 2), near(-1, 1e-12));
}

TEST_CASE("interpolation from the operator is linear without jumps, and bears any", "[model]") {
  const std::string steps =
      "coarse = 'galerkin'\npre = [{relax = 'red-black'}]\npost = [{relax = 'red-black'}]\n";
  const auto factor = [&](const Model& model, const std::string& more) {
    return analyze(model, parse_method(steps + more, "case", model), {}).factor;
  };
  const Model poisson = load_model("poisson", {.constants = {{"eps", 0.3}}});
  CHECK_THAT(factor(poisson, "prolongation = 'operator'"), near(factor(poisson, ""), 1e-9));
  for (const double jump : {1e-6, 1e6}) {
    CHECK(factor(catalogue_model("stripes", {.constants = {{"hi", jump}}}),
                 "prolongation = 'operator'") < 0.2);
    CHECK(factor(load_model("diffusion", {.constants = {{"jump", jump}}}),
                 "prolongation = 'operator'") < 0.5);
  }
}

}  // namespace lfakit::testing
