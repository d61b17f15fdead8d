// What the program says of what it assumed, skipped or ignored.
#include <sstream>
#include "apps/program.hpp"
#include "support/text.hpp"
#include "tests/common/running.hpp"
#include "tests/common/testing.hpp"

namespace lfakit::testing {
namespace {

std::string warnings_of(const std::string& line, const std::vector<std::string>& more = {}) {
  return detail::join(json_of(line, more)["warnings"].get<std::vector<std::string>>(), "\n");
}

std::vector<std::string> with_model_file(const std::string& name) {
  return {"--model", data_path("models/" + name + ".toml")};
}

}  // namespace

TEST_CASE("published weights say when they are stretched or dropped", "[apps]") {
  CHECK(warnings_of("analyze --grid 4").empty());
  CHECK(warnings_of("analyze --grid 4 --stretch 2,2").empty());
  CHECK_THAT(warnings_of("analyze --grid 4 --stretch 1,2"),
             mentions("the paper has no cycle with this --stretch"));
  CHECK_THAT(warnings_of("analyze --grid 4 --coarsening 4"), mentions("--coarsening"));
  CHECK_THAT(warnings_of("analyze --grid 4 --tau 0.97"),
             mentions("omega0 is 1, not 0.91") && !mentions("tau"));
  CHECK(warnings_of("analyze --grid 4 --relax vanka --tau 1 --omega0 0.7 --omega1 0.9").empty());
  CHECK(warnings_of("sweep --grid 4 --vary tau=0.9:1:2").empty());
}

TEST_CASE("flags that other flags switch off are warned of", "[apps]") {
  CHECK_THAT(warnings_of("analyze --grid 4 --tau 0 --gamma 2 --omega1 1"),
             mentions("--gamma has no effect") && mentions("--omega1 has no effect"));
  CHECK_THAT(warnings_of("analyze --grid 4 --model poisson --omega 0 --nu1 3"),
             mentions("--nu1 has no effect"));
  CHECK_THAT(
      warnings_of("optimize --model poisson --no-check --objective smoothing --coarse galerkin"),
      mentions("--coarse has no effect"));
  CHECK_THAT(warnings_of("analyze --grid 4 --stretch 1,3", with_model_file("scaled")),
             mentions("--stretch has no effect"));
}

TEST_CASE("a saved grid is not left out in silence", "[apps]") {
  const Scratch scratch;
  json_of("analyze --model poisson --grid 8", {"--output", scratch / "s.json"});
  CHECK_THAT(warnings_of("analyze", {"--from", scratch / "s.json"}), mentions("--grid 8"));
  CHECK(warnings_of("analyze --grid 8", {"--from", scratch / "s.json"}).empty());
}

TEST_CASE("a relative tolerance measures the same in any units", "[apps]") {
  const auto model = with_model_file("scaled");
  const std::string line = "validate --omega 0.8 --n 16 --runs 2 ";
  const Json plain = json_of(line + "--rtol 1e-9", model);
  for (const char* scale : {"1e-10", "1e10"}) {
    const Json scaled = json_of(line + "--rtol 1e-9 --const k=" + scale, model);
    CHECK(scaled["iterations"] == plain["iterations"].get<int>());
    CHECK(scaled["fgmres_iterations"] == plain["fgmres_iterations"].get<int>());
    CHECK_THAT(scaled["rho"].get<double>(), near(plain["rho"].get<double>(), 1e-9));
    CHECK(scaled["warnings"].empty());
  }
  CHECK_THAT(warnings_of(line + "--const k=1e-9", model), mentions("too few to fit a rate"));
  CHECK_THAT(warnings_of(line + "--const k=1e-14", model), mentions("taken as relative"));
  CHECK_THAT(warnings_of("solve --n 8 --problem periodic --tol 0.99999 --stretch 0.01,0.01"),
             mentions("zero start"));
  CHECK_THAT(run("solve --n 8 --rtol 1").errors, mentions("--rtol"));
}

TEST_CASE("walls go by their name, and are blamed only after a test", "[apps]") {
  const Json neumann =
      json_of("validate --omega 0.8 --n 8 --runs 1 --problem neumann", with_model_file("neumann"));
  CHECK(neumann["problem"] == "neumann");
  CHECK(json_of("validate --model stokes-mac --n 8 --runs 1")["problem"] == "dirichlet");
  const Json walls = json_of(
      "validate --nu1 2 --nu2 2 --tau 0.99 --omega0 0.85 --omega1 0 --alpha0 0.9 --beta0 1.12 --n "
      "16 --runs 1");
  CHECK_THAT(walls["verdict"].get<std::string>(),
             mentions("from the walls, since a periodic mesh gives 0.1"));
}

TEST_CASE("restored digits are mentioned once", "[apps]") {
  const auto warnings = json_of("analyze --omega 0.9", with_model_file("six_decimals"))["warnings"];
  REQUIRE(warnings.size() == 1);
  CHECK_THAT(warnings[0].get<std::string>(), mentions("six_decimals.toml:4"));
}

TEST_CASE("every command counts its steps, and stops when asked", "[apps]") {
  for (const char* line : {"analyze", "analyze --grid 16", "validate --n 8 --runs 2", "solve --n 8",
                           "sweep --vary tau=0.9:1:2"}) {
    INFO(line);
    std::ostringstream ignored;
    int steps = 0;
    const auto count = [&](const std::string& step) {
      steps += step.find_first_of("123456789") != std::string::npos ? 1 : 0;
    };
    CHECK(app::run_program(detail::split(line, ' '), ignored, ignored, {.progress = count}) == 0);
    CHECK(steps > 1);
    CHECK(app::run_program(detail::split(line, ' '), ignored, ignored,
                           {.stop = [] { return true; }}) == 130);
  }
}

}  // namespace lfakit::testing
