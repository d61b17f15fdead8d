#include "method/shorthand.hpp"
#include "tests/common/testing.hpp"

namespace lfakit::testing {
namespace {

std::string refusal_of(const Model& model, const Relaxation& relaxation) {
  return refusal([&] { analyze(model, {relaxation}, {{"omega", 0.5}}, {.grid = 4}); });
}

std::string scalar_block(const std::string& row, const std::string& column,
                         const std::string& values, const std::string& table = "stencils") {
  return "[[" + table + "]]\nrow = '" + row + "'\ncolumn = '" + column + "'\nvalues = " + values +
         "\n";
}

}  // namespace

TEST_CASE("Vanka needs no diagonal", "[lfa][diagonal]") {
  const Model graphene = load_model(data_path("models/graphene.toml"));
  // Kahl and Kintscher's example for ALFA.jl.
  CHECK_THAT(analyze(graphene, {ColouredVanka{}}, {{"omega", 0.5}}).factor, near(0.167, 0.001));
  for (const Relaxation& relaxation : std::vector<Relaxation>{
           Jacobi{}, CollectiveJacobi{}, LineJacobi{}, GaussSeidel{}, RedBlack{}, Chebyshev{}}) {
    CHECK_THAT(refusal_of(graphene, relaxation),
               mentions("field 'u'") && mentions("graphene.toml:4") &&
                   mentions("zero diagonal; use block-jacobi, vanka, coloured-vanka, "
                            "chequered-blocks or multiplicative-vanka"));
  }
  CHECK_THAT(
      refusal_of(graphene, Uzawa{}),
      mentions(
          "use block-jacobi, vanka, coloured-vanka, chequered-blocks or multiplicative-vanka"));
}

TEST_CASE("the order of the equations does not matter to a collective relaxation",
          "[lfa][diagonal]") {
  const std::string head = "dimension = 2\n[[fields]]\nname = 'a'\n[[fields]]\nname = 'b'\n";
  const std::string values = "[[0, -1, 0], [-1, 4, -1], [0, -1, 0]]";
  const Model straight =
      parse_model(head + scalar_block("a", "a", values) + scalar_block("b", "b", values), "m.toml");
  const Model crossed =
      parse_model(head + scalar_block("a", "b", values) + scalar_block("b", "a", values), "m.toml");
  for (const Relaxation& relaxation :
       std::vector<Relaxation>{CollectiveJacobi{}, BlockJacobi{}, LineJacobi{}, Vanka{}}) {
    CAPTURE(detail::name_of(relaxation));
    const auto predicted = [&](const Model& model) {
      return analyze(model, {relaxation}, {{"omega", 0.8}}, {.grid = 8}).factor;
    };
    const auto measured = [&](const Model& model) {
      return measure(model, {relaxation}, {{"omega", 0.8}}, {.cells = 8, .runs = 1})
          .asymptotic_factor;
    };
    CHECK_THAT(predicted(crossed), near(predicted(straight), 1e-9));
    CHECK_THAT(measured(crossed), near(measured(straight), 1e-6));
  }
  CHECK_THAT(refusal_of(crossed, GaussSeidel{}), mentions("field 'a' (m.toml:2)"));
}

TEST_CASE("a zero diagonal is refused wherever it would be divided by", "[lfa][diagonal]") {
  const Model mac = load_model("stokes-mac");
  for (const Relaxation& relaxation :
       std::vector<Relaxation>{Jacobi{}, CollectiveJacobi{}, LineJacobi{}, RedBlack{}})
    CHECK_THAT(refusal_of(mac, relaxation), mentions("field 'p' has a zero diagonal"));
  CHECK(refusal_of(mac, BlockJacobi{}).empty());

  const std::string head = "dimension = 1\n[[fields]]\nname = 'u'\n";
  const std::string hollow = "[1, 0, 1]";
  CHECK_THAT(
      refusal_of(parse_model(head + scalar_block("u", "u", hollow), "m.toml"), Vanka{"vertex"}),
      mentions("(m.toml:2) has a zero diagonal"));
  const std::string sound = head + scalar_block("u", "u", "[-1, 2, -1]");
  CHECK_THAT(refusal_of(parse_model(sound + scalar_block("u", "u", hollow, "low_order.stencils"),
                                    "m.toml"),
                        Jacobi{}),
             mentions("(m.toml:2) has a zero diagonal"));
  CHECK_THAT(refusal([&] { parse_model(sound + "[[fields]]\nname = 'idle'\n", "m.toml"); }),
             mentions("m.toml:8: field 'idle'"));
}

}  // namespace lfakit::testing
