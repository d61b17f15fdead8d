#include "method/weights/weights.hpp"

#include <fmt/format.h>
#include <cmath>
#include <set>
#include "method/shorthand.hpp"
#include "support/linalg/dense.hpp"
#include "support/lists.hpp"

namespace lfakit::detail {
namespace {

/// The weights in a step's formulas. A step that is switched off uses only the weights in its
/// omega.
std::vector<int> uses_of(const LevelStep& step, bool is_on = true) {
  std::vector<int> uses = step.omega.uses();
  if (!is_on) return uses;
  append(uses, step.alpha.uses());
  append(uses, step.beta.uses());
  for (const Formula& coefficient : step.polynomial) append(uses, coefficient.uses());
  return uses;
}

/// The weights in `named` that affect the cycle, directly or through weights that follow them.
std::set<std::string> effective(const Hierarchy& hierarchy, const Weights& named) {
  const WeightTable& table = hierarchy.weights;
  const auto values = table.values(table.given(named));
  std::vector<int> uses;
  for (const Level& level : hierarchy.levels) {
    if (&level != &hierarchy.levels.back()) append(uses, level.scale.uses());
    for (const LevelStep& step : level.steps) append(uses, uses_of(step, step.omega(values) != 0));
  }
  std::set<std::string> sources;
  for (const int index : uses) sources.insert(table.source(index, named));
  return sources;
}

}  // namespace

Weights or_published(const Weights& weights, const Model& model, const Cycle& cycle) {
  return weights.empty() ? published_weights(model, cycle).value_or(Weights{})
                         : expand(model, cycle).weights.canonical(weights);
}

CycleWeights weights_at(const Hierarchy& hierarchy, std::span<const double> values) {
  const auto value = [&](const Formula& formula, double above = -HUGE_VAL) {
    const double result = formula(values);
    if (std::isfinite(result) && result > above) return result;
    throw Unbounded(fmt::format("at these weights \"{}\" is {}, and must be {}", formula.text(),
                                result, std::isfinite(result) ? "above 0" : "finite"));
  };
  CycleWeights resolved{std::vector<LevelWeights>(hierarchy.size())};
  for (int index = 0; index < hierarchy.size(); ++index) {
    const Level& level = hierarchy.levels[index];
    resolved.levels[index].scale = value(level.scale);
    for (const LevelStep& step : level.steps) {
      StepWeights step_weights{value(step.omega), value(step.alpha, 0), value(step.beta)};
      for (const Formula& coefficient : step.polynomial)
        step_weights.polynomial.push_back(value(coefficient));
      resolved.levels[index].steps.push_back(std::move(step_weights));
    }
  }
  return resolved;
}

CycleWeights resolve_weights(const Hierarchy& hierarchy, const Weights& weights) {
  return weights_at(hierarchy, hierarchy.weights.values(hierarchy.weights.given(weights)));
}

Weights weights_in_use(const Hierarchy& hierarchy, const Weights& weights, bool every_level) {
  const WeightTable& table = hierarchy.weights;
  const auto given = table.given(weights);
  const auto values = table.values(given);
  Weights named;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (every_level || table.all[i].is_free || given[i]) named[table.all[i].name] = values[i];
  }
  const auto used = effective(hierarchy, named);
  std::erase_if(named, [&](const auto& item) { return !used.contains(item.first); });
  return named;
}

std::vector<std::string> unused_weights(const Hierarchy& hierarchy, const Weights& weights) {
  const auto used = effective(hierarchy, weights);
  std::vector<std::string> unused;
  for (const auto& [name, value] : weights) {
    if (!used.contains(name)) unused.push_back(name);
  }
  return unused;
}

std::vector<std::string> wall_weights(const Hierarchy& hierarchy) {
  std::vector<int> along_walls;
  std::vector<int> inside;
  for (const Level& level : hierarchy.levels) {
    append(inside, level.scale.uses());
    for (int step = 0; step < std::ssize(level.steps); ++step)
      append(level.is_along_walls(step) ? along_walls : inside, uses_of(level.steps[step]));
  }
  std::set<std::string> names;
  for (const int index : along_walls) {
    if (!contains(inside, index)) names.insert(hierarchy.weights.all[index].name);
  }
  return {names.begin(), names.end()};
}

std::vector<std::string> smoothing_weights(const Hierarchy& hierarchy) {
  std::vector<std::string> names;
  for (const int step : hierarchy.smoothing) {
    for (const int index : uses_of(hierarchy.levels[0].steps[step]))
      names.push_back(hierarchy.weights.all[index].name);
  }
  return names;
}

}  // namespace lfakit::detail
