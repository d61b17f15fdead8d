// The expressions of model files, method files and --rhs.
#include "model/files/arithmetic.hpp"

#include <cmath>
#include <numbers>

#include "tests/common/testing.hpp"

namespace lfakit::testing {

TEST_CASE("expressions have the usual precedences and functions", "[model]") {
  const std::vector<std::pair<std::string, double>> cases{
      {"-2^2", -4},
      {"2^3^2", 512},
      {"2^-1*4", 2},
      {"8 / -2 / 2", -2},
      {"1 - 2 - 3", -4},
      {"-7 % 3", 2},
      {"1.5e-1 + .5 + 2. + 1E+1", 12.65},
      {"1 + 1 < 3 && 0 || 2 > 1", 1},
      {"0 ? 1 : 0 ? 2 : 3", 3},
      {"1 ? 2 : 3 + 4", 2},
      {"min(3, 1, 2) + max(4) + sum(1, 2) + avg(1, 2, 6)", 11},
      {"rint(-2.5) + floor(-0.5) + sign(-3) + sign(0)", -4},
      {"log(exp(2)) + log2(8) + log10(100)", 7},
      {"atan2(1, -1)", 0.75 * std::numbers::pi},
      {"2 \u00d7 \u22123", -6}};
  for (const auto& [text, value] : cases) {
    CAPTURE(text);
    CHECK_THAT(detail::ParsedArithmetic(text)(std::vector<double>()), near(value, 1e-14));
  }
  const detail::ParsedArithmetic with_names("e1 * \u03c9 - e1 + floor");
  CHECK(with_names.names() == std::vector<std::string>{"e1", "\u03c9", "floor"});
  CHECK(with_names(std::vector{2.0, 5.0, 0.5}) == 8.5);
}

TEST_CASE("a malformed expression is refused with its cause", "[model]") {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"", "ends where"},          {"2 *", "ends where"},
      {"(1", "')' is missing"},    {"1)", "unexpected ')'"},
      {"1,5", "decimal point"},    {"2 x", "unexpected 'x'"},
      {"1.2.3", "not a finite"},   {"1e999", "not a finite"},
      {"sin", "needs an"},         {"sin(1, 2)", "one argument"},
      {"atan2(1)", "two argum"},   {"sqr(2)", "did you mean 'sqrt'"},
      {"1 ? 2", "':' is missing"}, {"a = 1", "only arithmetic"}};
  for (const auto& own : cases)
    CHECK_THAT(refusal([&] { const detail::ParsedArithmetic parsed(own.first); }),
               mentions(own.second));
}

}  // namespace lfakit::testing
