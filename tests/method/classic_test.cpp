// Lines, ILU and the relaxations for saddle points and edges, against closed forms and each other.
#include <cmath>
#include "method/schemes/incomplete_lu.hpp"
#include "tests/common/running.hpp"
#include "tests/common/testing.hpp"

namespace lfakit::testing {
namespace {

using namespace detail;

double classic_factor(const std::string& flags, const char* key = "rho_hat") {
  return json_of("analyze " + flags)[key].get<double>();
}

/// Of the five-point stencil with -eps along x and `shift` added to its centre.
Stencil five_point_factors(double eps, double shift, int fill) {
  const Layout layout(2, {{"u"}});
  const Stencil stencil = merged(Stencil{{0, 0, {}, 2 + 2 * eps + shift},
                                         {0, 0, {1, 0, 0}, -eps},
                                         {0, 0, {-1, 0, 0}, -eps},
                                         {0, 0, {0, 1, 0}, -1},
                                         {0, 0, {0, -1, 0}, -1}});
  const std::vector<Site> sites(1);
  return incomplete_factors(stencil, 1, elimination_order(point_pass(layout, {}), sites, 1, fill),
                            fill, [](int) { return "the point"; });
}

}  // namespace

TEST_CASE("lines and ILU have the factors that NumPy gives", "[method]") {
  CHECK_THAT(classic_factor("--model poisson --relax line-gauss-seidel"), near(0.1336, 1e-4));
  CHECK_THAT(classic_factor("--model poisson --relax zebra"), near(0.0625, 1e-4));
  CHECK_THAT(classic_factor("--model poisson --relax zebra --axis x,y --nu2 0"),
             near(0.0839, 1e-4));
  CHECK_THAT(classic_factor("--model poisson --relax ilu"), near(0.063, 5e-4));
  // Planes that hardly touch along z are a direct solve of each, and so lines in the (x, z) plane.
  CHECK_THAT(classic_factor("--model poisson --dim 3 --relax line-gauss-seidel --axis xy",
                            "smoothing_factor"),
             near(1 / std::sqrt(5.0), 1e-5));
}

TEST_CASE("the limit of ILU is found at any anisotropy", "[method]") {
  for (const double eps : {1.0, 1e-3, 1e-8, 1e-12, 1e9}) {
    CAPTURE(eps);  // d = 2 + 2 eps - (1 + eps^2) / d
    CHECK_THAT(diagonal(five_point_factors(eps, 0, 0), 1)[0] / (1 + eps + std::sqrt(2 * eps)),
               near(1, 1e-8));
  }
  CHECK(five_point_factors(1, 0, 1).size() == 7);
  CHECK(five_point_factors(1, 0, 2).size() == 9);
}

TEST_CASE("an ILU that breaks down or has no limit names the pivot", "[method]") {
  CHECK_THROWS_WITH(five_point_factors(1, -1.5, 0),
                    mentions("no limit") && mentions("the pivot of the point"));
  CHECK_THROWS_WITH(five_point_factors(1, -4, 0),
                    mentions("breaks down") && mentions("the pivot of the point"));
  const Outcome outcome = run("solve --model stokes-mac --relax ilu --n 8 --rhs 1");
  CHECK(outcome.status == 1);
  CHECK_THAT(outcome.errors, mentions("the pivot of field 'p' at (0.5, 0.5) is zero"));
}

TEST_CASE("a named relaxation equals the same written as steps", "[method]") {
  const std::string steps = " --method " + example_path("methods/distributive.toml");
  CHECK_THAT(classic_factor("--model stokes-mac --relax dgs --nu2 0"),
             near(classic_factor("--model stokes-mac" + steps), 1e-5));
  CHECK_THAT(classic_factor("--model curl-curl"),
             near(classic_factor("--relax hiptmair --coarse galerkin --model " +
                                 example_path("curl_curl.toml")),
                  1e-5));
  const Model mac = load_model("stokes-mac");
  const auto factor = [&](const std::string& text) {
    return analyze(mac, parse_method(text, "case", mac), {}).factor;
  };
  const double plain = factor("pre = [{relax = 'bs', alpha = 1.25, schur_sweeps = 2}]");
  CHECK_THAT(factor("pre = [{relax = 'bs', alpha = 1.25, schur_sweeps = 2, velocity = 'jacobi'}]"),
             near(plain, 1e-6));
  CHECK_THAT(
      factor(
          "pre = [{relax = 'bs', alpha = 1.25, schur_sweeps = 2, multiply = 'M'}]\noperators.M = ["
          "{row = 'ux', column = 'ux', order = -2, values = [[0.25]]}, {row = 'uy', column = 'uy', "
          "order = -2, values = [[0.25]]}]"),
      near(plain, 1e-6));
}

TEST_CASE("a relaxation that does not fit says what it needs", "[method]") {
  for (const auto& [flags, cause] : std::map<std::string, std::string>{
           {"--model poisson --relax hiptmair", "middle of each edge"},
           {"--model stokes-q2q1 --relax dgs", "one point of each field"},
           {"--model poisson --relax zebra --axis xy", "a plane is a direct solve"},
           {"--model stokes-mac --relax uzawa --velocity bs", "relaxation of the velocity"},
           {"--model stokes-mac --relax bs --velocity ilu --schur-sweeps exact", "no stencil"}}) {
    const Outcome outcome = run("analyze " + flags);
    CHECK(outcome.status == 2);
    CHECK_THAT(outcome.errors, mentions(cause));
  }
}

TEST_CASE("the newer models converge with their defaults, in depth and between walls",
          "[solvers][slow]") {
  for (const char* name : {"helmholtz", "curl-curl", "oseen", "stokes-q1q1", "diffusion", "heat"}) {
    CAPTURE(name);
    CHECK(analyze(load_model(name), {}, {}).factor < 0.5);
    CHECK(measure(load_model(name), {.levels = 4}, {}, {.cells = 32, .runs = 1}).asymptotic_factor <
          0.6);
  }
}

}  // namespace lfakit::testing
