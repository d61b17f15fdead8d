// The solver against the paper's measurements, and against flows that are known exactly.
#include <numbers>

#include "method/weights/published.hpp"
#include "solvers/measuring.hpp"
#include "tests/common/testing.hpp"

namespace lfakit::testing {
namespace {

using std::numbers::pi;

Flow solved(const SolveOptions& options, const Model& model = gallery::stokes()) {
  Cycle cycle{.relaxation = Vanka{}, .gamma = model.name() == "stokes" ? 2 : 1, .shape = Shape::W};
  cycle.levels = full_depth(model, cycle, options.problem, options.cells);
  Flow flow = solve(model, cycle, {{"omega", 0.75}}, options);
  REQUIRE(flow.converged);
  return flow;
}

struct Errors {
  double velocity = 0;
  double pressure = 0;
};

/// Root mean squares over the nodes; pressures are compared up to a constant.
Errors errors_of(const Flow& flow, const VectorField& velocity,
                 const std::function<double(const Vector3&)>& pressure) {
  const auto count = static_cast<double>(flow.points.size());
  double shift = 0;
  for (std::size_t i = 0; i < flow.points.size(); ++i)
    shift += (flow.pressure[i] - pressure(flow.points[i])) / count;
  Errors squares;
  for (std::size_t i = 0; i < flow.points.size(); ++i) {
    for (int axis = 0; axis < 3; ++axis)
      squares.velocity += std::pow(flow.velocity[i][axis] - velocity(flow.points[i])[axis], 2);
    squares.pressure += std::pow(flow.pressure[i] - shift - pressure(flow.points[i]), 2);
  }
  return {std::sqrt(squares.velocity / count), std::sqrt(squares.pressure / count)};
}

}  // namespace

TEST_CASE("two-grid factors are those of the authors' logs", "[solvers][slow]") {
  for (const Record& row : records("stokes_two_grid.csv")) {
    for (const auto& [problem, column] :
         {std::pair{Problem::periodic, "rho_periodic"}, {Problem::dirichlet, "rho_dirichlet"}}) {
      INFO(row.label() << " " << column);
      const detail::MeshLevels levels(gallery::stokes(), row.cycle(), {problem, 64});
      const auto runs =
          stationary_runs(levels, resolve_weights(levels.hierarchy(), row.weights()), {.runs = 4});
      CHECK_THAT(detail::fitted_factor(runs.histories), near(row[column], 0.01));
    }
  }
}

TEST_CASE("five-level factors and counts are those of the authors' logs", "[solvers][slow]") {
  for (const Record& row : records("stokes_multilevel.csv")) {
    for (const auto& [problem, name] :
         {std::pair<Problem, std::string>{Problem::periodic, "periodic"},
          {Problem::dirichlet, "dirichlet"}}) {
      INFO(row.label() << " " << name);
      const Measurement measured = measure(gallery::stokes(), row.cycle(5), {}, {problem, 64, 6});
      CHECK_THAT(measured.factor, near(row["rho_" + name], 0.015));
      CHECK_THAT(measured.iterations.value(),
                 near(row["iterations_" + name], row["iterations_" + name] > 20 ? 2 : 1));
      CHECK_THAT(measured.fgmres_iterations.value(), near(row["fgmres_" + name], 1));
    }
  }
}

TEST_CASE("the step takes the paper's iterations", "[solvers][slow]") {
  for (const Record& row : records("stokes_step.csv")) {
    const int cells = static_cast<int>(row["n"]);
    const int levels = full_depth(gallery::stokes(), {}, Problem::step, cells);
    CHECK(levels == row["levels"]);
    const std::array columns{"bs_111_V", "bs_111_W", "vanka_112_V", "vanka_112_W"};
    for (std::size_t k = 0; k < columns.size(); ++k) {
      INFO(row.label() << " " << columns[k]);
      const Flow flow =
          solve(gallery::stokes(), detail::published_step_cycles(levels)[k], {}, {.cells = cells});
      CHECK(flow.converged);
      CHECK(flow.unknowns == row["unknowns"]);
      CHECK_THAT(flow.iterations, near(row[columns[k]], 1));
    }
  }
}

TEST_CASE("Poiseuille flow is exact", "[solvers]") {
  const VectorField velocity = [](const Vector3& x) { return Vector3{x[1] * (1 - x[1]), 0, 0}; };
  for (const Model& model : {gallery::stokes(), load_model("stokes-q2q1", {.stretch = {2, 1}}),
                             gallery::stokes({.dimension = 3})}) {
    const int cells = model.dimension() == 3 ? 4 : 8;
    const Flow flow = solved({.problem = Problem::dirichlet,
                              .cells = cells,
                              .tolerance = 1e-14,
                              .boundary_velocity = velocity},
                             model);
    const Errors errors = errors_of(flow, velocity, [](const Vector3& x) { return -2 * x[0]; });
    CHECK(errors.velocity < 1e-12);
    CHECK(errors.pressure < 1e-10);
  }
}

TEST_CASE("a manufactured flow converges at the elements' orders", "[solvers]") {
  const VectorField velocity = [](const Vector3& x) {
    return Vector3{std::exp(x[0]) * std::cos(pi * x[1]), -std::exp(x[0]) * std::sin(pi * x[1]) / pi,
                   0};
  };
  const auto pressure = [](const Vector3& x) { return std::sin(2 * x[0] + 3 * x[1]); };
  const VectorField forcing = [&](const Vector3& x) {
    const double wave = std::cos(2 * x[0] + 3 * x[1]);
    return Vector3{(pi * pi - 1) * velocity(x)[0] + 2 * wave,
                   (pi * pi - 1) * velocity(x)[1] + 3 * wave, 0};
  };
  const auto errors = [&](int cells) {
    return errors_of(solved({.problem = Problem::dirichlet,
                             .cells = cells,
                             .tolerance = 1e-12,
                             .forcing = forcing,
                             .boundary_velocity = velocity}),
                     velocity, pressure);
  };
  const Errors coarse = errors(16);
  const Errors fine = errors(32);
  CHECK(std::log2(coarse.velocity / fine.velocity) > 2.9);
  CHECK(std::log2(coarse.pressure / fine.pressure) > 1.9);
  CHECK(fine.velocity < 1e-5);
}

TEST_CASE("on the step, what flows in flows out", "[solvers]") {
  const int cells = 16;
  const Flow flow = solved({.cells = cells});
  const double h = 2.0 / cells;
  std::map<double, double> flux;  // by Simpson's rule; the velocity is zero at both ends
  for (std::size_t i = 0; i < flow.points.size(); ++i) {
    const bool midpoint = std::lround(2 * flow.points[i][1] / h) % 2 == 1;
    flux[flow.points[i][0]] += (midpoint ? 4 : 2) * h / 6 * flow.velocity[i][0];
  }
  CHECK_THAT(flux.at(0), near(1.0 / 6, 1e-12));
  CHECK_THAT(flux.at(2), near(1.0 / 6, 1e-9));
}

TEST_CASE("the built-in cavity and vortices are the known flows", "[solvers]") {
  const Flow cavity = solved({.problem = Problem::cavity, .cells = 32});
  const auto centre = std::find(cavity.points.begin(), cavity.points.end(), Vector3{0.5, 0.5, 0});
  REQUIRE(centre != cavity.points.end());
  CHECK_THAT(cavity.velocity[centre - cavity.points.begin()][0], near(-0.205, 0.002));
  const VectorField vortices = [](const Vector3& x) {
    return Vector3{std::sin(2 * pi * x[0]) * std::cos(2 * pi * x[1]),
                   -std::cos(2 * pi * x[0]) * std::sin(2 * pi * x[1]), 0};
  };
  CHECK(
      errors_of(solved({.problem = Problem::periodic, .cells = 16}), vortices, [](const Vector3&) {
        return 0.0;
      }).velocity < 1e-3);
}

TEST_CASE("data that no flow can meet are refused", "[solvers]") {
  const VectorField source = [](const Vector3& x) { return Vector3{x[0], 0, 0}; };
  CHECK_THAT(refusal([&] {
               solved({.problem = Problem::dirichlet, .cells = 8, .boundary_velocity = source});
             }),
             mentions("net flux"));
  CHECK_THAT(
      refusal([&] { solved({.problem = Problem::periodic, .cells = 8, .forcing = source}); }),
      mentions("zero mean"));
  CHECK_THAT(refusal([&] {
               solved({.cells = 8, .forcing = [](const Vector3&) { return Vector3{NAN, 0, 0}; }});
             }),
             mentions("not finite"));
}

TEST_CASE("the solver does not depend on the thread count", "[solvers]") {
  std::vector<Flow> flows;
  std::vector<Measurement> measured;
  for (const int threads : {1, 3}) {
    with_threads(threads, [&] {
      flows.push_back(
          solve(gallery::stokes(), {.levels = 5}, {}, {.cells = 64, .max_iterations = 3}));
      measured.push_back(measure(gallery::stokes(), {}, {}, {.cells = 8, .runs = 5}));
    });
  }
  CHECK(flows[0].pressure == flows[1].pressure);
  CHECK(measured[0].factor == measured[1].factor);
  CHECK(measured[0].asymptotic_factor == measured[1].asymptotic_factor);
}

TEST_CASE("a divergent cycle is measured with its factor", "[solvers]") {
  // On the checkerboard each sweep multiplies by 1 - 2 omega.
  const Measurement measured =
      measure(load_model("poisson"), {}, {{"omega", 1.5}}, {Problem::periodic, 8, 2});
  CHECK_THAT(measured.asymptotic_factor, near(4, 1e-6));
  CHECK_THAT(measured.factor, near(4, 0.01));
  CHECK_FALSE(measured.iterations);
}

}  // namespace lfakit::testing
