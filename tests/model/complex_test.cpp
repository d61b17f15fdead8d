// Complex entries in model files.
#include <complex>
#include <numbers>
#include "model/files/calculator.hpp"
#include "tests/common/running.hpp"
#include "tests/common/testing.hpp"

namespace lfakit::testing {
namespace {

using namespace std::complex_literals;

Model model_of_values(const std::string& values, const std::string& more = "") {
  return parse_model(
      "dimension = 1\n" + more +
          "\n[[fields]]\nname = 'u'\n[[stencils]]\nrow = 'u'\ncolumn = 'u'\nvalues = " + values,
      "line.toml");
}

}  // namespace

TEST_CASE("complex arithmetic has the precedences of real arithmetic", "[model]") {
  detail::Calculator calculator;
  calculator.define("k", 3);
  for (const std::string text : {"-k^2", "2^k^2", "1 - k - 2", "12 / k / 2", "2 * -k", "2^-1",
                                 "1.5e-1 * (k + .5)", "sqrt(k) * exp(-pi)"}) {
    CAPTURE(text);
    CHECK(std::abs(calculator.evaluate_complex(text + " + 0*i") / calculator.evaluate(text) - 1.0) <
          1e-14);
  }
  CHECK(calculator.evaluate("i^2") == -1);
  CHECK(std::abs(calculator.evaluate_complex("sqrt(-4) / (1 + i)") - (1.0 + 1i)) < 1e-15);
  CHECK_THAT(refusal([&] { calculator.evaluate("k*i"); }), mentions("is complex"));
  CHECK_THAT(refusal([&] { calculator.evaluate_complex("2i"); }), mentions("0.5*i"));
  CHECK_THAT(refusal([&] { calculator.evaluate_complex("i < 2"); }), mentions("brackets only"));
}

TEST_CASE("a complex model has complex symbols, and is written as it was read", "[model]") {
  const Model model = model_of_values("[-1, 's', '-exp(0.3*i)']", "[constants]\ns = '2.5 + i/2'");
  for (const Model& own : {model, parse_model(model.to_toml(), "again")}) {
    const Symbol symbol = operator_symbol(own, {0.7});
    REQUIRE((own.is_complex() && symbol.size == 1));
    CHECK(std::abs(symbol.values[0] - (2.5 + 0.5i - std::exp(-0.7i) - std::exp(1i))) < 1e-14);
  }
  CHECK_THAT(refusal([&] {
               parse_model(model.source(), "again", {.constants = {{"s", 2}}});
             }),
             mentions("only plain real ones"));
  CHECK_FALSE(model_of_values("[-1, 'i', -1]", "[constants]\ni = 2").is_complex());
}

TEST_CASE("a common phase changes no factor", "[model]") {
  const Model real = model_of_values("[-1.2, 2.1, -0.8]");
  const Model turned = model_of_values("['-1.2*i', '2.1*i', '-0.8*i']");
  for (const char* relax :
       {"jacobi", "gauss-seidel", "red-black", "chebyshev", "vanka", "multiplicative-vanka"}) {
    const Analysis expected = analyze(real, {.levels = 3, .relax = relax}, {{"omega", 0.7}});
    const Analysis own = analyze(turned, {.levels = 3, .relax = relax}, {{"omega", 0.7}});
    CHECK_THAT(own.factor, near(expected.factor, 1e-6));
    CHECK_THAT(own.h_ellipticity.value_or(0), near(expected.h_ellipticity.value_or(1), 1e-6));
    CHECK_THAT(measure(turned, {.relax = relax}, {{"omega", 0.7}}, {.cells = 16, .runs = 1})
                   .asymptotic_factor,
               near(measure(real, {.relax = relax}, {{"omega", 0.7}}, {.cells = 16, .runs = 1})
                        .asymptotic_factor,
                    1e-4));
  }
}

TEST_CASE("the worst frequency of a complex model has its sign", "[model]") {
  for (const std::string sign : {"", "-"}) {
    const Model model =
        model_of_values("['-exp(-p*i)', 2.05, '-exp(p*i)']", "[constants]\np = " + sign + "0.4");
    const Analysis analysis = analyze(model, {}, {{"omega", 0.6}});
    CHECK_THAT(spectral_radius(cycle_symbol(model, {}, {{"omega", 0.6}}, analysis.theta)),
               near(analysis.factor, 1e-8));
  }
}

}  // namespace lfakit::testing
