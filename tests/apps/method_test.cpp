// Every command on a method file.
#include <filesystem>
#include "tests/common/running.hpp"
#include "tests/common/testing.hpp"

namespace lfakit::testing {

TEST_CASE("every command takes a method, and saved JSON carries it", "[apps]") {
  const Scratch folder;
  const std::string file = folder / "mine.toml";
  const std::string saved = folder / "best.json";
  std::filesystem::copy_file(data_path("methods/two_weights.toml"), file);

  const Json best =
      json_of("optimize --model poisson --no-check", {"--method", file, "--output", saved});
  CHECK_THAT(best["rho_hat"].get<double>(), near(0.2195, 1e-4));
  CHECK(best["parameters"].size() == 2);
  CHECK(run("analyze --from", {saved, "--output", file}).status == 2);
  CHECK(run("show --model poisson --method", {file, "--method-output", file}).status == 2);
  std::filesystem::remove(file);

  CHECK(json_of("analyze", {"--from", saved})["rho_hat"] == best["rho_hat"]);
  CHECK_THAT(json_of("validate --n 32 --runs 2", {"--from", saved})["rho_asymptotic"].get<double>(),
             near(0.2195, 0.01));
  CHECK(json_of("tune --n 16 --runs 2 --levels 3", {"--from", saved})["rho_asymptotic"]
            .get<double>() < 0.25);
  const Json points =
      json_of("sweep --vary before=0.8:1:2 --weight after=0.8", {"--from", saved})["points"];
  CHECK_THAT(points[0]["rho_hat"].get<double>(), near(0.36, 1e-4));
  CHECK(json_of("analyze --relax red-black", {"--from", saved})["parameters"] ==
        Json{{"omega0", 1}});
  CHECK_THAT(run("analyze --nu1 2 --from", {saved}).errors, mentions("does not go with a method"));
  CHECK_THAT(run("analyze --weight befor=1 --from", {saved}).errors,
             mentions("did you mean 'before'"));
}

TEST_CASE("show writes the paper's cycle as a method that solves alike", "[apps]") {
  const Scratch folder;
  const std::string file = folder / "paper.toml";
  const std::string cycle = " --relax vanka --gamma 2 --levels 3 --cycle W";
  REQUIRE(run("show" + cycle + " --method-output", {file}).status == 0);
  CHECK(json_of("solve --n 16", {"--method", file})["residuals"] ==
        json_of("solve --n 16" + cycle)["residuals"]);
}

TEST_CASE("the norm of a system is saved with its mesh size", "[apps]") {
  const Scratch folder;
  const Json first =
      json_of("analyze --model stokes-mac --norm --n 8", {"--output", folder / "a.json"});
  CHECK(json_of("analyze --norm", {"--from", folder / "a.json"})["norm"] == first["norm"]);
}

TEST_CASE("what a method says in vain is warned of", "[apps]") {
  const std::string line = "analyze --model poisson-fe --degree 4 --grid 4 --levels 2 --method";
  CHECK_THAT(run(line, {example_path("methods/degrees.toml")}).errors,
             mentions("says of level 2 has no effect"));
  const Outcome lower = run(line, {example_path("methods/degrees.toml"), "--coarse-degree", "3"});
  CHECK_THAT(lower.errors, mentions("--coarse-degree has no effect"));
  CHECK_THAT(run("analyze --model poisson --sigma1 0.9").errors,
             mentions("--sigma1 has no effect"));
}

}  // namespace lfakit::testing
