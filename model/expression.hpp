#pragma once

#include <complex>
#include <map>
#include <memory>
#include <string>
#include <vector>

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

  /// Returns where the value is kept, to be changed between runs.
  double* define(const std::string& name, double value);
  /// Adds `%`, which is never negative, and `floor`.
  void allow_whole_numbers();
  double evaluate(const std::string& expression);
  /// With `i` for the imaginary unit, unless a constant has that name.
  std::complex<double> evaluate_complex(const std::string& expression);
  void define_complex(const std::string& name, std::complex<double> value);

  /// Returns the names in the expression, which must all be defined before it is run.
  std::vector<std::string> compile(const std::string& expression);
  /// The value may be infinite or NaN.
  double run();
  /// Whether the last expression named a constant.
  [[nodiscard]] bool used_constants() const;

 private:
  [[nodiscard]] bool is_complex(const std::string& name) const;
  [[noreturn]] void fail(const std::string& cause) const;

  std::unique_ptr<mu::Parser> parser_;
  std::map<std::string, double> constants_;
  std::map<std::string, std::complex<double>> complex_constants_;
  std::string expression_;
};

}  // namespace lfakit::detail
