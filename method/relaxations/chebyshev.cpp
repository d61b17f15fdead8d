// A Chebyshev polynomial in D^-1 K. Its interval is given in units of the spectral radius of D^-1
// K.
#include <cmath>
#include "lfakit/error.hpp"
#include "method/schemes/relaxation.hpp"
#include "support/text.hpp"

namespace lfakit::detail {
namespace {

/// d = momentum d + gain D^-1 r
struct ChebyshevStep {
  double momentum, gain;
};

/// The three-term recurrences of Saad (2003), algorithm 12.1, and of Lottes (2023).
std::vector<ChebyshevStep> chebyshev_steps(const Chebyshev& settings, double supremum) {
  require_range("order", settings.order, 1, 50);
  const bool first_kind = settings.kind == Chebyshev::Kind::first;
  if (!(settings.upper > 0 && std::isfinite(settings.upper)) ||
      (first_kind && !(settings.lower >= 0 && settings.lower < settings.upper))) {
    throw InputError("spectrum", "needs 0 <= LO < HI");
  }
  const double upper = settings.upper * supremum;
  const double centre = (upper + settings.lower * supremum) / 2;
  const double radius = upper - centre;
  std::vector<ChebyshevStep> steps{{0, first_kind ? 1 / centre : 4 / (3 * upper)}};
  double rho = radius / centre;
  for (int k = 1; k < settings.order; ++k) {
    if (first_kind) {
      const double next = 1 / (2 * centre / radius - rho);
      steps.push_back({next * rho, 2 * next / radius});
      rho = next;
    } else {
      steps.push_back({(2.0 * k - 1) / (2 * k + 3), (8.0 * k + 4) / ((2 * k + 3) * upper)});
    }
  }
  return steps;
}

Setting::Value read_spectrum(const Value& value, const ModelData& /*model*/) {
  const auto ends = value.parts(2, 2, "LO:HI");
  return std::vector{ends[0].number(), ends[1].number()};
}

Scheme chebyshev_scheme(const Settings& settings, const Relaxed& on) {
  const auto& ends = setting<std::vector<double>>(settings, "spectrum");
  const bool is_first = setting<std::string>(settings, "kind") == "first";
  const Chebyshev polynomial{setting<int>(settings, "order"),
                             is_first ? Chebyshev::Kind::first : Chebyshev::Kind::fourth, ends[0],
                             ends[1]};
  const Operand d_inverse = inverse_diagonal_of(on.matrix);
  Expression r;
  Expression d = Expression::zero();
  Expression correction = Expression::zero();
  for (const auto [momentum, gain] :
       chebyshev_steps(polynomial, on.unknowns.jacobi_radius(on.matrix))) {
    d = momentum * d + gain * (d_inverse * r);
    correction = correction + d;
    r = r - on.matrix * d;
  }
  return {{on.omega * correction}};
}

}  // namespace

RelaxationKind chebyshev_kind() {
  return {.name = "chebyshev",
          .options = {{"order", "K", "the degree of the polynomial", "2",
                       [](const Value& value, const ModelData&) -> Setting::Value {
                         return value.integer();
                       }},
                      {"kind", "first|fourth", "of the polynomial", "first",
                       [](const Value& value, const ModelData&) -> Setting::Value {
                         return chebyshev_kind_names[value.choice(chebyshev_kind_names)];
                       }},
                      {"spectrum", "LO:HI", "its interval, in units of the largest eigenvalue",
                       "0.1:1", read_spectrum}},
          .divides_by_diagonal = true,
          .scheme = chebyshev_scheme};
}

}  // namespace lfakit::detail
