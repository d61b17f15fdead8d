// One line of a data file, split into words.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

namespace lfakit::detail {

/// Like `parse_number`, but also accepts Fortran exponents (1d-3) and typographic signs.
std::optional<double> data_number(std::string_view word);

/// Whether the word is a number if its comma is read as a decimal point.
bool has_decimal_comma(std::string_view word);

/// The index where the line's comment begins, or the line's length if it has no comment.
std::size_t comment_start(std::string_view line);

/// Appends the words of a line that has no comment, and returns the separator: ';', '\t', ',' or '
/// '. A space ends a word only if it is the separator or lies between numbers. Empty words and the
/// quotes around a word are dropped.
char split_words(std::string_view line, std::vector<std::string_view>& words);

/// Appends the non-empty pieces of `text` between any of the separators.
void split_at(std::string_view text, std::string_view separators,
              std::vector<std::string_view>& words);

}  // namespace lfakit::detail
