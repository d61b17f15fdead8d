#include "method/weights.hpp"

#include <fmt/core.h>

#include <array>

#include "lfakit/error.hpp"

namespace lfakit::detail {
namespace {

constexpr std::array<std::string_view, 4> kind_names{"tau", "omega", "alpha", "beta"};

template <class Resolved>
auto& value_of(Resolved& weights, WeightName name) {
  if (name.kind == WeightKind::tau) return weights.tau;
  auto& level = weights.levels[name.level];
  if (name.kind == WeightKind::omega) return level.omega;
  return name.kind == WeightKind::alpha ? level.alpha : level.beta;
}

/// Whether the value that this one level has for this kind enters the cycle.
bool matters(const Hierarchy& hierarchy, const CycleWeights& weights, WeightName name) {
  if (name.kind == WeightKind::tau) return hierarchy.defect_correction && hierarchy.size() > 1;
  const Level& level = hierarchy.levels[name.level];
  if (name.kind == WeightKind::omega) return level.pre + level.post > 0;
  const Relaxation& relaxation = *hierarchy.cycle.relaxation;
  std::optional<int> schur_sweeps;
  if (const auto* r = std::get_if<BraessSarazin>(&relaxation)) schur_sweeps = r->schur_sweeps;
  if (const auto* r = std::get_if<Uzawa>(&relaxation)) schur_sweeps = r->schur_sweeps;
  return schur_sweeps && weights.relaxes(hierarchy, name.level) &&
         (name.kind == WeightKind::alpha || schur_sweeps != exact);
}

/// Whether `name` matters on its own level, or on one below that inherits from it.
bool reaches(const Hierarchy& hierarchy, const CycleWeights& resolved, const Weights& names,
             WeightName name) {
  if (name.kind == WeightKind::tau) return matters(hierarchy, resolved, name);
  for (WeightName below = name; below.level < hierarchy.size(); ++below.level) {
    if (below.level > name.level && names.contains(below.text())) break;
    if (matters(hierarchy, resolved, below)) return true;
  }
  return false;
}

}  // namespace

std::optional<WeightName> WeightName::parse(const std::string& text) {
  if (text == kind_names[0]) return WeightName{};
  for (int kind = 1; kind < std::ssize(kind_names); ++kind) {
    if (!text.starts_with(kind_names[kind])) continue;
    const std::string digits = text.substr(kind_names[kind].size());
    if (digits.size() > 2 || digits.find_first_not_of("0123456789") != std::string::npos) break;
    return WeightName{WeightKind{kind}, digits.empty() ? 0 : std::stoi(digits)};
  }
  return {};
}

WeightName WeightName::require(const std::string& text, const std::string& option) {
  if (const auto name = parse(text)) return *name;
  const auto cause = fmt::format(
      "unknown weight '{}'; the weights are tau, omegaK, alphaK and betaK, for level K", text);
  throw option.empty() ? InputError(cause) : InputError(option, cause);
}

std::string WeightName::text() const {
  const std::string name(kind_names[static_cast<int>(kind)]);
  return kind == WeightKind::tau ? name : name + std::to_string(level);
}

double& CycleWeights::operator[](WeightName name) { return value_of(*this, name); }
double CycleWeights::operator[](WeightName name) const { return value_of(*this, name); }

Weights canonical(const Weights& weights) {
  Weights result;
  for (const auto& [text, value] : weights) {
    const WeightName name = WeightName::require(text, "");
    if (!std::isfinite(value)) throw InputError(text, "must be a finite number");
    if (name.kind == WeightKind::alpha && value <= 0) {
      throw InputError(text,
                       fmt::format("must be above 0, not {}: the relaxation divides by it", value));
    }
    if (!result.emplace(name.text(), value).second) {
      throw InputError(text, "is given twice; a weight without a level is that of level 0");
    }
  }
  return result;
}

Weights or_published(const Weights& weights, const Model& model, const Cycle& cycle) {
  return weights.empty() ? published_weights(model, cycle).value_or(Weights{}) : canonical(weights);
}

CycleWeights resolve_weights(const Hierarchy& hierarchy, const Weights& weights) {
  std::map<WeightName, double> finest_first;
  for (const auto& [text, value] : weights) finest_first[WeightName::require(text, "")] = value;
  CycleWeights resolved{1, std::vector<LevelWeights>(hierarchy.size())};
  for (const auto& [name, value] : finest_first) {
    for (int level = name.level; level < hierarchy.size(); ++level) {
      resolved[{name.kind, level}] = value;
    }
  }
  return resolved;
}

Weights weights_in_use(const Hierarchy& hierarchy, const Weights& weights, bool every_level) {
  const CycleWeights resolved = resolve_weights(hierarchy, weights);
  Weights named{{"tau", resolved.tau}};
  for (int level = 0; level < hierarchy.size(); ++level) {
    for (const auto kind : {WeightKind::omega, WeightKind::alpha, WeightKind::beta}) {
      const WeightName name{kind, level};
      if (every_level || level == 0 || hierarchy.corrects_defect(level - 1) ||
          weights.contains(name.text())) {
        named[name.text()] = resolved[name];
      }
    }
  }
  Weights used;
  for (const auto& [text, value] : named) {
    if (reaches(hierarchy, resolved, named, *WeightName::parse(text))) used[text] = value;
  }
  return used;
}

std::vector<std::string> unused_weights(const Hierarchy& hierarchy, const Weights& weights) {
  const CycleWeights resolved = resolve_weights(hierarchy, weights);
  std::vector<std::string> unused;
  for (const auto& [text, value] : weights) {
    if (!reaches(hierarchy, resolved, weights, *WeightName::parse(text))) unused.push_back(text);
  }
  return unused;
}

}  // namespace lfakit::detail
