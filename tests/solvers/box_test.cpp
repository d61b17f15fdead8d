// Boxes with any sides, and wall sweeps on them.
#include <algorithm>
#include <cmath>
#include <numbers>

#include "support/random.hpp"
#include "tests/common/running.hpp"
#include "tests/common/testing.hpp"

namespace lfakit::testing {
namespace {

using enum Boundary;

const Boundaries all_neumann{
    {Side::west, neumann}, {Side::east, neumann}, {Side::south, neumann}, {Side::north, neumann}};

std::vector<double> image_of(const SparseMatrix& matrix, const std::vector<double>& x) {
  std::vector<double> y(x.size());
  for (std::size_t row = 0; row < y.size(); ++row) {
    for (auto k = matrix.row_starts[row]; k < matrix.row_starts[row + 1]; ++k)
      y[row] += matrix.values[k] * x[matrix.columns[k]];
  }
  return y;
}

/// One Braess-Sarazin sweep on the unknowns that are `inside`, from the formulas. `weights` are
/// omega, alpha and beta.
void add_sweep(const SparseMatrix& k, const std::vector<bool>& is_pressure,
               const std::vector<bool>& inside, const std::array<double, 3>& weights,
               const std::vector<double>& b, std::vector<double>& x) {
  const double omega = weights[0];
  const double alpha = weights[1];
  const auto each = [&](std::size_t row, const auto& visit) {
    for (auto j = k.row_starts[row]; j < k.row_starts[row + 1]; ++j)
      visit(static_cast<std::size_t>(k.columns[j]), k.values[j]);
  };
  std::vector<double> r = image_of(k, x);
  std::vector<double> d(x.size());
  std::vector<double> dp(x.size());
  for (std::size_t i = 0; i < x.size(); ++i) {
    r[i] = inside[i] ? b[i] - r[i] : 0;
    each(i, [&](std::size_t j, double value) { d[i] += j == i ? value : 0; });
  }
  for (std::size_t i = 0; i < x.size(); ++i) {
    if (!is_pressure[i] || !inside[i]) continue;
    double s = 0;
    double sum = -alpha * r[i];
    each(i, [&](std::size_t j, double value) {
      s += value * value / d[j];
      sum += value * r[j] / d[j];
    });
    dp[i] = weights[2] * sum / s;
  }
  const auto gradient = image_of(k, dp);
  for (std::size_t i = 0; i < x.size(); ++i) {
    if (inside[i]) x[i] += omega * (is_pressure[i] ? dp[i] : (r[i] - gradient[i]) / d[i] / alpha);
  }
}

}  // namespace

TEST_CASE("each kind of side has its own eigenfunctions", "[solvers]") {
  using std::numbers::pi;
  constexpr double h = 1.0 / 12;
  // On [0, 1] x [0, 1/2]: zero in the west, flat in the east, and periodic from south to north.
  const Multigrid cycle(
      load_model("poisson"), {}, {},
      {.box = {12, 6}, .boundary = {{Side::east, neumann}, {Side::north, periodic}}});
  REQUIRE(cycle.size() == 12 * 6);
  std::vector<double> u;
  for (const Vector3& x : cycle.points())
    u.push_back(std::sin(1.5 * pi * x[0]) * std::cos(4 * pi * x[1] + 1));
  const double eigenvalue = (4 - 2 * std::cos(1.5 * pi * h) - 2 * std::cos(4 * pi * h)) / (h * h);
  const auto image = image_of(cycle.matrix(), u);
  for (std::size_t i = 0; i < u.size(); ++i) CHECK_THAT(image[i], near(eigenvalue * u[i], 1e-9));
}

TEST_CASE("a channel with an outflow carries Poiseuille's flow", "[solvers]") {
  const Flow flow = solve(gallery::stokes(), {.levels = 3, .shape = Shape::W}, {},
                          {.problem = Problem::dirichlet,
                           .boundary_velocity =
                               [](const Vector3& x) {
                                 return Vector3{x[1] * (0.5 - x[1]), 0, 0};
                               },
                           .box = {16, 8},
                           .boundary = {{Side::east, neumann}}});
  REQUIRE(flow.converged);
  for (std::size_t i = 0; i < flow.points.size(); ++i) {
    const Vector3& x = flow.points[i];
    CHECK_THAT(flow.velocity[i][0], near(x[1] * (0.5 - x[1]), 1e-8));
    CHECK_THAT(flow.pressure[i], near(2 * (1 - x[0]), 1e-6));
  }
}

TEST_CASE("every model converges between Neumann sides, rotations and all", "[solvers]") {
  for (const char* name : {"poisson", "poisson-fe", "elasticity", "biharmonic", "stokes-mac"}) {
    CAPTURE(name);
    const Measurement measured = measure(load_model(name), {.pre = 2, .post = 2}, {{"omega", 0.7}},
                                         {.runs = 1, .box = {8, 12}, .boundary = all_neumann});
    CHECK(measured.asymptotic_factor < 0.6);
  }
}

TEST_CASE("a mesh coarsens to one cell, and from an odd size", "[solvers]") {
  const auto factor = [](const std::string& flags) {
    return json_of("validate --runs 1 " + flags)["rho_asymptotic"].get<double>();
  };
  // One cell of Poisson's has no unknown, so the level above it only relaxes: exactly, by Jacobi.
  const std::string poisson = "--model poisson --n 8 --omega 0.8 --omega2 1 ";
  CHECK_THAT(factor(poisson + "--levels 4"), near(factor(poisson + "--levels 3"), 1e-6));
  CHECK(factor("--n 8 --levels 4 --cycle W") < 0.2);
  CHECK(factor("--model poisson --n 9,27 --coarsening 3 --levels 3 --relax sor") < 0.5);
}

TEST_CASE("an unequal periodic box has the factor of its own frequencies", "[solvers]") {
  const Json answer = json_of("validate --n 4,12 --boundary all=periodic --runs 1");
  CHECK(answer["problem"] == "periodic");
  CHECK(answer["n"] == Json{4, 12});
  CHECK_THAT(answer["rho_asymptotic"].get<double>(), near(answer["rho_hat_mesh"], 1e-6));
}

TEST_CASE("a nearly singular matrix does not read as divergence", "[solvers]") {
  // With a Neumann inflow the condition number is 3e13. In 60 digits the factor is 0.2921.
  const Json answer = json_of(
      "validate --runs 1 --model convection-diffusion --dim 1 --const eps=0.03 --relax red-black "
      "--boundary west=neumann");
  CHECK(answer["diverges"] == false);
  CHECK_THAT(answer["warnings"].dump(), mentions("rounding may then raise"));
  const Json predicted = json_of(
      "analyze --walls --model convection-diffusion --dim 1 --const eps=0.03 --relax red-black "
      "--boundary west=neumann");
  CHECK_THAT(predicted["rho_hat_walls"].get<double>(), near(0.2921, 0.002));
}

TEST_CASE("a wall sweep is the same sweep on the band", "[solvers]") {
  const Cycle cycle{.pre = 1, .post = 0, .gamma = 0, .wall_sweeps = 2, .wall_width = 1};
  const Weights weights{{"omega", 0.8},      {"alpha", 1.2},      {"beta", 0.9},
                        {"wall_omega", 0.5}, {"wall_alpha", 1.4}, {"wall_beta", 0.7}};
  Multigrid smoother(gallery::stokes(), cycle, weights,
                     {.box = {16, 12}, .boundary = {{Side::east, neumann}}});
  detail::Random random(1);
  std::vector<double> b;
  std::vector<bool> is_pressure;
  std::vector<bool> in_band;
  for (const int field : smoother.fields()) is_pressure.push_back(field == 2);
  for (const Vector3& x : smoother.points()) {
    b.push_back(random.uniform(-1, 1));
    in_band.push_back(std::min({x[0], 1 - x[0], x[1], 0.75 - x[1]}) < 1.01 / 16);
  }
  const SparseMatrix k = smoother.matrix();
  std::vector<double> expected(b.size());
  add_sweep(k, is_pressure, std::vector(b.size(), true), {0.8, 1.2, 0.9}, b, expected);
  for (int sweep = 0; sweep < 2; ++sweep)
    add_sweep(k, is_pressure, in_band, {0.5, 1.4, 0.7}, b, expected);
  const auto x = smoother.apply(b);
  for (std::size_t i = 0; i < x.size(); ++i)
    REQUIRE_THAT(x[i], near(expected[i], 1e-10 * (1 + std::abs(expected[i]))));
}

TEST_CASE("sides that cannot be are refused", "[solvers]") {
  const auto errors = [](const std::string& flags) {
    const Outcome outcome = run("validate " + flags);
    CHECK(outcome.status == 2);
    return outcome.errors;
  };
  CHECK_THAT(errors("--boundary top=neumann"), mentions("unknown side 'top'"));
  CHECK_THAT(errors("--boundary all=neumann --boundary east=periodic"), mentions("both"));
  CHECK_THAT(errors("--problem step --boundary east=neumann"), mentions("sides of its own"));
  CHECK_THAT(errors("--model poisson --n 16,1 --coarsening 2,1"), mentions("fix every unknown"));
  CHECK_THAT(errors("--n 8,8,4"), mentions("each of the 2 axes"));
  CHECK_THAT(errors("--n 8,6 --levels 3"), mentions("6 cells along y") && mentions("4 or 8"));
  CHECK_THAT(errors("--wall-sweeps 1 --wall-alpha 0"), mentions("--wall-alpha"));
}

}  // namespace lfakit::testing
