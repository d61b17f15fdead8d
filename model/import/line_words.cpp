#include "model/import/line_words.hpp"

#include <algorithm>
#include <string>
#include "support/text.hpp"

namespace lfakit::detail {
namespace {

std::string_view without_margins(std::string_view text, std::string_view margin) {
  text.remove_prefix(std::min(text.find_first_not_of(margin), text.size()));
  return text.substr(0, text.find_last_not_of(margin) + 1);
}

/// The index of the first unquoted character from `letters` at or after `start`, or else the text's
/// length.
std::size_t find_unquoted(std::string_view text, std::string_view letters, std::size_t start = 0) {
  for (bool is_quoted = false; start < text.size(); ++start) {
    is_quoted = is_quoted != (text[start] == '"');
    if (!is_quoted && letters.find(text[start]) != std::string_view::npos) break;
  }
  return start;
}

bool is_numeral(std::string_view word) { return data_number(word) || has_decimal_comma(word); }

/// If the line has another separator, a comma is a decimal comma or part of a label.
char separator_of(std::string_view line) {
  const std::string_view inner = without_margins(line, " \t;");
  const auto has = [&](const char* letter) { return find_unquoted(inner, letter) < inner.size(); };
  if (has(";")) return ';';
  if (has("\t") && inner.find(",\t") == std::string_view::npos) return '\t';
  if (!has(",") || line.find(';') != std::string_view::npos) return ' ';
  std::vector<std::string_view> parts;
  split_at(inner, " ", parts);
  return parts.size() > 1 && std::all_of(parts.begin(), parts.end(), is_numeral) ? ' ' : ',';
}

/// A table cell is one word, unless it is a list of numbers: files mix tabs with spaces, and a
/// spreadsheet may put a whole line in quotes.
void add_cell(std::string_view cell, char separator, std::vector<std::string_view>& words) {
  const bool is_quoted = cell.find('"') != std::string_view::npos;
  cell = without_margins(cell, " \t\"");
  const auto first = std::ssize(words);
  split_at(cell, is_quoted && !has_decimal_comma(cell) ? " \t,;\"" : " \t", words);
  if (std::ssize(words) - first < 2) return;
  const auto numbers_end =
      separator == '\t' && !is_quoted ? words.begin() + first + 1 : words.end();
  // Between semicolons, "1 234,5" has a thousands separator.
  if (separator != ';' && std::all_of(words.begin() + first, numbers_end, is_numeral)) return;
  words.resize(first);
  words.push_back(cell);
}

}  // namespace

std::optional<double> data_number(std::string_view word) {
  const auto value = parse_number(word);
  return value
             ? value
             : parse_number(replace_all(lower_case(plain_arithmetic(std::string(word))), "d", "e"));
}

bool has_decimal_comma(std::string_view word) {
  const std::size_t comma = word.find(',');
  return comma != std::string_view::npos && comma > 0 && comma + 1 < word.size() &&
         data_number(replace_all(std::string(word), ",", "."));
}

std::size_t comment_start(std::string_view line) {
  const std::size_t first = line.find_first_not_of(" \t,;\"");
  if (first == std::string_view::npos) return line.size();
  if (line[first] == '#' || line[first] == '%') return first;
  std::size_t at = find_unquoted(line, "#%");
  while (at < line.size() &&
         std::string_view(" \t,;\"").find(line[at - 1]) == std::string_view::npos)
    at = find_unquoted(line, "#%", at + 1);
  return at;
}

void split_at(std::string_view text, std::string_view separators,
              std::vector<std::string_view>& words) {
  for (auto start = text.find_first_not_of(separators); start != std::string_view::npos;) {
    const auto end = text.find_first_of(separators, start);
    words.push_back(text.substr(start, end - start));
    start = text.find_first_not_of(separators, end);
  }
}

char split_words(std::string_view line, std::vector<std::string_view>& words) {
  const char separator = separator_of(line);
  line = without_margins(line, " \t;");
  for (std::size_t start = 0; start < line.size();) {
    const std::size_t end = find_unquoted(line, {&separator, 1}, start);
    add_cell(line.substr(start, end - start), separator, words);
    start = end + 1;
  }
  return separator;
}

}  // namespace lfakit::detail
