#include "reference/random/random_operator.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <numbers>

namespace lfakit::reference::drawing {
namespace {

using Entries = std::map<PerAxis, double>;

PerAxis along(int axis, int steps) {
  PerAxis result{};
  result[axis] = steps;
  return result;
}

/// Adds weight (2 u(0) - u(step) - u(-step)).
void add_second_difference(Entries& entries, const PerAxis& step, double weight) {
  entries[{}] += 2 * weight;
  entries[step] -= weight;
  entries[{-step[0], -step[1], -step[2]}] -= weight;
}

/// Turned about y by `tilt`, then about z by `angle`.
Frame turned_frame(double angle, double tilt) {
  const double c = std::cos(angle);
  const double s = std::sin(angle);
  return {{{c * std::cos(tilt), s * std::cos(tilt), std::sin(tilt)},
           {-s, c, 0},
           {-c * std::sin(tilt), -s * std::sin(tilt), std::cos(tilt)}}};
}

struct OperatorDraw {
  RandomCase& problem;
  Dice& dice;
  Traits traits{};

  void add_diffusion(int row, int column, int axis, double weight) {
    problem.terms.push_back({row, column, along(axis, 2)});
    add_second_difference(problem.terms.back().entries, along(axis, 1), weight);
  }

  void add_laplacian(int row, int column, double weight) {
    for (int axis = 0; axis < problem.dimension; ++axis) add_diffusion(row, column, axis, weight);
  }

  void add_upwind(int field, int axis, double speed) {
    if (speed == 0) return;
    const Entries entries{{{}, std::abs(speed)},
                          {along(axis, speed > 0 ? -1 : 1), -std::abs(speed)}};
    problem.terms.push_back({field, field, along(axis, 1), entries});
    traits.symmetric = false;
  }

  /// `strength` is relative to a Laplacian's 1 / h^2.
  void add_mass(int row, int column, double strength) {
    problem.terms.push_back({row, column, {}, {{{}, strength * problem.cells * problem.cells}}});
  }

  /// A frame whose first direction is off the axes; at times barely, at times on a diagonal.
  Frame oblique_frame() {
    const double half_turn = std::numbers::pi;
    double angle = dice.uniform(-half_turn, half_turn);
    if (dice.chance(0.15)) angle = dice.one_of({1, 3, -1, -3}) * half_turn / 4;
    if (dice.chance(0.15)) angle = dice.decades(-4, -1);
    const double tilt = problem.dimension == 3 && dice.chance(0.7) ? dice.uniform(-1.2, 1.2) : 0;
    problem.description += fmt::format(", angle {:.4g}", angle);
    if (tilt != 0) problem.description += fmt::format(", tilt {:.4g}", tilt);
    traits.oblique = true;
    return problem.weak_frames.emplace_back(turned_frame(angle, tilt));
  }

  /// Upwind convection, at this mesh Peclet number for unit diffusion.
  void add_flow(int first_field, int count, double peclet) {
    problem.description += fmt::format(", Peclet {:.3g}", peclet);
    Frequency direction{};
    if (problem.dimension > 1 && dice.chance(0.6)) {
      direction = oblique_frame()[0];
    } else {
      const int axis = dice.below(problem.dimension);
      direction[axis] = dice.one_of({1, 1, -1});
      problem.description +=
          fmt::format(" along {}{}", direction[axis] < 0 ? "-" : "", "xyz"[axis]);
      if (peclet > 10) traits.strong_axes = {axis};
    }
    for (int field = first_field; field < first_field + count; ++field) {
      for (int axis = 0; axis < problem.dimension; ++axis)
        add_upwind(field, axis, peclet * problem.cells * direction[axis]);
    }
  }

  /// One table for a scalar operator, as an assembled matrix would give it.
  void merge_terms() {
    CaseTerm merged{.order = {2, 0, 0}};
    for (const CaseTerm& term : problem.terms) {
      const int order = term.order[0] + term.order[1] + term.order[2];
      traits.needs_galerkin |= order != 2;
      for (const auto& [offset, value] : term.entries)
        merged.entries[offset] += value * std::pow(problem.cells, order - 2);
    }
    problem.terms = {merged};
    problem.description += ", one table";
    traits.orders_per_axis = false;
  }

  /// -div(tensor grad u) by bilinear elements: 1D mass matrices across each derivative.
  void smear_like_elements() {
    for (CaseTerm& term : problem.terms) {
      for (int axis = 0; axis < problem.dimension; ++axis) {
        if (term.order[axis] != 0) continue;
        Entries smeared;
        for (const auto& [offset, value] : term.entries) {
          for (const int step : {-1, 0, 1}) {
            PerAxis moved = offset;
            moved[axis] += step;
            smeared[moved] += value / 6 * (step == 0 ? 4 : 1);
          }
        }
        term.entries = smeared;
      }
    }
    problem.description += ", Q1";
  }

  void aligned_diffusion() {
    const int strong = dice.below(problem.dimension);
    std::vector<double> weights;
    for (int axis = 0; axis < problem.dimension; ++axis) {
      weights.push_back(axis == strong || dice.chance(0.15) ? 1 : dice.decades(-12, 0));
      add_diffusion(0, 0, axis, weights.back());
      if (weights.back() > 0.1) traits.strong_axes.push_back(axis);
    }
    problem.description = fmt::format("diffusion {:.3g}", fmt::join(weights, ":"));
    if (problem.dimension > 1 && dice.chance(0.3)) smear_like_elements();
    if (dice.chance(0.3)) merge_terms();
  }

  /// The tensor is epsilon I + (1 - epsilon) d d^T.
  void rotated_diffusion() {
    const double epsilon = dice.decades(dice.one_of({-12, -12, -3}), 0);
    problem.description = fmt::format("rotated diffusion {:.3g}", epsilon);
    const Frequency d = oblique_frame()[0];
    const int scheme = dice.below(problem.dimension == 2 ? 3 : 2);
    const bool one_diagonal = scheme == 2;
    for (int a = 0; a < problem.dimension; ++a) {
      add_diffusion(0, 0, a, epsilon + (1 - epsilon) * d[a] * d[a]);
      for (int b = 0; b < a; ++b) {
        const double mixed = (1 - epsilon) * d[a] * d[b];
        if (mixed == 0) continue;
        const auto step = [&](int first, int second) {
          PerAxis result = along(a, first);
          result[b] = second;
          return result;
        };
        CaseTerm term{.order = step(1, 1)};
        if (one_diagonal) {
          add_second_difference(term.entries, step(1, mixed > 0 ? 1 : -1), std::abs(mixed));
          add_second_difference(term.entries, step(1, 0), -std::abs(mixed));
          add_second_difference(term.entries, step(0, 1), -std::abs(mixed));
        } else {
          add_second_difference(term.entries, step(1, 1), mixed / 2);
          add_second_difference(term.entries, step(1, -1), -mixed / 2);
        }
        problem.terms.push_back(term);
      }
    }
    if (scheme == 1) smear_like_elements();
    if (one_diagonal) problem.description += ", seven points";
    traits.needs_galerkin = one_diagonal && epsilon < 1e-2;
    if (dice.chance(0.5)) merge_terms();
  }

  void convection_diffusion() {
    problem.description = "convection-diffusion";
    add_laplacian(0, 0, 1);
    add_flow(0, 1, dice.chance(0.15) ? dice.decades(6, 12) : dice.decades(-6, 6));
    if (dice.chance(0.2)) merge_terms();
  }

  /// u_t + c u_x = nu u_xx, upwind in space, by either of Euler's methods.
  void space_time_advection() {
    const bool is_explicit = dice.chance(0.25);
    const double courant = is_explicit ? dice.uniform(0.05, 0.95) : dice.decades(-2, 2);
    problem.description = fmt::format("{} space-time advection, Courant {:.3g}",
                                      is_explicit ? "explicit" : "implicit", courant);
    add_upwind(0, 1, 1);
    const int time = is_explicit ? -1 : 0;
    problem.terms.push_back(
        {0, 0, {1, 0, 0}, {{{0, time, 0}, courant}, {{-1, time, 0}, -courant}}});
    if (!is_explicit && dice.chance(0.4)) {
      const double viscosity = dice.decades(-6, 2);
      add_diffusion(0, 0, 0, viscosity / problem.cells);
      problem.description += fmt::format(", viscosity {:.3g} h", viscosity);
    }
    problem.weak_frames.push_back(turned_frame(std::atan2(1, courant), 0));
    traits.needs_galerkin = is_explicit;
    traits.oblique = traits.space_time = true;
  }

  void m_matrix() {
    const double spread = dice.one_of({1, 3, 6});
    problem.description = fmt::format("M-matrix over {} decades", spread);
    Entries entries;
    Frequency drift{};
    for (int index = 0; index < std::pow(3, problem.dimension); ++index) {
      const PerAxis offset{index % 3 - 1, problem.dimension > 1 ? index / 3 % 3 - 1 : 0,
                           problem.dimension > 2 ? index / 9 - 1 : 0};
      const int distance = std::abs(offset[0]) + std::abs(offset[1]) + std::abs(offset[2]);
      if (distance == 0 || (distance > 1 && dice.chance(0.5))) continue;
      const double weight = dice.decades(-spread, 0);
      entries[offset] = -weight;
      entries[{}] += weight;
      for (int axis = 0; axis < 3; ++axis) drift[axis] += weight * offset[axis];
    }
    problem.terms.push_back({0, 0, {1, 0, 0}, entries});
    if (problem.dimension > 1) {
      problem.weak_frames.push_back(turned_frame(
          std::atan2(drift[1], drift[0]), std::atan2(drift[2], std::hypot(drift[0], drift[1]))));
    }
    traits = {.symmetric = false, .orders_per_axis = false, .oblique = true};
  }

  /// Each field has its own diffusion and flow; neighbouring fields may be coupled.
  void system() {
    problem.fields = problem.dimension == 3 ? 2 : dice.one_of({2, 2, 3});
    const int coupling = dice.below(4);
    const std::array names{"uncoupled", "cross-diffusing", "exchanging", "rotating"};
    problem.description = fmt::format("{} {} fields", problem.fields, names[coupling]);
    std::vector<Frequency> weights(problem.fields);
    const int usual_axis = dice.below(problem.dimension);
    bool anisotropic = false;
    for (int field = 0; field < problem.fields; ++field) {
      const double scale = dice.chance(0.5) ? 1 : dice.decades(-6, 0);
      const double weakest = dice.one_of({-0.5, -0.5, -2.0, -12.0});
      const int strong = dice.chance(0.75) ? usual_axis : dice.below(problem.dimension);
      anisotropic |= weakest < -1;
      problem.description += ";";
      for (int axis = 0; axis < problem.dimension; ++axis) {
        weights[field][axis] = scale * (axis == strong ? 1 : dice.decades(weakest, 0));
        add_diffusion(field, field, axis, weights[field][axis]);
        problem.description += fmt::format("{}{:.3g}", axis == 0 ? " " : ":", weights[field][axis]);
      }
      if (dice.chance(0.25)) add_flow(field, 1, scale * dice.decades(-3, 4));
    }
    for (int a = 1; a < problem.fields && coupling != 0; ++a) {
      const int b = a - 1;
      double strength = coupling == 1 ? dice.uniform(-0.65, 0.65) : dice.decades(-8, 0);
      // An exchange is singular, and would round away a far weaker diffusion at |theta| = 1e-6.
      for (int axis = 0; axis < problem.dimension && coupling == 2; ++axis)
        strength = std::min(strength, 10 * (weights[a][axis] + weights[b][axis]));
      // Point relaxation diverges once a rotation outweighs the diagonals.
      if (coupling == 3)
        strength *= 0.1 * std::sqrt(weights[a][usual_axis] * weights[b][usual_axis]);
      problem.description += fmt::format("; coupling {:.3g}", strength);
      for (const auto& [row, column] : {std::pair{a, b}, std::pair{b, a}}) {
        for (int axis = 0; axis < problem.dimension && coupling == 1; ++axis)
          add_diffusion(row, column, axis,
                        strength * std::sqrt(weights[a][axis] * weights[b][axis]));
        if (coupling == 2) add_mass(row, row, strength);
        if (coupling >= 2)
          add_mass(row, column, coupling == 3 && row < column ? strength : -strength);
      }
    }
    traits.symmetric &= coupling != 3;
    traits.strong_axes.assign(anisotropic ? 1 : 0, usual_axis);
  }

  /// [A B^T; B -C], with central differences in B and C = delta h^2 (-Laplacian).
  void stokes() {
    const int constraint = problem.dimension;
    const double delta = dice.rounded(0.04, 0.3);
    const double peclet = dice.chance(0.35) ? dice.decades(-4, 2) : 0;
    problem.fields = constraint + 1;
    problem.saddle_point = true;
    problem.description = fmt::format("{}, delta {}", peclet > 0 ? "Oseen" : "Stokes", delta);
    CaseTerm stabilization{constraint, constraint};
    for (int axis = 0; axis < problem.dimension; ++axis) {
      add_laplacian(axis, axis, 1);
      const PerAxis next = along(axis, 1);
      problem.terms.push_back({axis, constraint, next, {{along(axis, -1), -0.5}, {next, 0.5}}});
      problem.terms.push_back({constraint, axis, next, {{along(axis, -1), 0.5}, {next, -0.5}}});
      add_second_difference(stabilization.entries, next, -delta / (1 + peclet / 2));
    }
    problem.terms.push_back(stabilization);
    if (peclet > 0) add_flow(0, problem.dimension, peclet);
    traits.strong_axes.clear();
  }
};

}  // namespace

Traits draw_operator(RandomCase& problem, Dice& dice) {
  problem.cells = dice.one_of({16, 64, 64, 100, 1024});
  problem.dimension = dice.one_of({1, 2, 2, 2, 2, 2, 2, 3});
  OperatorDraw draw{problem, dice};
  const int percent = dice.below(100);
  if (percent < 16) {
    draw.aligned_diffusion();
  } else if (percent < 33) {
    problem.dimension = std::max(problem.dimension, 2);
    draw.rotated_diffusion();
  } else if (percent < 57) {
    draw.convection_diffusion();
  } else if (percent < 66) {
    problem.dimension = 2;
    draw.space_time_advection();
  } else if (percent < 75) {
    draw.m_matrix();
  } else if (percent < 89) {
    draw.system();
  } else {
    if (problem.dimension == 3 && dice.chance(0.7)) problem.dimension = 2;
    draw.stokes();
  }
  if (dice.chance(0.15)) {
    const double strength = dice.decades(-10, 0);
    for (int field = 0; field < problem.fields - (problem.saddle_point ? 1 : 0); ++field)
      draw.add_mass(field, field, strength);
    problem.description += fmt::format(", reaction {:.3g} / h^2", strength);
  }
  return draw.traits;
}

void draw_curl_curl(RandomCase& problem, Dice& dice) {
  problem.fields = problem.dimension = dice.one_of({2, 2, 2, 3});
  problem.on_edges = true;
  const double sigma = dice.decades(-4, 1);
  problem.description = fmt::format("curl curl + {:.3g} / h^2", sigma);
  OperatorDraw draw{problem, dice};
  for (int a = 0; a < problem.dimension; ++a) {
    draw.add_mass(a, a, sigma);
    for (int b = 0; b < a; ++b) {
      const double weight = dice.decades(-1, 0);
      PerAxis order = along(a, 1);
      order[b] = 1;
      for (const auto& [row, column] : {std::pair{a, b}, std::pair{b, a}}) {
        draw.add_diffusion(row, row, column, weight);
        PerAxis both = along(row, 1);
        both[column] = -1;
        problem.terms.push_back({row,
                                 column,
                                 order,
                                 {{{}, -weight},
                                  {along(row, 1), weight},
                                  {along(column, -1), weight},
                                  {both, -weight}}});
      }
    }
  }
}

void make_complex(RandomCase& problem, const Traits& traits, Dice& dice) {
  if (traits.symmetric && !traits.oblique && problem.fields == 1 && dice.chance(0.6)) {
    const double common = dice.one_of({0.0, 1.0, 2.5});
    for (CaseTerm& term : problem.terms)
      term.factor = std::polar(1.0, common + dice.uniform(-0.5, 0.5));
    problem.description += ", turned";
    return;
  }
  const double strength = dice.decades(-4, 0);
  problem.description += fmt::format(", mass {:.3g} i / h^2", strength);
  for (int field = 0; field < problem.fields - (problem.saddle_point ? 1 : 0); ++field) {
    OperatorDraw{problem, dice}.add_mass(field, field, strength);
    problem.terms.back().factor = {0, 1};
  }
}

}  // namespace lfakit::reference::drawing
