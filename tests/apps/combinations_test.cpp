// Commands in which several features meet. The values are from dense calculations in NumPy.
#include <algorithm>

#include "support/text.hpp"
#include "tests/common/running.hpp"
#include "tests/common/testing.hpp"

namespace lfakit::testing {
namespace {

std::string all_warnings(const Json& json) {
  return detail::join(json["warnings"].get<std::vector<std::string>>(), "\n");
}

}  // namespace

TEST_CASE("lines and periodic sweeps are right on singular and ill-conditioned meshes", "[apps]") {
  const auto measured = [](const std::string& flags) {
    return json_of("validate --n 16 --runs 1 " + flags)["rho_asymptotic"].get<double>();
  };
  CHECK_THAT(measured("--model elasticity --relax line-jacobi --omega 0.8 --boundary all=neumann"),
             near(0.5497, 0.001));
  CHECK_THAT(measured("--model stokes-q1q1 --const delta=0.1 --relax line-gauss-seidel --omega "
                      "0.68 --nu2 0 --boundary all=neumann"),
             near(0.6162, 0.001));
  for (const std::string sigma : {"1e-3", "1e-4", "1e-6"}) {
    CHECK_THAT(measured("--model curl-curl --relax multiplicative-vanka --patch vertex --problem "
                        "periodic --const sigma=" +
                        sigma),
               near(0.1315, 0.001));
  }
  CHECK(measured("--model poisson-fe --const eps=1e-4 --relax line-gauss-seidel --axis y --problem "
                 "periodic") < 0.135);
}

TEST_CASE("an exact Schur solve with complex stabilization has its predicted factor", "[apps]") {
  const Json json = json_of("validate --n 16 --runs 1 --relax bs --schur-sweeps exact --alpha 1.3",
                            {"--model", data_path("models/complex_flow.toml")});
  CHECK_THAT(json["rho_asymptotic"].get<double>(), near(json["rho_hat"].get<double>(), 0.03));
}

TEST_CASE("the smoothing factor of periodic coefficients is the supremum", "[apps]") {
  const auto smoothing = [](const std::string& flags) {
    return json_of("analyze --model diffusion " + flags)["smoothing_factor"].get<double>();
  };
  CHECK_THAT(smoothing("--relax red-black --omega 1.02"), near(0.3749, 0.001));
  CHECK_THAT(smoothing("--dim 1 --relax ilu"), near(0, 1e-4));
  for (const std::string relax : {"red-black", "jacobi --omega 0.8", "gauss-seidel", "zebra"}) {
    CAPTURE(relax);
    CHECK(smoothing("--relax " + relax) > smoothing("--grid 200 --relax " + relax) - 1e-6);
  }
}

TEST_CASE("strips widen until their factor settles, or reaches --n", "[apps][slow]") {
  const auto analyzed = [](const std::string& flags) {
    return json_of("analyze --relax ilu --walls " + flags,
                   {"--model", data_path("models/rotated_q1.toml")});
  };
  for (const auto& [cells, real] : {std::pair{64, 0.792}, {128, 1.56}}) {
    const Json json = analyzed("--n " + std::to_string(cells));
    CHECK(json["rho_hat_walls"] > real);
    CHECK(json["wall_factors"].back()["cells"] == cells);
    CHECK_THAT(json["wall_factors"].back()["factor"].get<double>(), near(real, 0.02));
    CHECK_THAT(all_warnings(json),
               mentions("still rising") && !mentions("may be lower") && !mentions("no effect"));
  }
  const Json settled = json_of("analyze --model poisson --omega 0.8 --walls --n 1024");
  CHECK(settled["wall_factors"].back()["cells"] == 32);
  CHECK(settled["warnings"].empty());
}

TEST_CASE("a factor that only a thin channel has is named as such", "[apps]") {
  const Json json =
      json_of("analyze --walls --model diffusion --relax gauss-seidel --boundary all=neumann");
  CHECK(json["rho_hat_walls"] > 2 * json["wall_factors"].back()["factor"].get<double>());
  CHECK_THAT(all_warnings(json), mentions("long, thin channel") && !mentions("A large mesh"));
}

TEST_CASE("solve picks weights if none is given and 1 does not serve", "[apps][slow]") {
  const Json poisson = json_of("solve --model poisson --n 256");
  CHECK(poisson["iterations"] <= 15);
  CHECK(poisson["parameters_source"] == "picked by a short search");
  CHECK_THAT(all_warnings(poisson), mentions("no weight was given"));
  CHECK(json_of("solve --model poisson --n 32 --omega 1")["parameters"]["omega0"] == 1);
  CHECK(json_of("solve --model poisson --relax red-black")["parameters_source"] ==
        "default: all 1");
  CHECK(json_of("solve --dim 3 --problem cavity --n 8")["iterations"] <= 35);
  for (const std::string& name : gallery::names()) {
    CAPTURE(name);
    CHECK(run("solve --model " + name).status == 0);
  }
}

TEST_CASE("--restart is used, saved and read back", "[apps]") {
  const Scratch scratch;
  const std::string flags = " --model poisson --n 16 --omega 0.3";
  const Json shortest =
      json_of("validate --runs 1 --restart 1" + flags, {"--output", scratch / "saved.json"});
  CHECK(shortest["fgmres_iterations"] > json_of("validate --runs 1" + flags)["fgmres_iterations"]);
  const Json again = json_of("solve --n 16", {"--from", scratch / "saved.json"});
  CHECK(again["restart"] == 1);
  CHECK(again["iterations"] > json_of("solve --levels 2" + flags)["iterations"]);
  CHECK_THAT(all_warnings(json_of("solve --solver cg --restart 5" + flags)),
             mentions("--restart has no effect"));
}

TEST_CASE("a ranking says what was not run, and ranks only what converges", "[apps]") {
  const Outcome hurried = run("tune --model poisson --n 256 --any-cycle --time-limit 1e-6");
  CHECK_THAT(hurried.out, mentions("not run"));
  CHECK_THAT(hurried.errors, mentions("were not tried"));
  const Outcome hopeless =
      run("tune --model poisson --const eps=1e-6 --n 16 --levels 2 --relax jacobi --any-cycle "
          "--runs 1 --rtol 1e-90");
  CHECK_THAT(hopeless.errors, mentions("none of the cycles converged"));
  CHECK_THAT(hopeless.out, !mentions("\n1 "));
}

}  // namespace lfakit::testing
