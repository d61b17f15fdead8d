// The program as a script sees it.
#include <filesystem>
#include <sstream>

#include "apps/program.hpp"
#include "support/files.hpp"
#include "support/text.hpp"
#include "tests/common/running.hpp"
#include "tests/common/testing.hpp"

namespace lfakit::testing {
namespace {

void check_reference(const std::string& file) {
  for (const Record& row : records(file)) {
    INFO(row.label());
    auto words = detail::split(row.text("arguments"), ' ');
    for (std::string& word : words) word = word.ends_with(".toml") ? data_path(word) : word;
    const std::string command = words[0].starts_with("--") ? "analyze" : words[0];
    if (command == words[0]) words.erase(words.begin());
    CHECK_THAT(json_of(command, words)[row.text("key")].get<double>(),
               near(row["value"], row["tolerance"]));
  }
}

}  // namespace

TEST_CASE("further Stokes reference values", "[apps][slow]") { check_reference("stokes_more.csv"); }
TEST_CASE("reference values of other tools", "[apps]") { check_reference("other_models.csv"); }

TEST_CASE("problems off the beaten path", "[apps][slow]") { check_reference("hard_cases.csv"); }

TEST_CASE("factors with walls", "[apps][slow]") { check_reference("walls.csv"); }

TEST_CASE("each command prints its promised keys", "[apps]") {
  const std::vector<std::pair<std::string, std::string>> commands{
      {"analyze", "rho_hat theta smoothing_factor h_ellipticity evaluations"},
      {"optimize --model poisson --no-check", "rho_hat evaluations warnings"},
      {"validate --n 8 --runs 2 --problem periodic",
       "rho_hat rho rho_asymptotic iterations fgmres_iterations rho_hat_mesh"},
      {"tune --model poisson --n 8 --runs 2", "rho rho_asymptotic iterations"},
      {"solve --n 8", "unknowns iterations converged residual setup_seconds solve_seconds"},
      {"sweep --vary tau=0.9:1:2", "points"},
      {"show --theta 0.5,0.25", "stencils symbols"}};
  const Scratch scratch;
  for (const auto& [line, keys] : commands) {
    const Json json = json_of(line);
    for (const auto& key : detail::split("schema model cycle parameters " + keys, ' ')) {
      CAPTURE(line, key);
      CHECK_FALSE(json.at(key).is_null());
    }
    detail::write_file(scratch / "saved.json", json.dump());
    const Json again = json_of("analyze", {"--from", scratch / "saved.json"});
    CHECK(again["model"] == json["model"]);
    CHECK(again["cycle"] == json["cycle"]);
    for (const auto& weight : json["parameters"].items())
      CHECK(again["parameters"][weight.key()] == weight.value());
    CHECK(run(line).status == 0);
  }
  CHECK(json_of("models")["models"].size() == gallery::names().size());
}

TEST_CASE("the output says where the weights come from", "[apps]") {
  CHECK_THAT(run("analyze --relax vanka --nu1 1 --nu2 1 --gamma 2").out,
             mentions("0.122") && mentions("published"));
  const Json given = json_of("analyze --relax vanka --gamma 2 --omega1 0.5");
  CHECK(given["parameters"] == Json{{"tau", 1}, {"omega0", 1}, {"omega1", 0.5}});
  CHECK(given["parameters_source"] == "given; the others are 1");
  CHECK(json_of("analyze --relax vanka --nu1 3")["parameters_source"] == "default: all 1");
}

TEST_CASE("--from restores everything, and flags override it", "[apps]") {
  const Scratch scratch;
  const std::string saved = scratch / "saved.json";
  const std::string file = scratch / "model.toml";
  std::filesystem::copy(data_path("models/rotated.toml"), file);
  for (const auto& words : std::vector<std::vector<std::string>>{
           {"--model", file, "--const", "eps=0.3", "--relax", "chebyshev", "--order", "3",
            "--spectrum", "0.2:1.1"},
           detail::split("--model convection-diffusion --const eps=0.01 --n 16 --direction "
                         "backward --coarsening 4,2",
                         ' '),
           detail::split("--model poisson-fe --dim 1 --degree 4 --coarse-degree 2 --levels 3 "
                         "--cycle F --omega1 0.5",
                         ' '),
           detail::split("--gamma exact --schur-sweeps exact --stretch 1,2 --tau 0.7", ' ')}) {
    const Json first = json_of("analyze", words);
    detail::write_file(saved, "\xEF\xBB\xBF" + first.dump());
    std::filesystem::remove(file);  // the JSON holds the model file's text
    CHECK(json_of("analyze", {"--from", saved})["rho_hat"] == first["rho_hat"]);
  }
  const Json changed = json_of("analyze --relax vanka --tau 0.6", {"--from", saved});
  CHECK(changed["parameters"]["tau"] == 0.6);
  CHECK(changed["cycle"]["gamma"] == "exact");
  CHECK(json_of("analyze --model poisson --relax jacobi", {"--from", saved})["model"]["stretch"]
            .is_null());

  for (const auto& [text, cause] :
       {std::pair{"{", "not valid JSON"},
        {"[1]", "JSON object"},
        {R"({"schema": 2})", "schema 2"},
        {R"({"model": null, "cycle": {"nu": 1}, "parameters": {}})", "unknown key 'nu'"},
        {R"({"model": null, "cycle": null, "parameters": {"tau": null}})",
         "tau: expected a finite number"},
        {R"({"model": null, "cycle": null, "parameters": {"tau": 1, "tau": 2}})", "twice"}}) {
    detail::write_file(saved, text);
    CHECK_THAT(run("analyze", {"--from", saved}).errors, mentions("--from") && mentions(cause));
  }
}

TEST_CASE("JSON that a release saved still opens", "[apps]") {
  int opened = 0;
  for (const auto& entry : std::filesystem::directory_iterator(data_path("saved"))) {
    const Json saved = Json::parse(text_of(entry.path()));
    CHECK_THAT(json_of("analyze", {"--from", entry.path()})["rho_hat"].get<double>(),
               near(saved["rho_hat"], 1e-4));
    ++opened;
  }
  CHECK(opened >= 2);
}

TEST_CASE("bad input exits with 2 and names its cause", "[apps]") {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"analyse", "did you mean 'analyze'"},
      {"analyze --tau nan", "--tau: expected a finite number"},
      {"analyze --omega 0,8", "--omega: expected a finite number"},
      {"analyze --nu1 -1", "--nu1: must be from 0"},
      {"analyze --gamma -1", "--gamma: expected a whole number from 0"},
      {"analyze --nu2 1.5", "--nu2: expected a whole number"},
      {"analyze --alpha1 0", "--alpha1: must be above 0"},
      {"analyze --omega 1 --omega0 1", "twice"},
      {"analyze --nu1 1 --nu1 2", "twice"},
      {"analyze --gama 2", "did you mean --gamma"},
      {"analyze --lev 3", "unknown flag '--lev'"},
      {"analyze vanka", "unexpected word 'vanka'"},
      {"analyze --tau", "--tau"},
      {"analyze --tau --json", "--tau"},
      {"analyze --relax jacobi", "field 'p' has a zero diagonal"},
      {"analyze --model poisson --relax bs", "needs a saddle-point model"},
      {"analyze --model poison", "did you mean 'poisson'"},
      {"analyze --model none.toml", "cannot read 'none.toml'"},
      {"analyze --model poisson --const nu=1", "unknown constant 'nu'"},
      {"analyze --model poisson --gamma 2", "--gamma"},
      {"analyze --dim 1", "--dim: must be from 2 to 3"},
      {"analyze --levels 12", "at most 6 levels"},
      {"analyze --grid 1000000", "too many"},
      {"analyze --grid 7", "use a multiple of 2"},
      {"analyze --threads 0", "--threads"},
      {"analyze --plot map.png", "must end in .svg"},
      {"analyze --vary tau=0:1:3", "it is a flag of sweep"},
      {"optimize --bounds tau=1:0.5", "reversed"},
      {"optimize --bounds tau=1:1", "empty"},
      {"optimize --bounds kappa=0:1", "unknown weight 'kappa'"},
      {"optimize --relax vanka --bounds alpha0=1:2", "has no weight alpha0"},
      {"optimize --relax vanka --tau 1 --omega0 1 --omega1 1", "no weight is left free"},
      {"optimize --time-limit 0", "--time-limit"},
      {"validate --n 50 --levels 4", "48 or 56"},
      {"validate --runs 0", "--runs"},
      {"validate --model poisson --problem step", "is a flow"},
      {"solve --n 65536", "nearest size that would do"},
      {"solve --n 9", "8 or 12"},
      {"solve --model poisson --output u.vtu", "only a flow"},
      {"solve --tol 0", "--tol"},
      {"sweep", "--vary"},
      {"sweep --relax vanka --vary beta=0:1:3", "no effect"},
      {"sweep --vary tau=1:0:3", "LO below HI"},
      {"show --theta 1", "needs 2 numbers"},
  };
  for (const auto& [line, cause] : cases) {
    CAPTURE(line);
    const Outcome outcome = run(line);
    CHECK(outcome.status == 2);
    CHECK(outcome.out.empty());
    CHECK_THAT(outcome.errors, mentions(cause));
  }
}

TEST_CASE("a flag without effect is warned of", "[apps]") {
  for (const std::string flags :
       {"--alpha0 2 --relax vanka", "--tau 0.5 --model poisson", "--omega5 1", "--order 3",
        "--cycle W", "--n 32", "--levels 3 --gamma exact", "--runs 3",
        "--beta0 2 --schur-sweeps exact"}) {
    const Outcome outcome = run("analyze --grid 4 " + flags);
    CHECK(outcome.status == 0);
    CHECK_THAT(outcome.errors, mentions(flags.substr(0, flags.find(' ')) + " has no effect"));
  }
  CHECK_THAT(run("sweep --model poisson --vary eps=0.1:1:2 --const eps=3").errors,
             mentions("--const eps has no effect"));
  CHECK_THAT(
      run("analyze --coarse rediscretized --model", {data_path("models/coupled.toml")}).errors,
      mentions("unscaled"));
  CHECK(run("analyze --relax vanka --omega 0.7 --nu1 0 --nu2 0").errors.empty());
}

TEST_CASE("no answer exits with 1, and writes no flow", "[apps]") {
  const Scratch scratch;
  const Outcome unfinished =
      run("solve --n 8 --max-iterations 2 --json", {"--output", scratch / "flow.vtu"});
  CHECK(unfinished.status == 1);
  CHECK(Json::parse(unfinished.out)["converged"] == false);
  CHECK_THAT(run("solve --n 8 --solver stationary --omega 2").errors, mentions("diverges"));
  CHECK(run("analyze", {"--plot", scratch / "missing/plot.svg"}).status == 1);
  CHECK(run("analyze --omega 1e200").status == 1);
  CHECK(scratch.files().empty());
  CHECK_THAT(run("analyze --omega 2").out, mentions("diverges"));
  CHECK_THAT(run("validate --n 8 --runs 1 --omega 2").out, mentions("diverges"));
}

TEST_CASE("validate says where a gap comes from", "[apps][slow]") {
  const auto verdict = [](const std::string& flags) {
    return json_of("validate --runs 2 " + flags)["verdict"].get<std::string>();
  };
  CHECK(verdict("--relax vanka --gamma 2 --n 32") == "Prediction and measurement agree.");
  CHECK_THAT(
      verdict(
          "--n 32 --nu1 2 --nu2 2 --tau 0.99 --omega0 0.85 --omega1 0 --alpha0 0.9 --beta0 1.12"),
      mentions("from the walls"));
  CHECK_THAT(verdict("--relax vanka --nu2 0 --gamma 2 --levels 5 --problem periodic"),
             mentions("agree") && mentions("from the depth"));
}

TEST_CASE("a user's names stay text", "[apps]") {
  const Scratch scratch;
  const std::string file = scratch / "<b>&\".toml";
  detail::write_file(file, text_of(data_path("models/rotated.toml")));
  REQUIRE(run("sweep --vary omega=0.5:1.5:3 --vary eps=0.5:1:2",
              {"--model", file, "--plot", scratch / "map.svg"})
              .status == 0);
  CHECK_THAT(text_of(scratch / "map.svg"),
             mentions("&lt;b&gt;&amp;&quot;.toml") && !mentions("<b>") && mentions("diverges"));
  CHECK(app::csv({{"=SUM(A1)", "-1.5", "a,\"b\""}}) == "'=SUM(A1),-1.5,\"a,\"\"b\"\"\"\n");
  CHECK(app::escaped("a\x01\xff") == "a??");
  CHECK_THAT(run("show", {"--model", file, "--output", file}).errors,
             mentions("is also the file of --model"));
}

TEST_CASE("the plot of a flow fills a box of unequal sides", "[apps]") {
  const Scratch scratch;
  for (const std::string size : {"8,4", "4,8"}) {
    REQUIRE(run("solve --n " + size, {"--plot", scratch / "flow.svg"}).status == 0);
    const std::string svg = text_of(scratch / "flow.svg");
    // The cells of the first map come before its colour bar, at x = 312.
    const std::size_t first = svg.find("crispEdges");
    // Each cell reaches a pixel beyond its own place, to the right and up, but not beyond the
    // frame.
    double area = 0;
    for (const auto& line : detail::split(svg.substr(first, svg.find("x=\"312\"") - first), '\n')) {
      const auto words = detail::split(line, '"');
      if (!line.starts_with("<rect") || words.size() < 10 || words[9] == "white") continue;
      const auto [x, y, width, height] = std::array{std::stod(words[1]), std::stod(words[3]),
                                                    std::stod(words[5]), std::stod(words[7])};
      area += (x + width < 299.9 ? width - 1 : width) * (y > 0 ? height - 1 : height);
    }
    CHECK_THAT(area, near(300 * 300, 1));
  }
}

TEST_CASE("figures are typeset for a paper", "[apps]") {
  const Scratch scratch;
  const auto drawn = [&](const std::string& command) {
    REQUIRE(run(command, {"--plot", scratch / "figure.svg"}).status == 0);
    return text_of(scratch / "figure.svg");
  };
  CHECK_THAT(drawn("analyze --model poisson --const eps=1e-4 --omega 0.8"),
             mentions("ε = 10⁻⁴") && mentions("ω₀ = 0.8") && mentions("all are real") &&
                 !mentions("unit circle"));
  CHECK_THAT(drawn("sweep --model poisson --vary omega0=0.5:2:7"),
             mentions(">ω₀<") && mentions("beyond the frame") && !mentions("omega"));
  CHECK_THAT(drawn("validate --n 8 --runs 1 --model " + data_path("models/rotated.toml")),
             mentions("<title>rotated.toml") && mentions("10⁻") && !mentions(">1e"));
}

TEST_CASE("every command has help, whose examples parse", "[apps]") {
  for (const app::Command& command : app::commands()) {
    CHECK_THAT(run(command.name + " --help").out, mentions("Examples:\n  lfakit " + command.name));
    for (const std::string& example : command.examples) {
      const auto words = detail::split(example, ' ');
      CHECK_NOTHROW(app::Arguments({words.begin() + 1, words.end()}));
    }
  }
}

}  // namespace lfakit::testing
