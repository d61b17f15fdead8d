#include "support/text.hpp"
#include "support/platform.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cmath>
#include <numeric>
#include <utility>

#include "lfakit/error.hpp"

namespace lfakit::detail {
namespace {

std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 0; j < b.size(); ++j) {
      const std::size_t replaced = diagonal + (letter == b[j] ? 0 : 1);
      diagonal = std::exchange(row[j + 1], std::min({replaced, row[j] + 1, row[j + 1] + 1}));
    }
  }
  return row.back();
}

/// The length in bytes of the first character; 0 if it is invalid UTF-8, a control character or a
/// Unicode noncharacter.
std::size_t legible_length(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text.front());
  if (lead < 0x80) return lead < 0x20 || lead == 0x7F ? 0 : 1;
  const std::size_t length = std::countl_one(lead);
  if (length < 2 || length > 4 || length > text.size()) return 0;
  char32_t code = lead & (0x7FU >> length);
  for (const unsigned char byte : text.substr(1, length - 1)) {
    if ((byte & 0xC0U) != 0x80) return 0;
    code = code << 6U | (byte & 0x3FU);
  }
  constexpr std::array<char32_t, 3> least_of_length{0x80, 0x800, 0x10000};
  const bool overlong = code < least_of_length[length - 2];
  const bool control = code < 0xA0;
  const bool surrogate = code >= 0xD800 && code <= 0xDFFF;
  const bool noncharacter = (code & 0xFFFEU) == 0xFFFE || (code >= 0xFDD0 && code <= 0xFDEF);
  return overlong || control || surrogate || noncharacter || code > 0x10FFFF ? 0 : length;
}

/// Whether a well-formed number beyond the range of a double is too small, rather than too large.
bool underflows(std::string_view number) {
  const std::string_view digits = number.substr(0, number.find_first_of("eE"));
  const auto point = static_cast<double>(std::min(digits.find('.'), digits.size()));
  double exponent = 0;
  for (const char letter : number.substr(digits.size())) {
    if (letter >= '0' && letter <= '9') exponent = 10 * exponent + (letter - '0');
  }
  if (number.find('-', digits.size()) != std::string_view::npos) exponent = -exponent;
  return point - static_cast<double>(digits.find_first_of("123456789")) + exponent < 0;
}

}  // namespace

std::size_t width_of(const std::string& text) {
  return std::count_if(text.begin(), text.end(), [](char c) { return (c & 0xC0) != 0x80; });
}

std::string printable(std::string text) {
  std::replace_if(
      text.begin(), text.end(), [](unsigned char c) { return c < 0x20 || c == 0x7f; }, '?');
  return text;
}

std::string legible(std::string_view text, bool as_hex) {
  std::string result;
  while (!text.empty()) {
    const std::size_t length = legible_length(text);
    if (length > 0) {
      result += text.substr(0, length);
    } else {
      result += as_hex ? fmt::format("%{:02X}", static_cast<unsigned char>(text.front())) : "?";
    }
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return result;
}

std::string escaped(const std::string& text) {
  std::string result = legible(text);
  for (const auto& [from, to] :
       {std::pair{"&", "&amp;"}, {"<", "&lt;"}, {">", "&gt;"}, {"\"", "&quot;"}, {"'", "&#39;"}}) {
    result = replace_all(std::move(result), from, to);
  }
  return result;
}

std::string join(const std::vector<std::string>& items, std::string_view separator) {
  std::string text;
  for (std::size_t i = 0; i < items.size(); ++i) text.append(i > 0 ? separator : "") += items[i];
  return text;
}

std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> parts(1);
  for (const char letter : text) {
    if (letter == separator) {
      parts.emplace_back();
    } else {
      parts.back() += letter;
    }
  }
  return parts;
}

std::string replace_all(std::string text, std::string_view from, std::string_view to) {
  std::string result;
  std::size_t done = 0;
  for (auto at = text.find(from); at != std::string::npos; at = text.find(from, done)) {
    result.append(text, done, at - done).append(to);
    done = at + from.size();
  }
  return done == 0 ? std::move(text) : std::move(result.append(text, done));
}

std::string lower_case(std::string_view text) {
  std::string result(text);
  for (char& letter : result) {
    if (letter >= 'A' && letter <= 'Z') letter += 'a' - 'A';
  }
  return result;
}

std::string plain_arithmetic(std::string text) {
  for (const auto& [from, to] : {std::pair{"\u2212", "-"},
                                 {"\u2013", "-"},
                                 {"\u2010", "-"},
                                 {"\u2011", "-"},
                                 {"\u00d7", "*"},
                                 {"\u00b7", "*"},
                                 {"\u00a0", " "},
                                 {"\u2009", " "},
                                 {"\u202f", " "}}) {
    text = replace_all(std::move(text), from, to);
  }
  return text;
}

std::optional<double> parse_number(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  double value = 0;
  const auto [end, error] = double_from_chars(text.data(), text.data() + text.size(), value);
  if (end != text.data() + text.size()) return {};
  if (error == std::errc::result_out_of_range && underflows(text)) return 0.0;
  if (error != std::errc{} || !std::isfinite(value)) return {};
  return value;
}

std::optional<std::string> closest(std::string_view word, const std::vector<std::string>& choices) {
  std::optional<std::string> best;
  std::size_t least = std::min<std::size_t>(3, word.size());
  for (const auto& choice : choices) {
    const bool abbreviates = word.size() >= 3 && choice.starts_with(word);
    const std::size_t distance = abbreviates ? 1 : edit_distance(word, choice);
    if (distance < least) {
      least = distance;
      best = choice;
    }
  }
  return best;
}

std::string unknown_choice(std::string_view what, std::string_view word,
                           const std::vector<std::string>& choices) {
  const auto guess = closest(word, choices);
  return fmt::format("unknown {} '{}'{}; {}", what, printable(std::string(word)),
                     guess ? fmt::format(" (did you mean '{}'?)", *guess) : "",
                     choices.empty() ? "there are none" : "the choices are " + join(choices));
}

void require_range(const std::string& option, long long value, long long low, long long high) {
  if (value < low || value > high) {
    throw InputError(option, fmt::format("must be from {} to {}, not {}", low, high, value));
  }
}

}  // namespace lfakit::detail
