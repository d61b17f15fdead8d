// The results of Voronin, He, MacLachlan, Olson and Tuminaro, "Low-order preconditioning of the
// Stokes equations" (doi 10.1002/nla.2426), as printed. Only the weights are ever used as input;
// the rest is shown beside our own results, as theirs.
#pragma once

#include <array>
#include <vector>

#include "lfakit/cycle.hpp"

namespace lfakit::detail {

struct PublishedTwoGrid {
  Cycle cycle;
  Weights weights;
  double predicted;
  double measured;  ///< Dirichlet walls, n = 64
};

/// The first `published_full_cycles` rows relax on both discretizations; the others on one only.
const std::vector<PublishedTwoGrid>& published_two_grid();
inline constexpr int published_full_cycles = 10;

/// A warning if `published_weights` are used for a cycle that the paper does not cover.
std::vector<std::string> published_weights_warnings(const Model& model, const Cycle& cycle);

/// Five levels, n = 64. Pairs are periodic, then Dirichlet.
struct PublishedMultilevel {
  Cycle cycle;
  std::array<double, 2> factor;
  std::array<int, 2> iterations;
  std::array<int, 2> fgmres_iterations;
};
const std::vector<PublishedMultilevel>& published_multilevel();

/// FGMRES on the backward-facing step, for each of `published_step_cycles`.
struct PublishedStep {
  int cells, unknowns, levels;
  std::array<int, 4> iterations;
};
const std::vector<PublishedStep>& published_step();
std::array<Cycle, 4> published_step_cycles(int levels);

}  // namespace lfakit::detail
