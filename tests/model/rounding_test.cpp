// Null vectors that rounded entries miss, and shifts that are meant.
#include <fmt/format.h>
#include <regex>
#include "tests/common/testing.hpp"

namespace lfakit::testing {
namespace {

std::string scalar_table(const std::string& values) {
  return "[[stencils]]\nrow = 'u'\ncolumn = 'u'\nvalues = " + values + "\n";
}

Model line_model(const std::string& tables) {
  return parse_model("dimension = 1\n[[fields]]\nname = 'u'\n" + tables, "m.toml");
}

double row_sum(const Model& model) { return operator_symbol(model, {0.0}).values[0].real(); }

/// With each long number of the operator printed in this format.
std::string reprinted(const std::string& text, const std::string& format) {
  const std::size_t first = std::min(text.find("[[stencils]]"), text.find("[[cells]]"));
  std::string result = text.substr(0, first);
  std::string rest = text.substr(first);
  const std::regex number(R"(\d+\.\d{9,}(e-?\d+)?)");
  for (std::smatch match; std::regex_search(rest, match, number); rest = match.suffix().str())
    result += match.prefix().str() + fmt::format(fmt::runtime(format), std::stod(match.str()));
  return result + rest;
}

}  // namespace

TEST_CASE("a row sum that rounding explains is restored, with a warning", "[model]") {
  for (const char* values : {"[-0.333333, 0.666667, -0.333333]",
                             "[-1.234568e12, 2.469135e12, -1.234568e12]", "[-1/3, 0.6666667, -1/3]",
                             "[-0.10000000149011612, 0.4000000059604645, -0.30000001192092896]",
                             "[-1e-7, -1, 2, -1, -1e-7]", "[-0.333333, 2/3, -0.333333]",
                             "[-0.333333, 0.66666667, -0.333333]",
                             "[-0.16666667, -0.66666669, 1.6666666, -0.66666669, -0.16666667]",
                             "[-333333, 666667, -333333]"}) {
    INFO(values);
    const Model model = line_model(scalar_table(values));
    const double size = std::abs(operator_symbol(model, {3.0}).values[0]);
    CHECK(std::abs(row_sum(model)) < 1e-15 * size);
    REQUIRE(model.warnings().size() == 1);
    CHECK_THAT(model.warnings()[0], mentions("m.toml:4") && mentions("rounding"));
    CHECK(analyze(model, {}, {{"omega", 0.6}}).warnings == model.warnings());
  }
}

TEST_CASE("a shift that is meant stays, and survives being written out", "[model]") {
  const std::string repeated =
      "[[stencils]]\nrow = 'u'\ncolumn = 'u'\nentries = [{offset = [-1], value = -0.333333}, "
      "{offset = [1], value = -0.333333}, {offset = [0], value = 0.666666}, {offset = [0], value = "
      "1e-7}]\n";
  const std::vector<std::pair<std::string, double>> cases{
      {scalar_table("[-1, 2.000001, -1]"), 1e-6},
      {scalar_table("[-1, '2 + 1e-8', -1]"), 1e-8},
      {scalar_table("[-0.333333, '0.666667', -0.333333]"), 1e-6},
      {scalar_table("[-0.35, 0.71, -0.35]"), 0.01},
      {scalar_table("[-1, 2, -1]") + scalar_table("[1e-9]"), 1e-9},
      {scalar_table("[-0.333333, 0.666667, -0.333333]") + scalar_table("[-1e-8]"), -1e-8},
      {scalar_table("[-65536, 131073, -65536]"), 1},
      {repeated, 1e-7}};
  for (const auto& [tables, shift] : cases) {
    INFO(tables);
    const Model model = line_model(tables);
    CHECK_THAT(row_sum(model), near(shift, 1e-15));
    const Model copy = parse_model(model.to_toml(), "copy.toml");
    CHECK_THAT(row_sum(copy), near(shift, 1e-15));
    CHECK(copy.warnings().empty());
  }
}

TEST_CASE("constants that stand alone are as rounded as their digits", "[model]") {
  const Model model =
      line_model("[constants]\nc = 0.666667\ne = 0.333333\n" + scalar_table("['-e', 'c', '-e']"));
  CHECK(std::abs(row_sum(model)) < 1e-15);
  CHECK(model.warnings().size() == 1);
}

TEST_CASE("an anisotropy of 1e-12 is no divergence, at any degree", "[model]") {
  for (const int degree : {2, 3}) {
    const Model model = load_model("poisson-fe", {.degree = degree, .constants = {{"eps", 1e-12}}});
    CHECK_THAT(analyze(model, {.relaxation = GaussSeidel{}}, {}).factor, near(1, 1e-5));
  }
}

TEST_CASE("elements that are typed to a few digits keep their factors", "[model]") {
  const std::vector<std::tuple<Model, Cycle, Weights>> cases{
      {load_model("poisson-fe", {.dimension = 1, .degree = 2}), {}, {{"omega", 0.7}}},
      {load_model("poisson-fe", {.degree = 1}), {.relaxation = GaussSeidel{}}, {{"omega", 1}}},
      {gallery::stokes(), {}, {}}};
  for (const auto& [model, cycle, weights] : cases) {
    const double factor = analyze(model, cycle, weights).factor;
    for (const char* format : {"{:.6g}", "{:.8g}", "{:.7f}"}) {
      INFO(model.name() << " as " << format);
      const Model typed = parse_model(reprinted(model.to_toml(), format), "typed.toml");
      CHECK_THAT(analyze(typed, cycle, weights).factor, near(factor, 2e-4));
    }
  }
}

TEST_CASE("a rounded prolongation keeps constants", "[model]") {
  const auto model = [](const std::string& weights) {
    return parse_model("dimension = 1\ncoarsening = 3\n[[fields]]\nname = 'u'\n" +
                           scalar_table("[-1, 2, -1]") +
                           "[[prolongation]]\nfield = 'u'\nvalues = " + weights,
                       "m.toml");
  };

  const Model rounded = model("[0.111111, 0.222222, 0.333334, 0.222222, 0.111111]");

  REQUIRE(rounded.warnings().size() == 1);
  const Weights weights{{"omega", 0.7}};
  CHECK_THAT(analyze(rounded, {}, weights).factor,
             near(analyze(model("[1/3, 2/3, 1, 2/3, 1/3]"), {}, weights).factor, 1e-5));
}

}  // namespace lfakit::testing
