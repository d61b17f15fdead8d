// Small helpers for messages and for reading what people type.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>
#include "lfakit/error.hpp"

namespace lfakit::detail {

std::string join(const std::vector<std::string>& items, std::string_view separator = ", ");
std::vector<std::string> split(std::string_view text, char separator);
std::string replace_all(std::string text, std::string_view from, std::string_view to);
std::string lower_case(std::string_view text);

/// In characters, not in bytes of UTF-8.
std::size_t width_of(const std::string& text);

/// A file's name may hold any bytes. Bytes that XML or HTML cannot hold become '?', or "%FF" if
/// different names have to stay different.
std::string legible(std::string_view text, bool as_hex = false);

/// Escapes text for XML and HTML, as text or within an attribute.
std::string escaped(const std::string& text);

/// Replaces control characters by '?', so that a name cannot send escape codes to a terminal.
std::string printable(std::string text);

/// Converts typographic minus signs, multiplication signs and spaces to ASCII.
std::string plain_arithmetic(std::string text);

/// The whole text as a finite number, in any locale. A number too small for a double is zero.
std::optional<double> parse_number(std::string_view text);

/// The choice that `word` is most likely a misspelling of.
std::optional<std::string> closest(std::string_view word, const std::vector<std::string>& choices);

/// "unknown <what> 'word' (did you mean 'x'?); the choices are ..."
std::string unknown_choice(std::string_view what, std::string_view word,
                           const std::vector<std::string>& choices);

/// Throws InputError unless low <= value <= high.
void require_range(const std::string& option, long long value, long long low, long long high);

/// Runs `action`, and prefixes the message of any InputError with `origin` ("file:line"), if set.
template <class Action>
auto at_origin(const std::string& origin, const Action& action) {
  try {
    return action();
  } catch (const InputError& error) {
    if (origin.empty()) throw;
    throw InputError(origin + ": " + error.what());
  }
}

/// The result of `name` for each item.
template <class Range, class Name>
std::vector<std::string> names_of(const Range& range, Name name) {
  std::vector<std::string> names;
  names.reserve(std::size(range));
  for (const auto& item : range) names.emplace_back(name(item));
  return names;
}

template <class Map>
std::vector<std::string> keys_of(const Map& map) {
  return names_of(map, [](const auto& item) { return item.first; });
}

}  // namespace lfakit::detail
