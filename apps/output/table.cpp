#include "apps/output/table.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "lfa/cycle/weights.hpp"
#include "lfa/support/text.hpp"

namespace lfakit::app {
namespace {

/// In characters, not in bytes of UTF-8.
std::size_t width_of(const std::string& text) {
  return std::count_if(text.begin(), text.end(), [](char c) { return (c & 0xC0) != 0x80; });
}

std::string csv_cell(std::string text) {
  if (!text.empty() && std::string_view("=+-@\t\r").find(text[0]) != std::string_view::npos &&
      !detail::parse_number(text)) {
    text.insert(0, "'");
  }
  if (text.find_first_of(",\"\r\n") == std::string::npos) return text;
  return '"' + detail::replace_all(text, "\"", "\"\"") + '"';
}

/// Bytes that are not UTF-8, as a file's name may have, become '?'.
std::string valid_utf8(std::string text) {
  for (std::size_t i = 0; i < text.size(); ++i) {
    const auto lead = static_cast<unsigned char>(text[i]);
    if (lead < 0x80) continue;
    const std::size_t trail = lead >= 0xF0 ? 3 : lead >= 0xE0 ? 2 : 1;
    const std::string rest = text.substr(i + 1, trail);
    if (lead < 0xC2 || lead > 0xF4 || rest.size() < trail || width_of(rest) > 0) {
      text[i] = '?';
    } else {
      i += trail;
    }
  }
  return text;
}

}  // namespace

std::string printable(std::string text) {
  std::replace_if(
      text.begin(), text.end(), [](unsigned char c) { return c < 0x20 || c == 0x7f; }, '?');
  return text;
}

std::string aligned(const Table& table) {
  std::vector<std::size_t> widths;
  for (const Row& row : table) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t i = 0; i + 1 < row.size(); ++i)
      widths[i] = std::max(widths[i], width_of(row[i]));
  }
  std::string text;
  for (const Row& row : table) {
    for (std::size_t i = 0; i < row.size(); ++i) {
      text += printable(row[i]);
      if (i + 1 < row.size()) text.append(widths[i] - width_of(row[i]) + 2, ' ');
    }
    text.erase(text.find_last_not_of(' ') + 1) += '\n';
  }
  return text;
}

std::string csv(const Table& table) {
  std::string text;
  for (const Row& row : table) text += detail::join(detail::names_of(row, csv_cell), ",") + "\n";
  return text;
}

std::string escaped(const std::string& text) {
  std::string result = valid_utf8(printable(text));
  for (const auto& [from, to] :
       {std::pair{"&", "&amp;"}, {"<", "&lt;"}, {">", "&gt;"}, {"\"", "&quot;"}, {"'", "&#39;"}}) {
    result = detail::replace_all(std::move(result), from, to);
  }
  return result;
}

std::string wrapped(const std::string& text, std::size_t indent, std::size_t width) {
  std::string result;
  std::size_t column = indent;
  for (const std::string& word : detail::split(text, ' ')) {
    if (!result.empty()) {
      const bool breaks = column + 1 + word.size() > width;
      result += breaks ? "\n" + std::string(indent, ' ') : " ";
      column = breaks ? indent : column + 1;
    }
    result += word;
    column += word.size();
  }
  return result;
}

std::string factor_text(std::optional<double> factor) {
  if (!factor) return "-";
  return (*factor >= 0.01 && *factor < 100) || *factor == 0 ? fmt::format("{:.3f}", *factor)
                                                            : fmt::format("{:.3g}", *factor);
}

std::vector<std::string> in_level_order(const Weights& weights) {
  auto names = detail::keys_of(weights);
  const auto rank = [](const std::string& text) {
    const auto name = *detail::WeightName::parse(text);
    return std::pair(name.level, name.kind);
  };
  std::sort(names.begin(), names.end(),
            [&](const auto& a, const auto& b) { return rank(a) < rank(b); });
  return names;
}

std::string weights_text(const Weights& weights) {
  if (weights.empty()) return "none";
  return detail::join(detail::names_of(in_level_order(weights),
                                       [&](const std::string& name) {
                                         return fmt::format("--{} {}", name, weights.at(name));
                                       }),
                      " ");
}

}  // namespace lfakit::app
