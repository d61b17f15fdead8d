#include "model/files/calculator.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>

#include "support/text.hpp"

namespace lfakit::detail {

void require_variable_name(const std::string& name) {
  if (ParsedArithmetic::is_variable_name(name)) return;
  throw InputError(
      fmt::format("'{}' cannot name a constant or a weight; use letters, digits and _, and not "
                  "pi or a function's name",
                  name));
}

void Calculator::define(const std::string& name, std::complex<double> value) {
  require_variable_name(name);
  const auto is_complex = [](const auto& constant) { return constant.second.imag() != 0; };
  if (name == "i" && std::any_of(constants_.begin(), constants_.end(), is_complex))
    throw InputError("an earlier constant takes `i` for the imaginary unit");
  constants_[name] = value;
}

std::complex<double> Calculator::value_of(const ParsedArithmetic& expression) const {
  std::vector<std::complex<double>> values;
  std::vector<double> real_values;
  for (const std::string& name : expression.names()) {
    if (name != "i" && !constants_.contains(name))
      expression.fail(unknown_choice("constant", name, keys_of(constants_)) +
                      "; define it under [constants]");
    values.push_back(constants_.contains(name) ? constants_.at(name) : std::complex(0.0, 1.0));
    if (values.back().imag() == 0) real_values.push_back(values.back().real());
  }
  // If all values are real, use real arithmetic, so that sqrt(-1) is an error.
  return real_values.size() == values.size() ? expression(real_values) : expression(values);
}

std::complex<double> Calculator::evaluate_complex(const std::string& expression) {
  const ParsedArithmetic parsed(expression);
  used_constants_ = !parsed.names().empty();
  const auto value = value_of(parsed);
  if (!std::isfinite(std::abs(value))) parsed.fail("the value is not a finite number");
  return value;
}

double Calculator::evaluate(const std::string& expression) {
  const auto value = evaluate_complex(expression);
  if (value.imag() == 0) return value.real();
  ParsedArithmetic(expression)
      .fail("the value is complex, as only the entries and the constants of a model may be");
}

}  // namespace lfakit::detail
