// The catalogue, against an independent calculation.
#include "report/literature.hpp"
#include <set>
#include "tests/common/running.hpp"
#include "tests/common/testing.hpp"

namespace lfakit::testing {

TEST_CASE("every case of the literature has the value that NumPy gives", "[apps][slow]") {
  const Scratch scratch;
  const Json json = json_of("reproduce --literature --output", {scratch / "copy"});
  std::map<std::string, double> expected;
  for (const Record& record : records("literature.csv"))
    expected[record.text("id")] = record["value"];
  std::set<std::string> flagged;
  for (const Json& result : json["results"]) {
    const std::string id = result["row"];
    CAPTURE(id);
    if (result["flagged"]) flagged.insert(id);
    CHECK((!result["flagged"] || !result["note"].get<std::string>().empty()));
    const auto own = expected.extract(id);
    const double value = result[result["sampled"].is_null() ? "computed" : "sampled"];
    if (own) CHECK_THAT(value, near(own.mapped(), 2.5e-4));
    CHECK(result["computed"].get<double>() >= value - 1e-6);
  }
  CHECK(expected.empty());
  CHECK(flagged == std::set<std::string>{"helmholtz-vanka", "hmg-p2-1d", "pmg-elasticity"});
  CHECK(text_of(scratch / "copy/methods/zebra.toml") ==
        text_of(example_path("literature/methods/zebra.toml")));
}

TEST_CASE("some case uses each file of the catalogue", "[apps]") {
  std::string setups;
  for (const auto& own : app::literature_cases()) setups += own.setup + " ";
  for (const auto& [name, text] : app::literature_files()) {
    if (name != "catalogue.toml") CHECK_THAT(setups, mentions(" " + name + " "));
  }
}

}  // namespace lfakit::testing
