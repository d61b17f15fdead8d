#include "support/value.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cctype>
#include <cmath>
#include "lfakit/error.hpp"
#include "lfakit/relaxation.hpp"
#include "support/text.hpp"

namespace lfakit::detail {

void Value::fail(const std::string& cause) const {
  if (source_.empty()) throw InputError(flag_, cause);
  throw InputError("from", fmt::format("{}: {}: {}", source_, flag_, cause));
}

double Value::number() const {
  const auto value = parse_number(plain_arithmetic(text_));
  if (!value) fail(fmt::format("expected a finite number such as 0.8, not '{}'", text_));
  return *value;
}

int Value::integer() const {
  const auto value = parse_number(plain_arithmetic(text_));
  if (!value || *value != std::round(*value))
    fail(fmt::format("expected a whole number, not '{}'", text_));
  if (std::abs(*value) > 2e9) fail(fmt::format("{} is too large; the limit is 2000000000", text_));
  return static_cast<int>(*value);
}

int Value::count_or_exact(int least) const {
  if (text_ == "exact") return exact;
  if (!parse_number(text_) || integer() < least) {
    fail(fmt::format("expected a whole number from {} up, or 'exact', not '{}'", least, text_));
  }
  return integer();
}

int Value::choice(const std::vector<std::string>& choices) const {
  const auto found = std::find_if(choices.begin(), choices.end(), [&](const std::string& choice) {
    return std::equal(
        choice.begin(), choice.end(), text_.begin(), text_.end(),
        [](unsigned char a, unsigned char b) { return std::tolower(a) == std::tolower(b); });
  });
  if (found == choices.end()) fail(unknown_choice("value", text_, choices));
  return static_cast<int>(found - choices.begin());
}

std::vector<Value> Value::parts(std::size_t least, std::size_t most,
                                const std::string& form) const {
  // With colons in the form, a comma may be somebody's decimal point: it must not split.
  const bool colons = form.find(':') != std::string::npos && text_.find(':') != std::string::npos;
  std::vector<Value> result;
  for (const auto& part : split(text_, colons ? ':' : ','))
    result.emplace_back(flag_, part, source_);
  if (result.size() < least || result.size() > most)
    fail(fmt::format("expected {}, not '{}'", form, text_));
  return result;
}

std::vector<int> Value::integers() const {
  std::vector<int> result;
  for (const Value& part : parts(1, 3, "one whole number for each axis"))
    result.push_back(part.integer());
  return result;
}

std::vector<double> Value::numbers() const {
  std::vector<double> result;
  for (const Value& part : parts(1, 3, "one number for each axis")) result.push_back(part.number());
  return result;
}

std::pair<std::string, Value> Value::named(const std::string& form) const {
  const auto at = text_.find('=');
  if (at == std::string::npos || at == 0) fail(fmt::format("expected {}, not '{}'", form, text_));
  return {text_.substr(0, at), {flag_, text_.substr(at + 1), source_}};
}

}  // namespace lfakit::detail
