// Arithmetic such as "-(1+eps)/2", on real or complex numbers. It is parsed here because muparser
// has no complex numbers and loads an OpenMP runtime, which binds the user's thread to one core.
#pragma once

#include <complex>
#include <span>
#include <string>
#include <vector>

namespace lfakit::detail {

/// A parsed expression. Safe to share among threads. Failures are InputErrors that quote the text.
class ParsedArithmetic {
 public:
  explicit ParsedArithmetic(std::string text);

  /// The variables, in order of first use. `pi` is not a variable.
  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
  /// Evaluates the expression, given a value for each of `names()`. The result may be infinite or
  /// NaN.
  [[nodiscard]] double operator()(std::span<const double> values) const;
  [[nodiscard]] std::complex<double> operator()(std::span<const std::complex<double>> values) const;

  [[noreturn]] void fail(const std::string& cause) const;

  /// Whether an expression would read this word as one variable.
  static bool is_variable_name(const std::string& word);

  struct Operation;

 private:
  class Parser;
  /// One step of a stack machine.
  struct Instruction {
    enum class Kind { number, variable, unary, binary, choice } kind;
    double number = 0;
    std::size_t variable = 0;
    const Operation* operation = nullptr;
  };

  template <class Number>
  Number run(std::span<const Number> values) const;

  std::string text_;
  std::vector<std::string> names_;
  std::vector<Instruction> program_;
};

}  // namespace lfakit::detail
