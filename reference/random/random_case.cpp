#include "reference/random/random_case.hpp"

#include <algorithm>

#include "lfakit/error.hpp"
#include "reference/brute/brute_force.hpp"
#include "reference/random/random_operator.hpp"

namespace lfakit::reference {
namespace drawing {
namespace {

struct CycleDraw {
  RandomCase& problem;
  const Traits& traits;
  Dice& dice;

  std::vector<int> coarsening() {
    const int dimension = problem.dimension;
    std::vector<int> ratios(dimension, 1);
    if (traits.space_time && dice.chance(0.85)) {
      const int axis = dice.one_of({0, 1, 1});
      ratios[axis] = dice.one_of({2, 2, 4});
    } else if (!traits.strong_axes.empty() && dice.chance(0.45)) {
      for (const int axis : traits.strong_axes) ratios[axis] = 2;
    } else if (!problem.saddle_point && dice.chance(0.06)) {
      ratios[dice.below(dimension)] = 2;
    } else {
      ratios.assign(dimension, dice.chance(0.06) ? 3 : 2);
    }
    return ratios;
  }

  LineJacobi lines() {
    const int dimension = problem.dimension;
    int axis = dice.below(dimension);
    if (!traits.strong_axes.empty() && dice.chance(0.8)) axis = traits.strong_axes[0];
    if (dice.chance(0.6)) return {{axis}};
    LineJacobi alternating{{}};
    for (int pass = 0; pass < dimension; ++pass)
      alternating.axes.push_back((axis + pass) % dimension);
    return alternating;
  }

  Chebyshev chebyshev() {
    // The polynomial is small on a real interval only.
    Chebyshev result{.order = 1 + dice.below(traits.symmetric ? 4 : 2)};
    if (dice.chance(0.4)) result.kind = Chebyshev::Kind::fourth;
    if (result.kind == Chebyshev::Kind::first) result.lower = dice.one_of({0.1, 0.25, 0.4});
    result.upper = traits.symmetric ? dice.one_of({1.0, 1.1}) : dice.one_of({1.5, 2.0});
    return result;
  }

  Relaxation with_omega(const Relaxation& relaxation, double low, double high) {
    problem.weights["omega0"] = high >= 1 && dice.chance(0.3) ? 1 : dice.rounded(low, high);
    return relaxation;
  }

  Relaxation patches(bool coloured) {
    // On vertices, `vertex` is a single point; in cells, `cell` is.
    std::string patch = dice.chance(0.85) == problem.cell_centred ? "vertex" : "cell";
    if (problem.saddle_point) patch = dice.one_of({"pressure", "cell"});
    if (!coloured) return with_omega(Vanka{patch}, 0.5, 0.95);
    return with_omega(ColouredVanka{patch, dice.chance(0.15) ? 3 : 2}, 0.6, 1);
  }

  Relaxation saddle_point_relaxation() {
    const int percent = dice.below(100);
    if (percent < 24) return patches(percent < 10);
    const int sweeps = dice.one_of({1, 1, 2, 3, exact});
    const bool uzawa = percent < 60;
    problem.weights["alpha0"] = dice.rounded(1.1, 1.8);
    if (sweeps != exact) problem.weights["beta0"] = dice.rounded(0.5, 1);
    return uzawa ? with_omega(Uzawa{sweeps}, 0.5, 0.9)
                 : with_omega(BraessSarazin{sweeps}, 0.7, 1.1);
  }

  Relaxation relaxation() {
    if (problem.saddle_point) return saddle_point_relaxation();
    if (problem.fields > 1 && dice.chance(0.2)) return with_omega(CollectiveJacobi{}, 0.5, 0.85);
    const int percent = dice.below(100);
    if (percent < 22 && problem.dimension > 1) return with_omega(lines(), 0.5, 0.9);
    if (percent < 35) return with_omega(Jacobi{}, 0.4, 0.85);
    if (percent < 56) {
      // Without symmetry, D / omega + L can be singular for omega > 1.
      const GaussSeidel sweep{static_cast<GaussSeidel::Direction>(dice.below(3))};
      return with_omega(sweep, 0.7, traits.symmetric ? 1.3 : 1);
    }
    if (percent < 68) return with_omega(RedBlack{}, 0.7, traits.symmetric ? 1.2 : 1);
    if (percent < 77) return with_omega(chebyshev(), 0.8, 1);
    if (percent < 85) {
      BlockJacobi blocks{std::vector<int>(problem.dimension)};
      for (int& side : blocks.block) side = dice.one_of({1, 2, 2, 2, 2, 3, 4});
      return with_omega(blocks, 0.5, 0.9);
    }
    return patches(percent < 92);
  }

  /// One of those that have no type, in place of the one that was drawn.
  void draw_named() {
    Cycle& cycle = problem.cycle;
    const int percent = dice.below(100);
    const std::string direction = dice.one_of({"forward", "forward", "backward", "symmetric"});
    const std::string patch = problem.saddle_point   ? "pressure"
                              : problem.cell_centred ? "vertex"
                                                     : "cell";
    cycle.relaxation.reset();
    problem.weights = {{"omega0", dice.chance(0.4) ? 1 : dice.rounded(0.6, 1)}};
    if (problem.on_edges) {
      cycle.relax = {"hiptmair", {{"direction", direction}}};
    } else if (percent < 20) {
      cycle.relax = {"multiplicative-vanka", {{"patch", patch}, {"direction", direction}}};
    } else if (problem.saddle_point && percent < 55) {
      cycle.relax = percent < 40 ? "distributive-gauss-seidel" : "distributive-jacobi";
    } else if (problem.saddle_point) {
      cycle.relax = {percent < 75 ? "uzawa" : "braess-sarazin",
                     {{"velocity", "gauss-seidel"},
                      {"direction", direction},
                      {"schur-sweeps", dice.one_of({"1", "2"})}}};
      problem.weights["alpha0"] = dice.rounded(1, 1.4);
      problem.weights["beta0"] = dice.rounded(0.3, 0.8);
    } else if (percent < 32 || problem.dimension == 1) {
      cycle.relax = {"chequered-blocks", {{"block", dice.one_of({"1", "2"})}}};
    } else if (percent < 55) {
      cycle.relax = {"ilu", {{"fill", dice.one_of({"0", "0", "1"})}}};
    } else {
      const std::string axes = problem.dimension == 3 && dice.chance(0.5)
                                   ? dice.one_of({"xy", "xz", "yz,xy"})
                                   : Relax(lines()).options.at("axis");
      cycle.relax = percent < 78
                        ? Relax("zebra", {{"axis", axes}})
                        : Relax("line-gauss-seidel", {{"axis", axes}, {"direction", direction}});
    }
  }

  void draw() {
    Cycle& cycle = problem.cycle;
    problem.weights.clear();
    problem.cell_centred = !problem.saddle_point && dice.chance(0.15);
    cycle.coarsening = coarsening();
    cycle.relaxation = relaxation();
    cycle.pre = dice.one_of({0, 1, 1, 1, 2, 3});
    cycle.post = cycle.pre == 0 ? dice.one_of({1, 2}) : dice.one_of({0, 1, 1, 2});
    cycle.levels = dice.chance(0.35) ? 3 : 2;
    cycle.shape = cycle.levels == 3 && dice.chance(0.5) ? Shape::W : Shape::V;
    if (cycle.levels == 3 && dice.chance(0.25)) {
      const double omega = problem.weights["omega0"];
      problem.weights["omega1"] = dice.rounded(0.7 * omega, omega);
    }
    const auto [least, most] =
        std::minmax_element(cycle.coarsening.begin(), cycle.coarsening.end());
    const bool galerkin = traits.needs_galerkin || (!traits.orders_per_axis && *least != *most) ||
                          (problem.cell_centred && traits.oblique && traits.symmetric) ||
                          dice.chance(0.55);
    cycle.coarse = galerkin ? CoarseOperator::galerkin : CoarseOperator::rediscretized;
  }

  /// An axis of weak coupling is coarsened and no lines make up for it: the factor is all but 1,
  /// which is easy to find.
  [[nodiscard]] bool stalls() const {
    const auto& strong = traits.strong_axes;
    if (strong.empty()) return false;
    const auto* by_lines = std::get_if<LineJacobi>(&*problem.cycle.relaxation);
    if (by_lines && std::count(by_lines->axes.begin(), by_lines->axes.end(), strong[0]) > 0)
      return false;
    for (int axis = 0; axis < problem.dimension; ++axis) {
      if (problem.cycle.coarsening[axis] > 1 && std::count(strong.begin(), strong.end(), axis) == 0)
        return true;
    }
    return false;
  }

  /// Linear Galerkin coarsening takes an upwind operator towards a central one, whose D + L is
  /// singular at some frequency.
  [[nodiscard]] bool may_be_unbounded() const {
    const Cycle& cycle = problem.cycle;
    return !traits.symmetric && !problem.cell_centred && cycle.levels > 2 &&
           cycle.coarse == CoarseOperator::galerkin &&
           std::holds_alternative<GaussSeidel>(*cycle.relaxation);
  }
};

/// Brute force finds the limit of ILU by the plain recursion, which may take too long.
bool is_within_reach(const RandomCase& problem) {
  try {
    static_cast<void>(BruteForce(problem));
    return true;
  } catch (const ComputationError&) {
    return false;
  }
}

RandomCase named_case(std::uint64_t seed) {
  for (Dice dice(seed);;) {
    RandomCase problem{.seed = seed};
    Traits traits;
    if (dice.chance(0.04)) {
      draw_curl_curl(problem, dice);
    } else {
      traits = draw_operator(problem, dice);
    }
    const bool turns_complex = dice.chance(0.4);
    if (turns_complex) make_complex(problem, traits, dice);
    CycleDraw cycles{problem, traits, dice};
    cycles.draw();
    Cycle& cycle = problem.cycle;
    if (cycles.stalls() && dice.chance(0.5)) continue;
    if (!traits.symmetric && !problem.cell_centred && cycle.coarse == CoarseOperator::galerkin)
      cycle.levels = 2;
    if (problem.on_edges) {
      problem.cell_centred = false;
      cycle = {.relaxation = cycle.relaxation,
               .pre = cycle.pre,
               .post = cycle.post,
               .coarse = CoarseOperator::galerkin,
               .coarsening = std::vector(problem.dimension, 2)};
    }
    if (problem.on_edges || !turns_complex || dice.chance(0.5)) cycles.draw_named();
    if (cycle.levels == 2) problem.weights.erase("omega1");
    if (symbol_rows(problem) <= std::max(18, problem.fields << problem.dimension) &&
        is_within_reach(problem))
      return problem;
  }
}

}  // namespace
}  // namespace drawing

bool is_complex(const RandomCase& problem) {
  return std::any_of(problem.terms.begin(), problem.terms.end(),
                     [](const CaseTerm& term) { return term.factor.imag() != 0; });
}

RandomCase random_case(std::uint64_t seed) {
  if (seed >= first_named_seed) return drawing::named_case(seed);
  drawing::Dice dice(seed);
  RandomCase problem{.seed = seed};
  const drawing::Traits traits = draw_operator(problem, dice);
  // The cost of brute force grows with the cube of the rows.
  const int most_rows = dice.chance(0.2) ? 64 : std::max(18, problem.fields << problem.dimension);
  drawing::CycleDraw cycles{problem, traits, dice};
  do {
    cycles.draw();
  } while (cycles.may_be_unbounded() || symbol_rows(problem) > most_rows ||
           (cycles.stalls() && dice.chance(0.7)));
  return problem;
}

}  // namespace lfakit::reference
