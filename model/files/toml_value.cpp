#include "model/files/toml_value.hpp"

#include <fmt/format.h>
#include <toml++/toml.h>

#include <algorithm>
#include <cmath>

#include "lfakit/error.hpp"
#include "support/text.hpp"

namespace lfakit::detail {
namespace {

const toml::node& as_node(const void* node) { return *static_cast<const toml::node*>(node); }

/// The end of the string or comment that starts at `start`.
std::size_t end_of_text(std::string_view text, std::size_t start) {
  const char mark = text[start];
  if (mark == '#') return std::min(text.find('\n', start), text.size());
  const std::string triple(3, mark);
  const std::string_view closing(triple.data(), text.substr(start).starts_with(triple) ? 3 : 1);
  for (std::size_t i = start + closing.size(); i < text.size(); ++i) {
    if (text.substr(i).starts_with(closing)) return i + closing.size();
    if (text[i] == '\\' && mark == '"') ++i;
  }
  return text.size();
}

/// Outside strings and comments, converts typographic signs to ASCII and quotes fractions like 1/4.
std::string normalize_numbers(std::string_view text, const std::string& name) {
  std::string result;
  const auto fail = [&](const char* cause) {
    throw InputError(
        fmt::format("{}:{}: {}", name, 1 + std::count(result.begin(), result.end(), '\n'), cause));
  };
  int dots = 0;  // in the current key; toml++ recurses once per dot
  for (std::size_t at = 0; at < text.size();) {
    const std::size_t next = std::min(text.find_first_of("\"'#", at), text.size());
    const std::string code = plain_arithmetic(std::string(text.substr(at, next - at)));
    for (std::size_t i = 0; i < code.size();) {
      const std::size_t end = std::min(code.find_first_of(",[]{}=\n", i), code.size());
      const std::string word = code.substr(i, end - i);
      dots += static_cast<int>(std::count(word.begin(), word.end(), '.'));
      if (dots > 16) fail("a key has too many dots, or commas are missing");
      if (std::any_of(word.begin(), word.end(), [](char c) { return (c & 0x80) != 0; })) {
        fail("outside quotes only ASCII is allowed; put names with accents in straight quotes");
      }
      const bool fraction = word.find('/') != std::string::npos &&
                            word.find_first_not_of("0123456789./+-eE \t") == std::string::npos;
      result += (fraction ? '"' + word + '"' : word) + code.substr(end, 1);
      if (end < code.size()) dots = 0;
      i = end + 1;
    }
    at = next < text.size() ? end_of_text(text, next) : next;
    result += text.substr(next, at - next);
  }
  return result;
}

}  // namespace

struct TomlValue::Document {
  std::string name;
  toml::table root;
  Calculator calculator;
};

TomlValue TomlValue::parse(std::string_view text, const std::string& name) {
  auto document = std::make_shared<Document>();
  document->name = name;
  try {
    document->root = toml::parse(normalize_numbers(text, name));
  } catch (const toml::parse_error& error) {
    throw InputError(fmt::format("{}:{}: not valid TOML: {}", name, error.source().begin.line,
                                 error.description()));
  }
  return {document, static_cast<const toml::node*>(&document->root), ""};
}

std::string TomlValue::place() const {
  return fmt::format("{}:{}", document_->name, std::max(as_node(node_).source().begin.line, 1U));
}

void TomlValue::fail(const std::string& cause) const {
  throw InputError(fmt::format("{}: {}{}", place(), key_.empty() ? "" : key_ + ": ", cause));
}

std::vector<std::pair<std::string, TomlValue>> TomlValue::members() const {
  const auto* table = as_node(node_).as_table();
  if (table == nullptr) fail("expected a table");
  std::vector<std::pair<std::string, TomlValue>> result;
  for (const auto& [key, node] : *table) {
    result.emplace_back(key.str(), TomlValue(document_, &node, std::string(key.str())));
  }
  std::sort(result.begin(), result.end(), [](const auto& a, const auto& b) {
    return as_node(a.second.node_).source().begin < as_node(b.second.node_).source().begin;
  });
  return result;
}

const TomlValue& TomlValue::with_keys(const std::vector<std::string>& keys) const {
  for (const auto& [key, value] : members()) {
    if (std::find(keys.begin(), keys.end(), key) == keys.end()) {
      throw InputError(value.place() + ": " + unknown_choice("key", key, keys));
    }
  }
  return *this;
}

std::optional<TomlValue> TomlValue::find(const std::string& key) const {
  const auto* table = as_node(node_).as_table();
  if (table == nullptr) fail("expected a table");
  const toml::node* node = table->get(key);
  if (node == nullptr) return {};
  return TomlValue(document_, node, key);
}

TomlValue TomlValue::operator[](const std::string& key) const {
  auto value = find(key);
  if (!value) fail(fmt::format("the key '{}' is missing", key));
  return *std::move(value);
}

bool TomlValue::is_list() const { return as_node(node_).is_array(); }
bool TomlValue::is_text() const { return as_node(node_).is_string(); }

std::vector<TomlValue> TomlValue::list() const {
  if (!is_list()) {
    fail(as_node(node_).is_table() ? fmt::format("expected a list; write [[{}]]", key_)
                                   : "expected a list in [ ]");
  }
  std::vector<TomlValue> items;
  for (const toml::node& node : *as_node(node_).as_array())
    items.push_back({document_, &node, key_});
  return items;
}

std::vector<TomlValue> TomlValue::list(const std::string& key) const {
  const auto value = find(key);
  return value ? value->list() : std::vector<TomlValue>();
}

std::string TomlValue::text() const {
  if (!is_text()) fail("expected text in quotes");
  return as_node(node_).as_string()->get();
}

std::string TomlValue::as_typed() const {
  if (is_list())
    return join(names_of(list(), [](const TomlValue& item) { return item.as_typed(); }), ",");
  return is_text() ? text() : fmt::format("{}", number());
}

int TomlValue::choice(const std::vector<std::string>& choices) const {
  const auto found = std::find(choices.begin(), choices.end(), text());
  if (found == choices.end()) fail(unknown_choice("name", text(), choices));
  return static_cast<int>(found - choices.begin());
}

bool TomlValue::boolean() const {
  if (!as_node(node_).is_boolean()) fail("expected true or false");
  return as_node(node_).as_boolean()->get();
}

double TomlValue::number() const {
  const toml::node& node = as_node(node_);
  if (node.is_integer()) return static_cast<double>(node.as_integer()->get());
  if (node.is_floating_point() && std::isfinite(node.as_floating_point()->get())) {
    return node.as_floating_point()->get();
  }
  if (!is_text()) fail("expected a finite number, or an expression in quotes");
  try {
    return document_->calculator.evaluate(text());
  } catch (const InputError& error) {
    fail(error.what());
  }
}

std::complex<double> TomlValue::complex_number() const {
  if (!is_text()) return number();
  try {
    return document_->calculator.evaluate_complex(text());
  } catch (const InputError& error) {
    fail(error.what());
  }
}

int TomlValue::integer(int low, int high) const {
  const double value = number();
  if (value != std::round(value) || value < low || value > high) {
    fail(fmt::format("expected a whole number from {} to {}, not {}", low, high, value));
  }
  return static_cast<int>(value);
}

Calculator& TomlValue::calculator() const { return document_->calculator; }

}  // namespace lfakit::detail
