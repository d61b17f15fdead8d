// Arithmetic on named weights.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>
#include "lfakit/method.hpp"
#include "model/files/arithmetic.hpp"

namespace lfakit::detail {

/// Safe to share among threads.
class Formula {
 public:
  /// The constant 1.
  Formula() = default;
  /// Every name in the weight must be among `names`.
  Formula(const Weight& weight, const std::vector<std::string>& names);

  /// Evaluates the formula, given a value for each of `names`.
  [[nodiscard]] double operator()(std::span<const double> values) const {
    if (arithmetic_) return run(values);
    return uses_.empty() ? constant_ : values[uses_.front()];
  }
  /// The partial derivative with respect to values[index], which the formula must use. It is a
  /// central difference, accurate to about ten digits, since a formula may contain any function.
  [[nodiscard]] double slope(std::vector<double> values, int index) const;
  /// The weights that the formula uses, as indices into `names`.
  [[nodiscard]] const std::vector<int>& uses() const { return uses_; }
  [[nodiscard]] bool is_a_name() const { return !arithmetic_ && !uses_.empty(); }
  [[nodiscard]] const std::string& text() const { return text_; }

 private:
  [[nodiscard]] double run(std::span<const double> values) const;

  std::string text_ = "1";
  double constant_ = 1;
  std::vector<int> uses_;
  std::optional<ParsedArithmetic> arithmetic_;  // unset for a number or a name
};

std::vector<std::string> names_in(const Weight& weight);

}  // namespace lfakit::detail
