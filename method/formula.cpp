#include "method/formula.hpp"

#include <fmt/core.h>
#include <algorithm>
#include <cctype>
#include <cmath>
#include <mutex>
#include "model/expression.hpp"
#include "support/text.hpp"

namespace lfakit::detail {
namespace {

/// Most weights are one, and need no parser.
bool is_plain_name(const std::string& text) {
  const auto is_letter = [](unsigned char c) { return std::isalnum(c) != 0 || c == '_'; };
  return !text.empty() && std::isdigit(static_cast<unsigned char>(text[0])) == 0 && text != "pi" &&
         std::all_of(text.begin(), text.end(), is_letter);
}

}  // namespace

struct Formula::Compiled {
  std::mutex mutex;
  Calculator calculator;
  std::vector<double*> variables;
};

std::vector<std::string> names_in(const Weight& weight) {
  if (parse_number(weight.text())) return {};
  return is_plain_name(weight.text()) ? std::vector{weight.text()}
                                      : Calculator().compile(weight.text());
}

Formula::Formula(const Weight& weight, const std::vector<std::string>& names)
    : text_(weight.text()) {
  for (const std::string& name : names_in(weight)) {
    const auto found = std::find(names.begin(), names.end(), name);
    if (found == names.end()) throw InputError(unknown_choice("weight", name, names));
    uses_.push_back(static_cast<int>(found - names.begin()));
  }
  if (uses_.empty()) {
    const auto number = parse_number(text_);
    constant_ = number ? *number : Calculator().evaluate(text_);
  } else if (!is_plain_name(text_)) {
    compiled_ = std::make_shared<Compiled>();
    for (const int index : uses_)
      compiled_->variables.push_back(compiled_->calculator.define(names[index], 1));
    compiled_->calculator.compile(text_);
    compiled_->calculator.run();  // finds the last mistakes of form
  }
}

double Formula::run(std::span<const double> values) const {
  const std::lock_guard lock(compiled_->mutex);
  for (std::size_t k = 0; k < uses_.size(); ++k) *compiled_->variables[k] = values[uses_[k]];
  return compiled_->calculator.run();
}

}  // namespace lfakit::detail

std::string lfakit::Weight::text_of(double value) {
  if (!std::isfinite(value)) throw InputError("a weight must be a finite number");
  return fmt::format("{}", value);
}
