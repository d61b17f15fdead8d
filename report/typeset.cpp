#include "report/typeset.hpp"

#include <fmt/format.h>

#include <array>
#include <cmath>
#include <map>

#include "report/table.hpp"
#include "support/text.hpp"

namespace lfakit::app {
namespace {

constexpr std::array subscripts{"₀", "₁", "₂", "₃", "₄", "₅", "₆", "₇", "₈", "₉"};
constexpr std::array superscripts{"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};

std::string in_digits(const std::array<const char*, 10>& digits, const std::string& number) {
  std::string text;
  for (const char digit : number) text += digit == '-' ? "⁻" : digits.at(digit - '0');
  return text;
}

}  // namespace

std::string typeset(const std::string& name) {
  static const std::map<std::string, std::string> letters{
      {"alpha", "α"},   {"beta", "β"},  {"gamma", "γ"},  {"delta", "δ"}, {"eps", "ε"},
      {"epsilon", "ε"}, {"kappa", "κ"}, {"lambda", "λ"}, {"mu", "μ"},    {"nu", "ν"},
      {"sigma", "σ"},   {"tau", "τ"},   {"phi", "φ"},    {"omega", "ω"}};
  const std::size_t first = name.starts_with("wall_") ? 5 : 0;
  const std::size_t end = name.find_last_not_of("0123456789") + 1;
  const auto letter = letters.find(name.substr(first, end - first));
  if (letter == letters.end()) return name;
  return (first > 0 ? "wall " : "") + letter->second + in_digits(subscripts, name.substr(end));
}

std::string typeset(double value, int digits) {
  const std::string sign = value < 0 ? "−" : "";
  const double size = std::abs(value);
  if (size == 0 || !std::isfinite(size) || (size >= 1e-3 && size < 1e4))
    return fmt::format("{}{:.{}g}", sign, size, size < 1e3 ? digits : std::max(digits, 5));
  const auto parts = detail::split(fmt::format("{:.{}e}", size, digits - 1), 'e');
  const double leading = detail::parse_number(parts[0]).value();
  return sign + (leading == 1 ? "" : fmt::format("{}×", leading)) +
         power_of_ten(std::stoi(parts[1]));
}

std::string typeset_factor(double factor) {
  const std::string plain = factor_text(factor);
  return plain.find('e') == std::string::npos ? plain : typeset(factor, 3);
}

std::string power_of_ten(int exponent) {
  return "10" + in_digits(superscripts, std::to_string(exponent));
}

}  // namespace lfakit::app
