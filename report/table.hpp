// Tables for people and for spreadsheets.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "support/text.hpp"

namespace lfakit::app {

using detail::escaped;
using detail::printable;

using Row = std::vector<std::string>;
using Table = std::vector<Row>;

/// Columns lined up with spaces. A row's last cell may be as long as it likes.
std::string aligned(const Table& table);

/// RFC 4180. Text that a spreadsheet would run as a formula gets an apostrophe in front.
std::string csv(const Table& table);

/// Lines of at most `width`, all but the first indented.
std::string wrapped(const std::string& text, std::size_t indent, std::size_t width = 100);

/// Three decimals, or three digits if that would hide it; "-" if there is none.
std::string factor_text(std::optional<double> factor);

/// "12", or "over 100".
std::string iterations_text(std::optional<int> iterations);

}  // namespace lfakit::app
