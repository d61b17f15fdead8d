// The text of a setting, and strict conversions of it. Every mistake is an InputError that names
// the setting.
#pragma once

#include <string>
#include <utility>
#include <vector>

namespace lfakit::detail {

class Value {
 public:
  /// `source` says where the text came from, if not from the flag itself.
  Value(std::string flag, std::string text, std::string source = "")
      : flag_(std::move(flag)), text_(std::move(text)), source_(std::move(source)) {}

  [[nodiscard]] const std::string& text() const { return text_; }
  [[nodiscard]] double number() const;
  [[nodiscard]] int integer() const;
  /// At least `least`, or the word "exact".
  [[nodiscard]] int count_or_exact(int least) const;
  /// The index of the text among `choices`, ignoring case.
  [[nodiscard]] int choice(const std::vector<std::string>& choices) const;

  /// Split at commas or colons, into `least` to `most` parts that look like `form`.
  [[nodiscard]] std::vector<Value> parts(std::size_t least, std::size_t most,
                                         const std::string& form) const;
  /// One number for each axis.
  [[nodiscard]] std::vector<int> integers() const;
  [[nodiscard]] std::vector<double> numbers() const;
  /// NAME=rest
  [[nodiscard]] std::pair<std::string, Value> named(const std::string& form) const;

  [[noreturn]] void fail(const std::string& cause) const;

 private:
  std::string flag_;
  std::string text_;
  std::string source_;
};

}  // namespace lfakit::detail
