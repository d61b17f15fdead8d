// Expressions with named constants.
#pragma once

#include <complex>
#include <map>
#include <string>

#include "model/files/arithmetic.hpp"

namespace lfakit::detail {

/// Throws InputError unless an expression could refer to this name.
void require_variable_name(const std::string& name);

/// Failures are InputErrors without a file or a line number.
class Calculator {
 public:
  /// Defines a constant, or changes its value.
  void define(const std::string& name, std::complex<double> value);

  double evaluate(const std::string& expression);
  /// `i` is the imaginary unit, unless a constant has that name.
  std::complex<double> evaluate_complex(const std::string& expression);
  /// The value may be infinite or NaN.
  [[nodiscard]] std::complex<double> value_of(const ParsedArithmetic& expression) const;

  /// Whether the last expression named a constant.
  [[nodiscard]] bool used_constants() const { return used_constants_; }

 private:
  std::map<std::string, std::complex<double>> constants_;
  bool used_constants_ = false;
};

}  // namespace lfakit::detail
