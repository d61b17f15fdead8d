// Reads text files of numbers line by line.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>
#include "model/import/line_words.hpp"

namespace lfakit::detail {

/// Splits a file into lines of words, skipping empty lines and comments. The file may be gzipped. A
/// known binary format is refused, with advice on how to convert it.
class WordLines {
 public:
  /// Guesses about the file are appended to `warnings`, which must outlive this object.
  WordLines(const std::string& path, std::vector<std::string>& warnings);

  /// The words of the next line, or none at the end of the file. The words live as long as this
  /// object. Decimal commas are replaced by points.
  const std::vector<std::string_view>& next();
  const std::vector<std::string_view>& next(std::size_t count, const char* what);
  void require_end();

  /// The full text of the current line, and the last comment before it.
  [[nodiscard]] std::string_view text() const { return current_; }
  [[nodiscard]] std::string_view comment() const { return comment_; }
  [[nodiscard]] int line() const { return line_; }
  /// The current line's separator, as returned by `split_words`.
  [[nodiscard]] char separator() const { return separator_; }

  [[nodiscard]] bool is_matrix_market() const { return !banner_.empty(); }
  /// Whether the Matrix Market banner contains `word`.
  [[nodiscard]] bool says(const char* word) const {
    return banner_.find(word) != std::string::npos;
  }

  [[nodiscard]] double number(std::string_view word) const;
  [[nodiscard]] std::int64_t count(std::string_view word, double low, double high) const;
  [[noreturn]] void fail(const std::string& cause) const;
  void warn(const std::string& guess) const;

 private:
  /// The first number with a decimal comma, or with a decimal point.
  struct DecimalMark {
    std::string example{};
    int line = 0;
    char separator = ' ';
    bool is_certain = false;  ///< in some number the mark cannot be a thousands separator
  };

  void read_decimal_mark(std::string_view word);
  void check_decimal_marks();

  std::string path_;
  std::vector<std::string>& warnings_;
  std::string text_;
  std::string banner_;
  std::size_t at_ = 0;
  int line_ = 0;
  std::string_view current_, comment_;
  std::vector<std::string_view> words_;
  char separator_ = ' ';
  DecimalMark commas_, points_;
};

double number_at(std::string_view word, const std::string& path, int line);

}  // namespace lfakit::detail
