#include <fmt/format.h>
#include <algorithm>
#include <cctype>
#include <cmath>
#include <span>
#include "method/files/method_file.hpp"
#include "method/shorthand.hpp"
#include "method/weights/weights.hpp"
#include "model/files/toml_text.hpp"

namespace lfakit::detail {
namespace {

/// Converts an expanded Cycle into an explicit Method, whose steps name only weights in use.
Method written_out(const Recipe& recipe, const Hierarchy& plan, const Weights& used) {
  const auto rename = [&](Weight& weight) {
    const auto index = recipe.weights.find(weight.text());
    if (!index) return;
    const std::string& source = recipe.weights.source(*index, used);
    weight = used.contains(source) ? Weight(source) : Weight(1);
  };
  Method method;
  for (int level = std::max(plan.size() - 2, 0); level >= 0; --level) {
    LevelRule rule = recipe.rule(level);
    for (auto* steps : {&rule.pre.value(), &rule.post.value()}) {
      for (Step& step : *steps) {
        for (Weight* weight : {&step.omega, &step.alpha, &step.beta}) rename(*weight);
      }
    }
    if (level + 2 >= plan.size()) {  // the deepest steps also hold on any further level
      method.pre = *rule.pre;
      method.post = *rule.post;
    }
    if (rule.pre != method.pre) method.levels[level].pre = rule.pre;
    if (rule.post != method.post) method.levels[level].post = rule.post;
    if (rule.visits) method.levels[level].visits = rule.visits;
  }
  return method;
}

class MethodWriter : private TomlWriter {
 public:
  explicit MethodWriter(const ModelData& model)
      : dimension_(model.dimension()), default_relaxation_(model.default_relaxation) {}

  /// `cycle` must come from `resolve_cycle`.
  std::string write(const Cycle& cycle, const Method& method) {
    key("format", std::to_string(method_file_format));
    // Omit `levels = 2`, so that `solve` and `tune` still choose their default number of levels.
    const bool has_deeper_rules = !method.levels.empty() && method.levels.rbegin()->first > 0;
    if (cycle.levels != 2 || has_deeper_rules) key("levels", std::to_string(cycle.levels));
    if (cycle.levels != 2 || cycle.shape != Shape::V)
      key("cycle", toml_string(name_of(cycle.shape)));
    if (cycle.coarse_degree) key("coarse_degree", std::to_string(*cycle.coarse_degree));
    const LevelRule everywhere{.pre = method.pre,
                               .post = method.post,
                               .scale = method.scale,
                               .prolongation = method.prolongation,
                               .restriction = method.restriction,
                               .coarsening = cycle.coarsening,
                               .coarse = cycle.coarse};
    write_keys(everywhere);
    if (!method.weights.empty()) text_ += "\n[weights]\n";
    for (const auto& [name, value] : method.weights) key(as_key(name), fmt::format("{}", value));
    for (const AuxiliaryField& field : method.fields) write_field(field);
    for (const auto& [name, blocks] : method.operators) {
      for (const StencilBlock& block : blocks) write_block(name, block);
    }
    write_steps("", everywhere);
    for (const auto& [level, rule] : method.levels) {
      text_ += fmt::format("\n[level.{}]\n", level);
      write_keys(rule);
      write_steps(fmt::format("level.{}.", level), rule);
    }
    return text_;
  }

 private:
  static std::string as_key(const std::string& name) {
    const auto is_bare = [](unsigned char c) {
      return std::isalnum(c) != 0 || c == '_' || c == '-';
    };
    return std::all_of(name.begin(), name.end(), is_bare) ? name : toml_string(name);
  }

  static std::string number_or_text(const std::string& text) {
    const auto number = parse_number(text);
    return number && fmt::format("{}", *number) == text && std::abs(*number) < 1e15
               ? text
               : toml_string(text);
  }

  /// One number stands for all axes.
  static std::string one_or_list(const std::vector<int>& numbers) {
    return numbers.size() == 1 ? std::to_string(numbers[0]) : toml_list(numbers);
  }

  [[nodiscard]] std::string axes(const Real3& x) const {
    return toml_list(std::span(x).first(dimension_));
  }

  void text_key(const std::string& name, const std::string& text) {
    if (!text.empty()) key(name, toml_string(text));
  }

  void write_keys(const LevelRule& rule) {
    if (rule.coarse) text_key("coarse", coarse_operator_names[static_cast<int>(*rule.coarse)]);
    if (!rule.coarsening.empty())
      key("coarsening", one_or_list(std::count(rule.coarsening.begin(), rule.coarsening.end(),
                                               rule.coarsening[0]) == std::ssize(rule.coarsening)
                                        ? std::vector{rule.coarsening[0]}
                                        : rule.coarsening));
    if (rule.degree) key("degree", std::to_string(*rule.degree));
    if (rule.visits)
      key("visits", *rule.visits == exact ? toml_string("exact") : std::to_string(*rule.visits));
    if (!rule.low_order) key("low_order", "false");
    if (rule.scale) key("scale", number_or_text(rule.scale->text()));
    text_key("prolongation", rule.prolongation);
    text_key("restriction", rule.restriction);
    if (rule.pre && rule.pre->empty()) key("pre", "[]");
    if (rule.post && rule.post->empty()) key("post", "[]");
  }

  void write_field(const AuxiliaryField& field) {
    table("fields");
    text_key("name", field.name);
    key("positions",
        "[" + join(names_of(field.positions, [&](const Real3& x) { return axes(x); })) + "]");
    text_key("wall", field.wall);
  }

  void write_block(const std::string& name, const StencilBlock& block) {
    table("operators." + as_key(name));
    text_key("row", block.row);
    text_key("column", block.column);
    if (!block.order.empty()) key("order", one_or_list(block.order));
    if (block.at) key("at", axes(*block.at));
    key("entries", names_of(block.entries, [&](const auto& entry) {
          return fmt::format("{{ offset = {}, value = {} }}", axes(entry.first), entry.second);
        }));
  }

  void write_steps(const std::string& prefix, const LevelRule& rule) {
    for (const Step& step : rule.pre.value_or(std::vector<Step>()))
      write_step(prefix + "pre", step);
    for (const Step& step : rule.post.value_or(std::vector<Step>()))
      write_step(prefix + "post", step);
  }

  void write_step(const std::string& name, const Step& step) {
    table(name);
    if (step.multiply.empty() || !step.relax.name.empty())
      text_key("relax", step.relax.name.empty() ? default_relaxation_ : step.relax.name);
    for (const auto& [option, text] : step.relax.options) {
      if (!text.empty()) key(option, number_or_text(text));
    }
    text_key("multiply", step.multiply);
    if (step.sweeps != 1) key("sweeps", std::to_string(step.sweeps));
    for (const auto& [weight_key, weight] :
         {std::pair{"omega", &step.omega}, {"alpha", &step.alpha}, {"beta", &step.beta}}) {
      if (*weight != Weight(1)) key(weight_key, number_or_text(weight->text()));
    }
    if (!step.polynomial.empty())
      key("polynomial",
          "[" +
              join(names_of(step.polynomial,
                            [](const Weight& weight) { return number_or_text(weight.text()); })) +
              "]");
    if (!step.fields.empty()) key("fields", "[" + join(names_of(step.fields, toml_string)) + "]");
    text_key("through", step.through);
    text_key("restriction", step.restriction);
    text_key("colour", step.colour);
    if (!step.colour_order.empty()) key("colour_order", toml_list(step.colour_order));
    if (step.wall_width) key("wall_width", std::to_string(*step.wall_width));
  }

  int dimension_;
  std::string default_relaxation_;
};

}  // namespace

}  // namespace lfakit::detail

std::string lfakit::method_file(const Model& model, const Cycle& cycle, const Weights& weights) {
  using namespace detail;
  const Hierarchy plan = plan_hierarchy(model, cycle);
  const Weights used = weights_in_use(plan, or_published(weights, model, cycle));
  Method method = cycle.method ? *cycle.method : written_out(expand(model, cycle), plan, used);
  for (const std::string& name : weights_named_by(method)) method.weights.emplace(name, 1);
  for (const auto& [name, value] : used) method.weights[name] = value;
  return MethodWriter(model.data()).write(resolve_cycle(model, cycle), method);
}
