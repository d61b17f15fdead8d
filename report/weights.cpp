#include "report/weights.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <tuple>
#include "method/shorthand.hpp"
#include "method/weights/published.hpp"
#include "method/weights/weights.hpp"
#include "support/lists.hpp"
#include "support/text.hpp"

namespace lfakit::app {
namespace {

using namespace detail;

/// Any one given weight takes the place of all the published ones.
void warn_of_dropped_weights(ChosenWeights& chosen, const Weights& published,
                             const Weights& given) {
  std::vector<std::string> changes;
  for (const auto& [name, value] : published) {
    if (!given.contains(name) && chosen.weights.contains(name) && chosen.weights.at(name) != value)
      changes.push_back(fmt::format("{} is {}, not {}", name, chosen.weights.at(name), value));
  }
  if (!changes.empty())
    chosen.warnings.push_back("the published weights are used only if none is given, so " +
                              join(changes, "; "));
}

}  // namespace

bool is_weight_flag(const std::string& name) { return WeightName::parse(name).has_value(); }

std::optional<std::string> full_weight_name(const Model& model, const Cycle& cycle,
                                            const std::string& name) {
  return expand(model, cycle).weights.full_name(name);
}

Weights checked_weights(const Model& model, const Cycle& cycle, const Weights& weights) {
  return weights.empty() ? weights : or_published(weights, model, cycle);
}

ChosenWeights choose_weights(const Model& model, const Cycle& cycle, const Weights& typed,
                             const Weights& saved, const std::vector<std::string>& varied) {
  Weights given = typed;
  given.insert(saved.begin(), saved.end());
  const auto published = published_weights(model, cycle);
  ChosenWeights chosen{
      {}, cycle.method ? "given; the others are the method's" : "given; the others are 1"};
  if (given.empty()) {
    chosen.source = cycle.method ? "the method's" : all_ones_source;
    if (published) chosen.source = "published (Voronin et al.)";
    given = published.value_or(Weights{});
    chosen.warnings = published_weights_warnings(model, cycle);
  }
  // A varied weight has no one value, and must not switch others off by being 0.
  for (const std::string& name : varied) given[name] = 1;

  const Hierarchy plan = plan_hierarchy(model, cycle);
  const auto unused = unused_weights(plan, given);
  for (const auto& name : keys_of(typed)) {
    if (contains(unused, name) || contains(varied, name))
      chosen.warnings.push_back(fmt::format("{} has no effect on this {}", flag_of(name),
                                            varied.empty() ? "cycle" : "sweep"));
  }
  // Where a level inherits from a varied weight, it must go on doing so.
  chosen.weights = weights_in_use(plan, given);
  std::erase_if(chosen.weights, [&](const auto& item) {
    return contains(varied, plan.weights.source(plan.weights.find(item.first).value(), given));
  });
  warn_of_dropped_weights(chosen, published.value_or(Weights{}), given);
  const bool all_given =
      std::all_of(chosen.weights.begin(), chosen.weights.end(), [&](const auto& item) {
        return given.contains(item.first) || (item.second != 1 && !cycle.method);
      });
  if (chosen.source.starts_with("given") && all_given) chosen.source = "given";
  return chosen;
}

std::vector<std::string> in_level_order(const Weights& weights) {
  auto names = keys_of(weights);
  const auto rank = [](const std::string& text) {
    const auto name = WeightName::parse(text).value_or(WeightName{.level = -1});
    return std::tuple(name.is_of_walls(), name.level, name.kind);
  };
  std::stable_sort(names.begin(), names.end(),
                   [&](const auto& a, const auto& b) { return rank(a) < rank(b); });
  return names;
}

std::string weights_text(const Weights& weights) {
  if (weights.empty()) return "none";
  const auto typed = [&](const std::string& name) {
    return fmt::format("{}{}{}", flag_of(name), is_weight_flag(name) ? ' ' : '=', weights.at(name));
  };
  return join(names_of(in_level_order(weights), typed), " ");
}

}  // namespace lfakit::app
