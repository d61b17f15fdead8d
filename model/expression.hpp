#pragma once

#include <map>
#include <memory>
#include <string>

namespace mu {
class Parser;
}

namespace lfakit::detail {

/// Evaluates arithmetic such as "-(1+eps)/2". Failures are InputErrors without a place.
class Calculator {
 public:
  Calculator();
  ~Calculator();
  Calculator(const Calculator&) = delete;
  Calculator& operator=(const Calculator&) = delete;

  void define(const std::string& name, double value);
  double evaluate(const std::string& expression);
  /// Whether the last expression named a constant.
  [[nodiscard]] bool used_constants() const;

 private:
  std::unique_ptr<mu::Parser> parser_;
  std::map<std::string, double> constants_;
};

/// Typographic minus signs, multiplication signs and spaces, as ASCII.
std::string plain_arithmetic(std::string text);

}  // namespace lfakit::detail
