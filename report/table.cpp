#include "report/table.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "solvers/measuring.hpp"
#include "support/text.hpp"

namespace lfakit::app {
namespace {

std::string csv_cell(std::string text) {
  if (!text.empty() && std::string_view("=+-@\t\r").find(text[0]) != std::string_view::npos &&
      !detail::parse_number(text)) {
    text.insert(0, "'");
  }
  if (text.find_first_of(",\"\r\n") == std::string::npos) return text;
  return '"' + detail::replace_all(text, "\"", "\"\"") + '"';
}

}  // namespace

std::string aligned(const Table& table) {
  std::vector<std::size_t> widths;
  for (const Row& row : table) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t i = 0; i + 1 < row.size(); ++i)
      widths[i] = std::max(widths[i], detail::width_of(row[i]));
  }
  std::string text;
  for (const Row& row : table) {
    for (std::size_t i = 0; i < row.size(); ++i) {
      text += printable(row[i]);
      if (i + 1 < row.size()) text.append(widths[i] - detail::width_of(row[i]) + 2, ' ');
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

std::string iterations_text(std::optional<int> iterations) {
  return iterations ? std::to_string(*iterations)
                    : fmt::format("over {}", detail::most_measured_iterations);
}

std::string factor_text(std::optional<double> factor) {
  if (!factor) return "-";
  return (*factor >= 0.01 && *factor < 100) || *factor == 0 ? fmt::format("{:.3f}", *factor)
                                                            : fmt::format("{:.3g}", *factor);
}

}  // namespace lfakit::app
