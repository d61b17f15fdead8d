// One line of a data file, split into words.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

namespace lfakit::detail {

/// As `parse_number`, also with Fortran's exponents and typographic signs.
std::optional<double> data_number(std::string_view word);

/// Whether the word is a number if its comma is read as a decimal point.
bool has_decimal_comma(std::string_view word);

/// Where the line's comment begins, or else its length.
std::size_t comment_start(std::string_view line);

/// Appends the words of a line that has no comment, and returns what separates them: ';', '\t', ','
/// or ' '. Only in the last case, and between numbers, does a space end a word. Empty words and
/// the quotes around a word are left out.
char split_words(std::string_view line, std::vector<std::string_view>& words);

/// Appends what lies between any of the separators.
void split_at(std::string_view text, std::string_view separators,
              std::vector<std::string_view>& words);

}  // namespace lfakit::detail
