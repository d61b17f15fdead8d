// Writing TOML.
#pragma once

#include <fmt/format.h>
#include <string>
#include <vector>
#include "support/text.hpp"

namespace lfakit::detail {

inline std::string toml_string(const std::string& text) {
  std::string result = "\"";
  for (const char letter : text) {
    const bool control = static_cast<unsigned char>(letter) < 0x20 || letter == 0x7f;
    if (letter == '"' || letter == '\\') result += '\\';
    result += control ? fmt::format("\\u{:04x}", static_cast<int>(letter)) : std::string(1, letter);
  }
  return result + '"';
}

template <class Range>
std::string toml_list(const Range& numbers) {
  return "[" + join(names_of(numbers, [](auto x) { return fmt::format("{}", x); })) + "]";
}

class TomlWriter {
 protected:
  void table(const std::string& name) { text_ += "\n[[" + name + "]]\n"; }
  void key(const std::string& name, const std::string& value) {
    text_ += name + " = " + value + "\n";
  }
  void key(const std::string& name, const std::vector<std::string>& lines) {
    key(name, "[\n  " + join(lines, ",\n  ") + ",\n]");
  }

  std::string text_;
};

}  // namespace lfakit::detail
