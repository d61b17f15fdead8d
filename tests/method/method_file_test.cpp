// Mistakes in method files, and other spellings of a clean one.
#include <tuple>
#include "support/text.hpp"
#include "tests/common/testing.hpp"

namespace lfakit::testing {

TEST_CASE("a bad method file gets its line and the cause", "[method]") {
  const std::string step = "[[pre]]\nrelax = 'vanka'\n";
  const auto block = [](const std::string& row, const std::string& column, double offset) {
    return "[[operators.A]]\nrow = '" + row + "'\ncolumn = '" + column +
           "'\nentries = [{offset = [" + std::to_string(offset) + ", 0], value = 1}]\n";
  };
  const std::vector<std::tuple<std::string, int, std::string>> cases{
      {step + "omgea = 1", 3, "did you mean 'omega'"},
      {step + "axis = 'x'", 3, "unknown key 'axis'"},
      {step + "alpha = 2", 3, "unknown key 'alpha'"},
      {step + "omega = '2 * w'", 3, "unknown weight 'w'"},
      {step + "omega = '1 +'", 3, "1 +"},
      {step + "sweeps = -1", 3, "from 0"},
      {"[weights]\nw = 1\n" + step, 2, "no step or scale uses"},
      {"[weights]\n'2w' = 1\n" + step, 2, "cannot name"},
      {"[[pre]]\nrelax = 'vanca'", 2, "did you mean 'vanka'"},
      {"[[pre]]\nrelax = 'jacobi'", 1, "zero diagonal"},
      {"[[pre]]\nrelax = 'jacobi'\nfields = ['p']", 1, "zero diagonal"},
      {"[[pre]]\nrelax = 'bs'\nfields = ['ux']", 1, "needs a constraint"},
      {"[[pre]]\nrelax = 'bs'\nschur_sweeps = 0", 3, "from 1 up"},
      {"[[pre]]\nrelax = 'bs'\ncolour = 'i % 2'", 1, "order of its own"},
      {"[[pre]]\nomega = 1", 1, "either 'relax' or 'multiply'"},
      {"[[pre]]\nmultiply = 'M'", 2, "unknown operator 'M'"},
      {step + "fields = ['w']", 1, "unknown field 'w'"},
      {step + "colour = 'i % 3'\ncolour_order = [0, 2]", 1, "leaves out colour 1"},
      {step + "colour = 'i'", 1, "must repeat"},
      {step + "colour = 'i < 40'", 1, "must repeat"},
      {step + "colour = 'k % 2'", 1, "unknown index 'k'"},
      {step + "colour = 'i % 2 / 2'", 1, "whole numbers"},
      {block("ux", "ux", 0) + step, 1, "no step or transfer uses"},
      {block("ux", "p", 0) + step + "through = 'A'", 1, "hits no point"},
      {block("ux", "p", 0.5) + "[[pre]]\nmultiply = 'A'\nthrough = 'A'", 5, "wrong shape"},
      {"prolongation = 'A'\n" + block("ux", "p", 0.5) + step, 2, "wrong shape"},
      {step + "[level.one]", 3, "[level.K]"},
      {step + "[level.1]\nvisits = 0", 3, "from 1"},
      {step + "[level.0]\ndegree = 1", 3, "Lagrange"},
      {"format = 2\n" + step, 1, "newer"},
      {"", 1, "no steps"}};
  const Model model = load_model("stokes-mac");
  for (const auto& [text, line, cause] : cases) {
    INFO(text);
    const auto attempt = [&, &own = text] {
      analyze(model, parse_method(own, "m.toml", model), {});
    };
    CHECK_THAT(refusal(attempt),
               mentions("m.toml:" + std::to_string(line) + ":") && mentions(cause));
  }
}

TEST_CASE("method files in other encodings and line ends read like clean ones", "[method]") {
  const Model model = load_model("poisson");
  const std::string clean = text_of(data_path("methods/mass.toml"));
  std::string wide = "\xff\xfe";
  for (const char letter : clean) wide += {letter, '\0'};
  const auto read = [&](const std::string& text) {
    return method_file(model, parse_method(text, "m.toml", model));
  };
  for (const std::string& text :
       {wide, "\xef\xbb\xbf" + clean, detail::replace_all(clean, "\n", "\r\n"),
        detail::replace_all(clean, "\n", "\r"), detail::replace_all(clean, "-2", "\u22122")})
    CHECK(read(text) == read(clean));
}

TEST_CASE("a method in C++ is checked too", "[method]") {
  const Model model = load_model("poisson");
  const Method method{{{Jacobi{}, "1 / w"}}};
  CHECK_THAT(refusal([&] { analyze(model, method, {{"v", 1}}); }), mentions("unknown weight 'v'"));
  CHECK_THAT(refusal([&] { analyze(model, {.pre = 2, .method = method}, {}); }),
             mentions("its own steps"));
  CHECK_THAT(refusal([&] { analyze(model, Method{{{.relax = "jacobi", .alpha = 2}}}, {}); }),
             mentions("no alpha"));
  CHECK_THAT(refusal([&] {
               analyze(model, {.relax = Relax("jacobi", {{"axis", "x"}})}, {});
             }),
             mentions("unknown option"));
  CHECK_THROWS_AS(analyze(model, method, {{"w", 0}}), ComputationError);
}

}  // namespace lfakit::testing
