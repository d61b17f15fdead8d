// Flags as text, and strict conversions of that text. Every mistake is an InputError that names its
// flag.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "lfakit/optimize.hpp"

namespace lfakit::app {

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
  /// The index of the text among `choices`, in either case.
  [[nodiscard]] int choice(const std::vector<std::string>& choices) const;

  /// Split at commas or colons, into `least` to `most` parts that look like `form`.
  [[nodiscard]] std::vector<Value> parts(std::size_t least, std::size_t most,
                                         const std::string& form) const;
  /// One for each axis.
  [[nodiscard]] std::vector<int> integers() const;
  [[nodiscard]] std::vector<double> numbers() const;
  /// NAME=rest
  [[nodiscard]] std::pair<std::string, Value> named(const std::string& form) const;
  /// NAME=LO:HI:COUNT, where COUNT may be left out if there is a `usual` one.
  [[nodiscard]] Range range(std::optional<int> usual = {}) const;

  [[noreturn]] void fail(const std::string& cause) const;

 private:
  std::string flag_;
  std::string text_;
  std::string source_;
};

class Arguments {
 public:
  /// Takes any flag of any command; the caller says which of them apply.
  explicit Arguments(const std::vector<std::string>& words);

  [[nodiscard]] std::vector<std::string> given() const;
  [[nodiscard]] bool has(const std::string& flag) const { return values_.contains(flag); }
  [[nodiscard]] std::optional<Value> find(const std::string& flag) const;
  [[nodiscard]] std::vector<Value> all(const std::string& flag) const;
  void drop(const std::string& flag) { values_.erase(flag); }

  /// The weights that are given as flags.
  [[nodiscard]] Weights weights() const;

  /// Texts that stand in for the files of --model and --from, by their names.
  std::map<std::string, std::string> documents{};

 private:
  std::map<std::string, std::vector<std::string>> values_;
};

}  // namespace lfakit::app
