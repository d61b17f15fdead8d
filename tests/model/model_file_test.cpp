#include "support/files.hpp"
#include "support/text.hpp"
#include "tests/common/testing.hpp"

namespace lfakit::testing {
namespace {

using detail::replace_all;

const std::string laplacian = R"(dimension = 2
[constants]
eps = 1
[[fields]]
name = "u"
[[stencils]]
row = "u"
column = "u"
values = [[0, -0.25, 0], [-0.25, 1.0, -0.25], [0, -0.25, 0]]
)";

double factor_of(const Model& model, const Cycle& cycle = {}) {
  return analyze(model, cycle, {{"omega", 0.8}}, {.grid = 8}).factor;
}
double factor_of(const std::string& text) { return factor_of(parse_model(text, "m.toml")); }

std::string as_utf16(const std::string& ascii, bool little_endian) {
  std::string bytes;
  for (const char letter : ascii)
    bytes += little_endian ? std::string{letter, 0} : std::string{0, letter};
  return bytes;
}

}  // namespace

TEST_CASE("a written model gives the same results", "[model]") {
  std::vector<Model> models{
      load_model("poisson-fe", {.dimension = 1, .degree = 5}),
      load_model("stokes-mac", {.dimension = 3}), load_model("poisson", {.stretch = {1, 3}}),
      load_model(data_path("models/everything.toml")),
      load_model(data_path("models/rotated.toml"), {.constants = {{"eps", 0.3}}})};
  for (const std::string& name : gallery::names()) models.push_back(load_model(name));
  for (const Model& model : models) {
    CAPTURE(model.name());
    const Model written = parse_model(model.to_toml(), "written.toml");
    CHECK_THAT(factor_of(written), near(factor_of(model), 1e-10));
    CHECK(published_weights(written, {}) == published_weights(model, {}));
    CHECK(written.fields() == model.fields());
  }
  const Model elements = load_model("poisson-fe", {.degree = 4});
  CHECK_THAT(factor_of(parse_model(elements.to_toml(), "m.toml"), {.coarse_degree = 2}),
             near(factor_of(elements, {.coarse_degree = 2}), 1e-10));
}

TEST_CASE("a file as people save it reads like a clean one", "[model]") {
  const double clean = factor_of(laplacian);
  CHECK_THAT(clean,
             near(factor_of(load_model("poisson"), {.coarse = CoarseOperator::galerkin}), 1e-12));
  for (const std::string& variant :
       {"\xEF\xBB\xBF" + laplacian, "\xFF\xFE" + as_utf16(laplacian, true),
        "\xFE\xFF" + as_utf16(laplacian, false), as_utf16(laplacian, true),
        replace_all(laplacian, "\n", "\r\n"), replace_all(laplacian, "\n", "\r"),
        "# é — θ\n" + replace_all(laplacian, "\"u\"", "\"vitesse é\""),
        replace_all(laplacian, "-", "\u2212"), replace_all(laplacian, "-0.25", "\"\u22121/4\""),
        replace_all(laplacian, "0.25", "1/4"), replace_all(laplacian, "1.0", "1"),
        replace_all(laplacian, "= 2", "= 2.0"), replace_all(laplacian, " = ", "\u00a0= "),
        replace_all(replace_all(laplacian, "eps", "\"ε\""), "1.0", "\"ε^2\"")}) {
    CAPTURE(variant);
    CHECK(factor_of(variant) == clean);
  }
  const Scratch scratch;
  detail::write_file(scratch / "my model é.toml", laplacian);
  CHECK(factor_of(load_model(scratch / "my model é.toml")) == clean);
}

TEST_CASE("a mistake in a file names its line and its cause", "[model]") {
  const std::string values = "values = [[0, -0.25, 0], [-0.25, 1.0, -0.25], [0, -0.25, 0]]";
  const std::vector<std::array<std::string, 4>> cases{
      {"column", "colum", "m.toml:8", "unknown key 'colum' (did you mean 'column'?)"},
      {"[0, -0.25, 0]]", "[0, -0.25]]", "m.toml:9", "ragged"},
      {values, "values = [[1, -1], [-1, 1]]", "m.toml:9", "even size"},
      {values, "entries = [{ offset = [0.5, 0], value = 1 }]", "m.toml:9", "hits no point"},
      {values, "entries = [{ offset = [9, 0], value = 1 }]", "m.toml:9", "the limit is 8"},
      {values, "entries = [{ offset = [0], value = 1 }]", "m.toml:9", "one per axis"},
      {"1.0", "\"2*epps\"", "m.toml:9", "unknown constant 'epps'"},
      {"1.0", "\"1,5\"", "m.toml:9", "decimal point"},
      {"1.0", "\"eps=3\"", "m.toml:9", "only arithmetic"},
      {"1.0", "\"1/0\"", "m.toml:9", "not a finite number"},
      {"1.0", "nan", "m.toml:9", "finite"},
      {"1.0", "true", "m.toml:9", "finite number"},
      {"row = \"u\"", "row = \"v\"", "m.toml:7", "unknown name 'v'"},
      {"= 2", "= 4", "m.toml:1", "from 1 to 3"},
      {"= 2", "= 2\nformat = 2", "m.toml:2", "reads format 1"},
      {"name = \"u\"", "name = \"u\"\nposition = [1, 0]", "m.toml:6", "unit cell"},
      {"name = \"u\"", "name = \"\xe9\"", "m.toml:5", "not valid UTF-8"},
      {"name = \"u\"", "name = \u201cu\u201d", "m.toml:5", "straight quotes"},
      {"[[stencils]]", "[stencils]", "m.toml:6", "[[stencils]]"},
      {"eps = 1", "eps = = 1", "m.toml:3", "not valid TOML"},
      {"eps = 1", "sin = 1", "m.toml:3", "cannot name a constant"},
  };
  for (const auto& mistake : cases) {
    CAPTURE(mistake[1]);
    CHECK_THAT(
        refusal([&] { parse_model(replace_all(laplacian, mistake[0], mistake[1]), "m.toml"); }),
        mentions(mistake[2] + ":") && mentions(mistake[3]));
  }
  CHECK_THAT(refusal([&] { factor_of(replace_all(laplacian, "1.0", "0")); }),
             mentions("m.toml:4") && mentions("zero diagonal"));
}

TEST_CASE("files beyond the limits are refused", "[model]") {
  const auto refused = [](const std::string& text) {
    return refusal([&] { parse_model(text, "m.toml"); });
  };
  std::string many = laplacian;
  std::string dotted = "a";
  for (int i = 0; i < 20; ++i) many += "[[fields]]\nname = 'f" + std::to_string(i) + "'\n";
  for (int i = 0; i < 100'000; ++i) dotted += ".a";
  CHECK_THAT(refused(many), mentions("16 fields"));
  CHECK_THAT(refused(dotted + " = 1"), mentions("too many dots"));
  CHECK_THAT(refused("a = " + std::string(100'000, '[')), mentions("m.toml:1"));
  CHECK_THAT(refused(replace_all(laplacian, "dimension = 2", "dimension = 3\nperiod = 16")),
             mentions("700 unknowns"));
  CHECK_THAT(refused(""), mentions("'dimension' is missing"));
  CHECK_THAT(refusal([] { load_model("/dev/zero"); }), mentions("16 MiB"));
}

TEST_CASE("a stencil is read as it is drawn", "[model]") {
  const Model model =
      parse_model(replace_all(laplacian, "[[0, -0.25, 0], [-0.25, 1.0, -0.25], [0, -0.25, 0]]",
                              "[[0, 0, 2], [3, 1, 0], [0, 0, 0]]"),
                  "m.toml");
  const auto expected =
      1.0 + std::polar(2.0, 0.3 + 0.5) + std::polar(3.0, -0.3);  // north-east, and west
  CHECK(std::abs(operator_symbol(model, {0.3, 0.5}).values[0] - expected) < 1e-14);
}

TEST_CASE("constants that are written in terms of others follow them", "[model]") {
  const Model model = load_model(data_path("models/everything.toml"));
  CHECK(model.constants() == std::map<std::string, double>{{"contrast", 10}});
  // Without contrast these are plain bilinear elements, whatever the period and the transfers say.
  const Cycle cycle{Jacobi{}};
  CHECK_THAT(factor_of(model.with_constant("contrast", 1), cycle),
             near(factor_of(load_model("poisson-fe", {.degree = 1}), cycle), 1e-12));
  CHECK(factor_of(model, cycle) > 1.5 * factor_of(model.with_constant("contrast", 1), cycle));
}

TEST_CASE("a file is written whole or not at all", "[model]") {
  const Scratch scratch;
  detail::write_file(scratch / "kept", "old");
  CHECK_THROWS_AS(detail::write_file(scratch / "kept",
                                     [](std::ostream& out) {
                                       out << "half";
                                       throw ComputationError("cut short");
                                     }),
                  ComputationError);
  CHECK(text_of(scratch / "kept") == "old");
  CHECK(scratch.files() == std::vector<std::string>{"kept"});
  CHECK_THROWS_AS(detail::write_file("/dev/full", "text"), ComputationError);
}

}  // namespace lfakit::testing
