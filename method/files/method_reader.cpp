#include <fmt/format.h>
#include <algorithm>
#include "lfakit/error.hpp"
#include "method/files/method_file.hpp"
#include "method/hierarchy.hpp"
#include "method/shorthand.hpp"
#include "model/files/table_reader.hpp"
#include "support/files.hpp"
#include "support/lists.hpp"
#include "support/text.hpp"

namespace lfakit::detail {
namespace {

/// Keys are the names of flags, with a hyphen or an underscore.
std::optional<TomlValue> find_flag(const TomlValue& table, const std::string& flag) {
  const auto value = table.find(flag);
  const auto other = table.find(replace_all(flag, "-", "_"));
  if (value && other && flag.find('-') != std::string::npos) other->fail("is given twice");
  return value ? value : other;
}

std::vector<int> whole_numbers(const TomlValue& value, int low, int high) {
  std::vector<int> numbers;
  for (const TomlValue& item : value.is_list() ? value.list() : std::vector{value})
    numbers.push_back(item.integer(low, high));
  if (numbers.empty()) value.fail("the list is empty");
  return numbers;
}

std::string nonempty_text(const TomlValue& value) {
  if (value.text().empty()) value.fail("must not be empty");
  return value.text();
}

class MethodReader : private TableReader {
 public:
  MethodReader(const TomlValue& root, const Model& model) : root_(root), model_(model) {
    dimension_ = model.dimension();
  }

  Cycle read(Cycle cycle, const std::string& name) {
    if (const auto format = root_.find("format"); format && format->number() != method_file_format)
      format->fail(fmt::format("this lfakit reads format {}; the file may need a newer one",
                               method_file_format));
    root_.with_keys({"format", "levels", "cycle", "coarse", "coarsening", "coarse_degree", "scale",
                     "prolongation", "restriction", "constants", "weights", "fields", "operators",
                     "pre", "post", "level"});
    method_.name = name;
    for (const auto& member : members_of("constants")) {
      const double value = member.second.number();
      at_origin(member.second.place(), [&] { root_.calculator().define(member.first, value); });
    }
    read_weight_values();
    for (const TomlValue& table : root_.list("fields")) read_field(table);
    for (const auto& [key, blocks] : members_of("operators")) read_operator(key, blocks);
    const LevelRule everywhere = read_rule(root_);
    method_.pre = everywhere.pre.value_or(std::vector<Step>());
    method_.post = everywhere.post.value_or(std::vector<Step>());
    method_.scale = everywhere.scale;
    method_.prolongation = everywhere.prolongation;
    method_.restriction = everywhere.restriction;
    for (const auto& [key, table] : members_of("level")) read_level(key, table);
    if (steps_of(method_).empty() && !root_.find("pre") && !root_.find("post"))
      root_.fail("the method has no steps; give [[pre]] or [[post]]");
    require_all_used();

    if (!everywhere.coarsening.empty()) cycle.coarsening = everywhere.coarsening;
    if (everywhere.coarse) cycle.coarse = everywhere.coarse;
    if (const auto degree = root_.find("coarse_degree"))
      cycle.coarse_degree = degree->integer(0, 100);
    if (const auto shape = root_.find("cycle")) cycle.shape = Shape{shape->choice(shape_names)};
    if (const auto levels = root_.find("levels")) {
      cycle.levels = levels->integer(2, 20);
    } else if (!method_.levels.empty() && cycle.levels >= 2) {  // deep enough for every rule
      const int deepest =
          method_.levels.rbegin()->first - (has_defect_correction(model_, method_) ? 1 : 0);
      cycle.levels = std::max(cycle.levels, deepest + 2);
    }
    cycle.method = std::move(method_);
    return cycle;
  }

 private:
  [[nodiscard]] std::vector<std::pair<std::string, TomlValue>> members_of(
      const std::string& key) const {
    const auto table = root_.find(key);
    if (!table) return {};
    return table->members();
  }

  void read_weight_values() {
    for (const auto& member : members_of("weights")) {
      at_origin(member.second.place(), [&] { require_variable_name(member.first); });
      method_.weights[member.first] = member.second.number();
    }
  }

  [[nodiscard]] Weight read_weight(const TomlValue& value) const {
    if (!value.is_text()) return value.number();
    at_origin(value.place(), [&] {
      for (const std::string& name : names_in(value.text())) {
        if (!method_.weights.contains(name))
          throw InputError(unknown_choice("weight", name, keys_of(method_.weights)) +
                           "; define it under [weights]");
      }
      static_cast<void>(Formula(value.text(), keys_of(method_.weights)));
    });
    return value.text();
  }

  void read_field(const TomlValue& table) {
    table.with_keys({"name", "position", "positions", "wall"});
    if (method_.fields.size() == max_fields)
      table.fail(fmt::format("the limit is {} fields", max_fields));
    AuxiliaryField field{.name = nonempty_text(table["name"]),
                         .positions = read_positions(table),
                         .origin = table.place()};
    if (const auto wall = table.find("wall")) field.wall = wall_names[wall->choice(wall_names)];
    method_.fields.push_back(std::move(field));
  }

  void read_operator(const std::string& name, const TomlValue& blocks) {
    constexpr int highest_order = 8;
    if (name.empty() || name == "identity" || contains(interpolation_names, name))
      blocks.fail("this name has a meaning of its own; choose another");
    std::vector<std::string> fields = model_.fields();
    for (const AuxiliaryField& field : method_.fields) fields.push_back(field.name);
    for (const TomlValue& table : blocks.list()) {
      table.with_keys({"row", "column", "order", "at", "values", "entries"});
      StencilBlock block{.row = fields[table["row"].choice(fields)],
                         .column = fields[table["column"].choice(fields)],
                         .entries = {},
                         .origin = table.place()};
      for (const StencilNumber& number : read_weights(table, 2 * max_offset))
        block.entries.emplace_back(number.offset, number.number.number());
      if (const auto order = table.find("order"))
        block.order = whole_numbers(*order, -highest_order, highest_order);
      if (const auto at = table.find("at")) block.at = point(*at, 1);
      if (!block.entries.empty()) method_.operators[name].push_back(std::move(block));
    }
    if (!method_.operators.contains(name)) blocks.fail("the operator is zero");
  }

  /// Reads a name, which must be an operator of the method or one of `others`.
  std::string read_operator_name(const TomlValue& table, const std::string& key,
                                 std::vector<std::string> others = {}) {
    const auto value = table.find(key);
    if (!value) return "";
    append(others, keys_of(method_.operators));
    if (!contains(others, value->text()))
      value->fail(unknown_choice("operator", value->text(), others));
    return *used_operators_.insert(value->text()).first;
  }

  /// Reads the step's relaxation. Returns the further keys that this relaxation allows in the
  /// table.
  std::vector<std::string> read_relaxation(const TomlValue& table, Step& step) const {
    const TomlValue name = table["relax"];
    const std::string text = name.text();
    const RelaxationKind& kind = *at_origin(name.place(), [&] { return &relaxation_kind(text); });
    step.relax = kind.name;
    std::vector<std::string> keys;
    for (const Option& option : kind.options) {
      if (const auto other = table.find(option.name); other && option.names_relaxation)
        step.relax.options[option.name] = other->text();
    }
    for (const Option& option : options_with(kind, step.relax.options)) {
      keys.push_back(option.name);
      const auto value = find_flag(table, option.name);
      if (!value) continue;
      if (!table.find(option.name)) keys.back() = replace_all(option.name, "-", "_");
      const std::string typed = step.relax.options[option.name] = value->as_typed();
      at_origin(value->place(), [&] { option.read({option.name, typed}, model_.data()); });
    }
    const Needs needs =
        at_origin(table.place(), [&] { return ChosenRelaxation(step.relax, model_.data()).needs; });
    if (needs.alpha) keys.emplace_back("alpha");
    if (needs.beta) keys.emplace_back("beta");
    return keys;
  }

  Step read_step(const TomlValue& table) {
    Step step{.origin = table.place()};
    std::vector<std::string> keys{"relax",      "multiply",     "omega",     "sweeps",
                                  "polynomial", "fields",       "through",   "restriction",
                                  "colour",     "colour_order", "wall_width"};
    if (table.find("relax")) append(keys, read_relaxation(table, step));
    table.with_keys(keys);
    if (!table.find("relax") && !table.find("multiply"))
      table.fail("give either 'relax' or 'multiply'");
    for (const auto& [key, weight] :
         {std::pair{"omega", &step.omega}, {"alpha", &step.alpha}, {"beta", &step.beta}}) {
      if (const auto value = table.find(key)) *weight = read_weight(*value);
    }
    for (const char* key : {"polynomial", "fields"}) {
      if (table.find(key) && table.list(key).empty()) table[key].fail("the list is empty");
    }
    if (const auto sweeps = table.find("sweeps")) step.sweeps = sweeps->integer(0, max_sweeps);
    for (const TomlValue& value : table.list("polynomial"))
      step.polynomial.push_back(read_weight(value));
    for (const TomlValue& value : table.list("fields")) step.fields.push_back(value.text());
    step.multiply = read_operator_name(table, "multiply");
    step.through = read_operator_name(table, "through");
    step.restriction = read_operator_name(table, "restriction", {"identity"});
    const auto order = table.find("colour_order");
    if (order) step.colour_order = whole_numbers(*order, -1'000'000, 1'000'000);
    if (const auto rule = table.find("colour")) step.colour = nonempty_text(*rule);
    if (const auto width = table.find("wall_width"))
      step.wall_width = width->integer(1, max_wall_width);
    return step;
  }

  /// Reads the keys that are allowed both in a level's table and at the top of the file.
  LevelRule read_rule(const TomlValue& table) {
    LevelRule rule{.origin = table.place()};
    for (const auto& [key, steps] : {std::pair{"pre", &rule.pre}, {"post", &rule.post}}) {
      if (table.find(key)) steps->emplace();
      for (const TomlValue& step : table.list(key)) steps->value().push_back(read_step(step));
    }
    if (const auto scale = table.find("scale")) rule.scale = read_weight(*scale);
    rule.prolongation = read_operator_name(table, "prolongation", interpolation_names);
    rule.restriction = read_operator_name(table, "restriction", interpolation_names);
    if (const auto coarse = table.find("coarse"))
      rule.coarse = CoarseOperator{coarse->choice(coarse_operator_names)};
    if (const auto coarsening = table.find("coarsening")) {
      if (sizes(*coarsening, 64) == ones) coarsening->fail("must be above 1 along some axis");
      rule.coarsening = whole_numbers(*coarsening, 1, 64);
    }
    return rule;
  }

  void read_level(const std::string& key, const TomlValue& table) {
    constexpr int deepest = 18;
    const auto level = parse_number(key);
    if (!level || *level < 0 || *level > deepest || std::to_string(static_cast<int>(*level)) != key)
      table.fail(fmt::format("expected [level.K], with K from 0, the finest, to {}", deepest));
    table.with_keys({"pre", "post", "scale", "prolongation", "restriction", "coarse", "coarsening",
                     "degree", "visits", "low_order"});
    LevelRule& rule = method_.levels[static_cast<int>(*level)] = read_rule(table);
    if (const auto degree = table.find("degree")) rule.degree = degree->integer(0, 100);
    if (const auto low_order = table.find("low_order")) {
      rule.low_order = low_order->boolean();
      if (rule.low_order && (*level > 0 || !model_.data().has_low_order()))
        low_order->fail("the model has no low-order companion below this level");
    }
    if (const auto visits = table.find("visits")) {
      const std::string typed = visits->as_typed();
      rule.visits =
          at_origin(visits->place(), [&] { return Value("visits", typed).count_or_exact(0); });
    }
  }

  void require_all_used() const {
    const auto named = weights_named_by(method_);
    const bool has_tau = has_defect_correction(model_, method_);
    for (const auto& [name, value] : members_of("weights")) {
      const bool is_finest_scale = has_tau ? name == "tau" : name == "sigma0";
      const auto standard = WeightName::parse(name);
      const bool is_deeper_scale = standard && standard->kind == WeightKind::sigma &&
                                   standard->level > 0 && standard->text() == name;
      if (!named.contains(name) && !is_finest_scale && !is_deeper_scale)
        value.fail("no step or scale uses this weight");
    }
    std::set<std::string> fields;
    for (const auto& [name, value] : members_of("operators")) {
      if (!used_operators_.contains(name)) value.fail("no step or transfer uses this operator");
      for (const StencilBlock& block : method_.operators.at(name))
        fields.insert({block.row, block.column});
    }
    for (const TomlValue& table : root_.list("fields")) {
      if (!fields.contains(table["name"].text())) table.fail("no operator uses this field");
    }
  }

  const TomlValue& root_;
  const Model& model_;
  Method method_;
  std::set<std::string> used_operators_;
};

}  // namespace

}  // namespace lfakit::detail

lfakit::Cycle lfakit::parse_method(std::string_view text, const std::string& name,
                                   const Model& model, const Cycle& defaults) {
  const auto root = detail::TomlValue::parse(detail::decode_text(text, name), name);
  return detail::MethodReader(root, model).read(defaults, name);
}

lfakit::Cycle lfakit::load_method(const std::string& path, const Model& model,
                                  const Cycle& defaults) {
  return parse_method(detail::read_file(path, detail::max_model_file_bytes), path, model, defaults);
}
