#include "method/expression/coefficient.hpp"

#include <algorithm>
#include <cassert>

#include "support/lists.hpp"

namespace lfakit::detail {

Coefficient::Coefficient(double constant) {
  if (constant != 0) terms_.push_back({constant});
}

Coefficient Coefficient::weight(int index) {
  Coefficient result;
  result.terms_.push_back({1, {index}});
  return result;
}

double Coefficient::operator()(const StepWeights& weights) const {
  double sum = 0;
  for (const Monomial& term : terms_) {
    double product = term.factor;
    for (const int index : term.numerator) product *= weights[index];
    for (const int index : term.denominator) product /= weights[index];
    sum += product;
  }
  return sum;
}

Coefficient Coefficient::derivative(int weight) const {
  Coefficient result;
  for (const Monomial& term : terms_) {
    for (auto k = std::ssize(term.numerator); k-- > 0;) {
      if (term.numerator[k] != weight) continue;
      auto& numerator = result.terms_.emplace_back(term).numerator;
      numerator.erase(numerator.begin() + k);
    }
    for (const int index : term.denominator) {
      if (index != weight) continue;
      result.terms_.push_back({-term.factor, term.numerator, term.denominator});
      result.terms_.back().denominator.push_back(weight);
    }
  }
  return result;
}

bool Coefficient::is_constant() const {
  return std::all_of(terms_.begin(), terms_.end(), [](const Monomial& term) {
    return term.numerator.empty() && term.denominator.empty();
  });
}

Coefficient operator+(Coefficient a, const Coefficient& b) {
  append(a.terms_, b.terms_);
  return a;
}

Coefficient operator*(const Coefficient& a, const Coefficient& b) {
  Coefficient result;
  for (const auto& left : a.terms_) {
    for (const auto& right : b.terms_) {
      auto& term = result.terms_.emplace_back(left);
      term.factor *= right.factor;
      append(term.numerator, right.numerator);
      append(term.denominator, right.denominator);
    }
  }
  return result;
}

Coefficient operator/(const Coefficient& a, const Coefficient& b) {
  assert(b.terms_.size() == 1);
  Coefficient reciprocal;
  reciprocal.terms_.push_back(
      {1 / b.terms_[0].factor, b.terms_[0].denominator, b.terms_[0].numerator});
  return a * reciprocal;
}

}  // namespace lfakit::detail
