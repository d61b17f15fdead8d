// Strict access to a TOML document: every mistake is an InputError that names the file and line.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <complex>
#include "model/files/calculator.hpp"

namespace lfakit::detail {

class TomlValue {
 public:
  /// The top-level table of a file's decoded text.
  static TomlValue parse(std::string_view text, const std::string& name);

  /// "file:line"
  [[nodiscard]] std::string place() const;
  [[noreturn]] void fail(const std::string& cause) const;

  /// This value, after checking that it is a table with no other keys than these.
  const TomlValue& with_keys(const std::vector<std::string>& keys) const;  // NOLINT: may discard
  [[nodiscard]] std::optional<TomlValue> find(const std::string& key) const;
  TomlValue operator[](const std::string& key) const;
  /// The members of a table, in the order of the file.
  [[nodiscard]] std::vector<std::pair<std::string, TomlValue>> members() const;

  [[nodiscard]] bool is_list() const;
  [[nodiscard]] bool is_text() const;
  [[nodiscard]] std::vector<TomlValue> list() const;
  /// The list under `key`; empty if there is none.
  [[nodiscard]] std::vector<TomlValue> list(const std::string& key) const;

  [[nodiscard]] std::string text() const;
  /// Text, a number or a list of either, formatted as the value of a command-line flag.
  [[nodiscard]] std::string as_typed() const;
  /// The index of the text among `choices`.
  [[nodiscard]] int choice(const std::vector<std::string>& choices) const;
  [[nodiscard]] bool boolean() const;
  /// A number, or an expression in quotes.
  [[nodiscard]] double number() const;
  [[nodiscard]] std::complex<double> complex_number() const;
  [[nodiscard]] int integer(int low, int high) const;

  [[nodiscard]] Calculator& calculator() const;

 private:
  struct Document;
  TomlValue(std::shared_ptr<Document> document, const void* node, std::string key)
      : document_(std::move(document)), node_(node), key_(std::move(key)) {}

  std::shared_ptr<Document> document_;
  const void* node_;  // a toml::node, whose header is too heavy to include here
  std::string key_;
};

}  // namespace lfakit::detail
