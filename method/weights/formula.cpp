#include "method/weights/formula.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include "model/files/calculator.hpp"
#include "support/text.hpp"

namespace lfakit::detail {

std::vector<std::string> names_in(const Weight& weight) {
  if (parse_number(weight.text())) return {};
  auto names = ParsedArithmetic(weight.text()).names();
  std::sort(names.begin(), names.end());
  return names;
}

Formula::Formula(const Weight& weight, const std::vector<std::string>& names)
    : text_(weight.text()) {
  ParsedArithmetic parsed(text_);
  for (const std::string& name : parsed.names()) {
    const auto found = std::find(names.begin(), names.end(), name);
    if (found == names.end()) throw InputError(unknown_choice("weight", name, names));
    uses_.push_back(static_cast<int>(found - names.begin()));
  }
  if (uses_.empty())
    constant_ = Calculator().evaluate(text_);
  else if (parsed.names().front() != text_)
    arithmetic_ = std::move(parsed);
}

double Formula::slope(std::vector<double> values, int index) const {
  // 1e-5 is about the cube root of the machine epsilon.
  const double step = 1e-5 * std::max(std::abs(values[index]), 0.01);
  values[index] += step;
  const double above = (*this)(values);
  values[index] -= 2 * step;
  return (above - (*this)(values)) / (2 * step);
}

double Formula::run(std::span<const double> values) const {
  std::vector<double> used;
  used.reserve(uses_.size());
  for (const int index : uses_) used.push_back(values[index]);
  return (*arithmetic_)(used);
}

}  // namespace lfakit::detail

std::string lfakit::Weight::text_of(double value) {
  if (!std::isfinite(value)) throw InputError("a weight must be a finite number");
  return fmt::format("{}", value);
}
