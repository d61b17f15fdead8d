#include "model/complex_arithmetic.hpp"
#include <algorithm>
#include <cctype>
#include <charconv>
#include <string_view>
#include "lfakit/error.hpp"
#include "support/text.hpp"

namespace lfakit::detail {
namespace {

/// Recursive descent, with the precedences of muparser: -a^b^c is -(a^(b^c)).
class ComplexReader {
 public:
  using Number = std::complex<double>;

  ComplexReader(std::string_view text, const std::map<std::string, Number>& constants)
      : rest_(text), constants_(constants) {}

  Number whole() {
    const Number value = sum();
    if (!rest_.empty()) refuse();
    return value;
  }

 private:
  [[noreturn]] static void refuse() {
    throw InputError("complex numbers take + - * / ^ and brackets only");
  }

  bool take(char letter) {
    while (!rest_.empty() && std::isspace(static_cast<unsigned char>(rest_.front())) != 0)
      rest_.remove_prefix(1);
    if (!rest_.starts_with(letter)) return false;
    rest_.remove_prefix(1);
    return true;
  }

  Number sum() {
    for (Number value = term();;) {
      if (take('+'))
        value += term();
      else if (take('-'))
        value -= term();
      else
        return value;
    }
  }

  Number term() {
    for (Number value = signed_power();;) {
      if (take('*'))
        value *= signed_power();
      else if (take('/'))
        value /= signed_power();
      else
        return value;
    }
  }

  Number signed_power() {
    if (take('-')) return Number() - signed_power();  // an imaginary -0 would choose the other root
    if (take('+')) return signed_power();
    const Number base = atom();
    if (!take('^')) return base;
    const Number exponent = signed_power();
    const double count = std::abs(exponent);
    if (exponent.imag() != 0 || count != std::round(count) || count > 64)
      return std::pow(base, exponent);
    Number product = 1;  // which keeps i^2 real
    for (int k = 0; k < static_cast<int>(count); ++k) product *= base;
    return exponent.real() < 0 ? 1.0 / product : product;
  }

  Number bracket() {
    const Number value = sum();
    if (!take(')')) refuse();
    return value;
  }

  Number atom() {
    if (take('(')) return bracket();
    if (!rest_.empty() &&
        (std::isdigit(static_cast<unsigned char>(rest_.front())) != 0 || rest_.front() == '.')) {
      double number = 0;
      rest_.remove_prefix(std::from_chars(rest_.data(), rest_.data() + rest_.size(), number).ptr -
                          rest_.data());
      return number;
    }
    const auto is_letter = [](unsigned char c) {
      return std::isalnum(c) != 0 || c == '_' || c >= 0x80;
    };
    const std::string name(rest_.begin(), std::find_if_not(rest_.begin(), rest_.end(), is_letter));
    rest_.remove_prefix(name.size());
    if (take('(')) return call(name, bracket());
    if (!constants_.contains(name)) refuse();
    return constants_.at(name);
  }

  static Number call(const std::string& name, Number z) {
    const std::map<std::string, Number> values{
        {"abs", std::abs(z)}, {"cos", std::cos(z)},  {"cosh", std::cosh(z)}, {"exp", std::exp(z)},
        {"ln", std::log(z)},  {"sin", std::sin(z)},  {"sinh", std::sinh(z)}, {"sqrt", std::sqrt(z)},
        {"tan", std::tan(z)}, {"tanh", std::tanh(z)}};
    if (!values.contains(name))
      throw InputError(unknown_choice("complex function", name, keys_of(values)));
    return values.at(name);
  }

  std::string_view rest_;
  const std::map<std::string, Number>& constants_;
};

}  // namespace

std::complex<double> complex_value(const std::string& expression,
                                   const std::map<std::string, std::complex<double>>& constants) {
  return ComplexReader(expression, constants).whole();
}

}  // namespace lfakit::detail
