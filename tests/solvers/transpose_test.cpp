// The transposed cycle, and the relaxations that sparse matrices share with meshes.
#include <numeric>

#include "reference/dense_cycle.hpp"
#include "support/random.hpp"
#include "tests/common/sweep_cases.hpp"
#include "tests/common/testing.hpp"

namespace lfakit::testing {
namespace {

/// y^T (B x) = (B^T y)^T x
void check_transpose(Multigrid cycle) {
  detail::Random random(1);
  std::vector<double> x(cycle.size());
  std::vector<double> y(cycle.size());
  for (double& entry : x) entry = random.uniform(-1, 1);
  for (double& entry : y) entry = random.uniform(-1, 1);
  const auto dot = [](const auto& a, const auto& b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
  };
  const auto image = cycle.apply(x);
  CHECK_THAT(dot(cycle.apply_transposed(y), x),
             near(dot(y, image), 1e-8 * std::sqrt(dot(image, image))));
  CHECK(cycle.apply(x) == image);
}

Cycle with_two_levels(Cycle cycle) {
  cycle.levels = 2;
  cycle.coarse = CoarseOperator::galerkin;
  return cycle;
}

}  // namespace

TEST_CASE("the transposed cycle is the transpose, on meshes and on matrices", "[solvers]") {
  for (const SweepCase& each : sweep_cases()) {
    INFO(each.label);
    for (const Boundary north : {Boundary::dirichlet, Boundary::periodic})
      check_transpose(
          {each.model, each.cycle, each.weights, {.cells = 8, .boundary = {{Side::north, north}}}});
    if (each.needs_grid || each.model.is_complex()) continue;
    const Model matrices =
        matrix_model(as_matrices(reference::dense_problem(each.model, {.cells = 4})));
    if (!each.cycle.method)
      check_transpose({matrices, with_two_levels(each.cycle), {{"omega0", 0.8}}});
  }
}

TEST_CASE("a relaxation is the same on a mesh and on its matrices", "[solvers]") {
  const Model model = load_model("stokes-q1q1");
  Boundaries free_sides;  // so that every point has all fields
  for (const Side side : {Side::west, Side::east, Side::south, Side::north})
    free_sides[side] = Boundary::neumann;
  const Matrices real =
      as_matrices(reference::dense_problem(model, {.cells = 6, .boundary = free_sides}));
  Matrices complex = real;  // times 0.6 + 0.8 i, which changes no error propagator
  for (double& value : complex.matrix.values) {
    complex.matrix.imaginary.push_back(0.8 * value);
    value *= 0.6;
  }
  for (const Relax& relax :
       std::vector<Relax>{"collective-jacobi",
                          "collective-gauss-seidel",
                          {"collective-gauss-seidel", {{"direction", "symmetric"}}},
                          {"braess-sarazin", {{"schur-sweeps", "2"}}},
                          {"braess-sarazin", {{"schur-sweeps", "exact"}}},
                          {"uzawa", {{"velocity", "collective-gauss-seidel"}}},
                          {"braess-sarazin", {{"velocity", "ilu"}}},
                          "vanka",
                          "multiplicative-vanka"}) {
    CAPTURE(relax.name, relax.options);
    const auto factor = [&](const Model& on, const MeasureOptions& options) {
      return measure(on, with_two_levels({.relax = relax}), {{"omega0", 0.7}}, options)
          .asymptotic_factor;
    };
    const double on_matrices = factor(matrix_model(real), {.runs = 1});
    CHECK_THAT(factor(matrix_model(complex), {.runs = 1}), near(on_matrices, 1e-3 * on_matrices));
    if (!relax.name.ends_with("vanka"))  // whose patches on a mesh are whole cells
      CHECK_THAT(factor(model, {.cells = 6, .runs = 1, .boundary = free_sides}),
                 near(on_matrices, 1e-3 * on_matrices));
  }
}

}  // namespace lfakit::testing
