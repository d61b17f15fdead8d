#include "method/weights/published.hpp"

#include <span>

#include "method/shorthand.hpp"
#include "support/text.hpp"

namespace lfakit::detail {
namespace {

Cycle bs(int pre, int post, int gamma, int levels = 2, Shape shape = Shape::V) {
  return {BraessSarazin{}, pre, post, gamma, 1, 1, levels, shape};
}

Cycle vanka(int pre, int post, int gamma, int levels = 2, Shape shape = Shape::V) {
  return {Vanka{"pressure"}, pre, post, gamma, 1, 1, levels, shape};
}

constexpr double none = -1;

/// In the order of the paper's columns.
Weights columns(const std::vector<double>& values) {
  constexpr std::array names{"tau", "omega0", "omega1", "alpha0", "beta0", "alpha1", "beta1"};
  Weights weights;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (values[i] != none) weights[names[i]] = values[i];
  }
  return weights;
}

}  // namespace

const std::vector<PublishedTwoGrid>& published_two_grid() {
  static const std::vector<PublishedTwoGrid> rows{
      {bs(1, 0, 1), columns({.87, 1.02, .90, 1.20, .79, .74, .88}), .18, .16},
      {bs(1, 0, 2), columns({.86, .75, 1.04, .99, .70, 1.15, .88}), .20, .18},
      {bs(1, 1, 1), columns({.97, .91, 1.04, 1.02, .93, .78, .86}), .09, .11},
      {bs(2, 2, 1), columns({1.04, .55, .59, .72, .99, .85, 1.30}), .04, .05},
      {vanka(1, 0, 1), columns({.86, .78, 1.01}), .37, .31},
      {vanka(1, 0, 2), columns({.90, .98, .83}), .21, .20},
      {vanka(1, 0, 3), columns({.85, 1.02, .82}), .20, .19},
      {vanka(1, 1, 1), columns({.99, .67, .93}), .29, .27},
      {vanka(1, 1, 2), columns({1.05, .74, .78}), .12, .09},
      {vanka(2, 2, 1), columns({.98, .71, 1.05}), .16, .15},
      {bs(0, 0, 1), columns({.93, none, .24, none, none, .67, 1.56}), .60, .65},
      {bs(0, 0, 2), columns({.63, none, .40, none, none, .52, 1.35}), .52, .51},
      {bs(1, 1, 1), columns({.77, .45, 0, .46, 1.37}), .32, .52},
      {bs(2, 2, 1), columns({.99, .85, 0, .90, 1.12}), .11, .41},
      {vanka(0, 0, 1), columns({.64, none, .98}), .63, .65},
      {vanka(0, 0, 2), columns({.66, none, .63}), .57, .55},
      {vanka(1, 1, 1), columns({.48, .81, 0}), .56, .51},
      {vanka(2, 2, 1), columns({.80, .85, 0}), .29, .25},
  };
  return rows;
}

const std::vector<PublishedMultilevel>& published_multilevel() {
  static const std::vector<PublishedMultilevel> rows{
      {bs(1, 0, 1, 5, Shape::V), {.17, .20}, {13, 14}, {12, 12}},
      {bs(1, 0, 1, 5, Shape::W), {.17, .17}, {13, 13}, {12, 12}},
      {bs(1, 1, 1, 5, Shape::V), {.25, .55}, {13, 33}, {9, 11}},
      {bs(1, 1, 1, 5, Shape::W), {.08, .08}, {9, 10}, {8, 9}},
      {vanka(1, 0, 2, 5, Shape::V), {.47, .20}, {21, 14}, {12, 11}},
      {vanka(1, 0, 2, 5, Shape::W), {.19, .20}, {14, 14}, {11, 11}},
      {vanka(1, 1, 2, 5, Shape::V), {.18, .18}, {12, 12}, {10, 10}},
      {vanka(1, 1, 2, 5, Shape::W), {.10, .09}, {10, 10}, {9, 9}},
  };
  return rows;
}

const std::vector<PublishedStep>& published_step() {
  static const std::vector<PublishedStep> rows{
      {8, 515, 2, {10, 10, 9, 10}},       {16, 1891, 3, {11, 10, 10, 10}},
      {32, 7235, 4, {12, 10, 11, 10}},    {64, 28291, 5, {13, 10, 11, 10}},
      {128, 111875, 6, {14, 10, 12, 10}}, {256, 444931, 7, {16, 10, 14, 10}},
  };
  return rows;
}

std::vector<std::string> published_weights_warnings(const Model& model, const Cycle& cycle) {
  if (!published_weights(model, cycle)) return {};
  const Cycle resolved = resolve_cycle(model, cycle);
  const Real3& stretch = model.data().stretch;
  std::vector<std::string> differences;
  if (model.dimension() != 2) differences.emplace_back("--dim");
  if (stretch[0] != stretch[1]) differences.emplace_back("--stretch");
  if (resolved.coarsening != std::vector<int>(model.dimension(), 2))
    differences.emplace_back("--coarsening");
  if (resolved.wall_sweeps > 0) differences.emplace_back("--wall-sweeps");
  if (resolved.coarse_degree) differences.emplace_back("--coarse-degree");
  if (resolved.shape == Shape::F && resolved.levels > 2) differences.emplace_back("--cycle");
  if (differences.empty()) return {};
  return {"the published weights are used, but the paper has no cycle with this " +
          join(differences, " or ") + "; `lfakit optimize` finds weights for it"};
}

std::array<Cycle, 4> published_step_cycles(int levels) {
  return {bs(1, 1, 1, levels, Shape::V), bs(1, 1, 1, levels, Shape::W),
          vanka(1, 1, 2, levels, Shape::V), vanka(1, 1, 2, levels, Shape::W)};
}

}  // namespace lfakit::detail

std::optional<lfakit::Weights> lfakit::published_weights(const Model& model, const Cycle& cycle) {
  if (!model.data().has_published_weights) return {};
  const Cycle resolved = detail::resolve_cycle(model, cycle);
  if (resolved.method || resolved.inner_pre != 1 || resolved.inner_post != 1) return {};
  for (const auto& row :
       std::span(detail::published_two_grid()).first(detail::published_full_cycles)) {
    if (Relax(*row.cycle.relaxation) == resolved.relax && row.cycle.pre == resolved.pre &&
        row.cycle.post == resolved.post && row.cycle.gamma == resolved.gamma) {
      return row.weights;
    }
  }
  return {};
}
