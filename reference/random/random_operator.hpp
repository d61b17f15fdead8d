// The operator of a random case. Its symbol has a positive definite Hermitian part away from zero
// (a saddle point's, once the constraint's row is negated), so Galerkin operators are regular.
#pragma once

#include <cmath>
#include <initializer_list>

#include "reference/random/random_case.hpp"
#include "support/random.hpp"

namespace lfakit::reference::drawing {

/// Draw once in an expression: the order of operands differs between compilers.
class Dice : public detail::Random {
 public:
  using Random::Random;

  bool chance(double probability) { return uniform() < probability; }
  int below(int count) { return static_cast<int>(uniform() * count); }
  /// 10^x, with x uniform.
  double decades(double low, double high) { return std::pow(10.0, uniform(low, high)); }
  /// With three decimals, to keep command lines short.
  double rounded(double low, double high) { return std::round(1000 * uniform(low, high)) / 1000; }
  template <class Value>
  Value one_of(std::initializer_list<Value> values) {
    return values.begin()[below(static_cast<int>(values.size()))];
  }
};

/// What the choice of a cycle must know of the operator.
struct Traits {
  bool symmetric = true;
  bool needs_galerkin = false;     ///< rediscretizing would be inconsistent or unstable
  bool orders_per_axis = true;     ///< so it can be rediscretized under semi-coarsening
  bool oblique = false;            ///< its weak directions are not the axes
  bool space_time = false;         ///< the last axis is time
  std::vector<int> strong_axes{};  ///< empty if none stands out
};

/// Sets the description, the dimension, the fields, the terms, the weak frames and the cells.
Traits draw_operator(RandomCase& problem, Dice& dice);
/// The same for curl curl + sigma on edges, with a stiffness of its own for each plane.
void draw_curl_curl(RandomCase& problem, Dice& dice);
/// Turns the terms of a symmetric scalar operator by angles of their own, or adds an imaginary
/// mass.
void make_complex(RandomCase& problem, const Traits& traits, Dice& dice);

}  // namespace lfakit::reference::drawing
