// From named weights to the numbers that each level uses.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "method/hierarchy.hpp"

namespace lfakit::detail {

enum class WeightKind { tau, omega, alpha, beta };

struct WeightName {
  WeightKind kind = WeightKind::tau;
  int level = 0;

  /// "tau", "omega", "omega2", ...
  static std::optional<WeightName> parse(const std::string& text);
  /// The same, or an InputError that blames `option`.
  static WeightName require(const std::string& text, const std::string& option);
  [[nodiscard]] std::string text() const;
  friend auto operator<=>(const WeightName&, const WeightName&) = default;
};

struct LevelWeights {
  double omega = 1;
  double alpha = 1;
  double beta = 1;
  friend bool operator==(const LevelWeights&, const LevelWeights&) = default;
};

struct CycleWeights {
  double tau = 1;
  std::vector<LevelWeights> levels;

  double& operator[](WeightName name);
  double operator[](WeightName name) const;

  /// Whether the level's relaxation does anything.
  [[nodiscard]] bool relaxes(const Hierarchy& hierarchy, int level) const {
    return hierarchy.levels[level].pre + hierarchy.levels[level].post > 0 &&
           levels[level].omega != 0;
  }
};

/// With "omega" as "omega0" and so on, after checking names and values.
Weights canonical(const Weights& weights);

/// The published weights if none are given and there are such; else `weights`, made canonical.
Weights or_published(const Weights& weights, const Model& model, const Cycle& cycle);

CycleWeights resolve_weights(const Hierarchy& hierarchy, const Weights& weights);

/// The weights that matter to this cycle, with their values: those of the finest level and of the
/// companion, and any given for deeper levels; with `every_level`, those of all levels.
Weights weights_in_use(const Hierarchy& hierarchy, const Weights& weights,
                       bool every_level = false);

/// The given weights that cannot affect this cycle.
std::vector<std::string> unused_weights(const Hierarchy& hierarchy, const Weights& weights);

}  // namespace lfakit::detail
