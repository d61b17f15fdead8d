#include "apps/setup.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <filesystem>
#include <functional>

#include "apps/flags.hpp"
#include "apps/matrix_flags.hpp"
#include "apps/mesh_flags.hpp"
#include "apps/saved.hpp"
#include "lfakit/error.hpp"
#include "report/matrices.hpp"
#include "report/models.hpp"
#include "support/files.hpp"
#include "support/lists.hpp"
#include "support/text.hpp"

namespace lfakit::app {
namespace {

/// The flags over what was saved.
class Choices {
 public:
  explicit Choices(const Arguments& arguments) : arguments_(arguments) {
    if (const auto path = arguments.find("from"))
      saved = read_saved(path->text(), arguments.documents);
    if (arguments.has("method")) {
      for (const std::string& flag : cycle_flag_names()) saved.settings.erase(flag);
    }
    if (arguments.has("method") || arguments.has("relax")) {
      has_new_method = arguments.has("method") || saved.settings.contains("method");
      saved.settings.erase("method");
      saved.method_source.reset();
    }
    const auto model = arguments.find("model");
    if (!model) return;
    saved.model_source.reset();
    if (saved.settings.contains("model") && saved.settings.at("model").text() == model->text())
      return;
    saved.constants.clear();
    saved.boundary.clear();
    for (const char* flag : {"dim", "degree", "stretch", "n", "coarse", "coarse-degree", "patch"})
      saved.settings.erase(flag);
  }

  [[nodiscard]] std::optional<Value> find(const std::string& flag) const {
    if (auto value = arguments_.find(flag)) return value;
    if (saved.settings.contains(flag)) return saved.settings.at(flag);
    return {};
  }

  template <class Target, class Convert>
  void read(const std::string& flag, Target& target, Convert convert) const {
    if (const auto value = find(flag)) target = std::invoke(convert, *value);
  }

  template <class Enum>
  void read_choice(const std::string& flag, Enum& target,
                   const std::vector<std::string>& names) const {
    read(flag, target, [&](const Value& value) { return Enum{value.choice(names)}; });
  }

  Saved saved;
  bool has_new_method = false;  ///< than that of the saved weights

 private:
  const Arguments& arguments_;
};

bool has_changed(const std::string& path, const std::string& source) {
  try {
    return std::filesystem::is_regular_file(path) &&
           detail::decode_text(detail::read_file(path, std::size_t{16} << 20U), path) != source;
  } catch (const std::runtime_error&) {
    return false;  // the saved text is all that is needed
  }
}

Setup with_model(const Arguments& arguments, const Choices& choices) {
  ModelOptions options{.constants = choices.saved.constants};
  choices.read("dim", options.dimension, &Value::integer);
  choices.read("degree", options.degree, &Value::integer);
  choices.read("stretch", options.stretch, &Value::numbers);
  std::map<std::string, double> given;
  for (const Value& constant : arguments.all("const")) {
    const auto [name, value] = constant.named("NAME=VALUE");
    if (!given.emplace(name, value.number()).second) constant.fail(name + " is given twice");
    options.constants[name] = value.number();
  }
  std::string name = "stokes";
  choices.read("model", name, &Value::text);
  if (arguments.documents.contains(name))
    return {parse_model(arguments.documents.at(name), name, options)};
  const auto& source = choices.saved.model_source;
  Setup setup{source ? parse_model(*source, name, options) : load_model(name, options)};
  if (source && has_changed(name, *source)) {
    setup.warnings.push_back(fmt::format(
        "'{}' has changed since it was saved; the saved text is used unless you give --model",
        name));
  }
  return setup;
}

/// The model, on the user's matrices if there are any.
Setup with_model_or_matrices(const Arguments& arguments, Choices& choices,
                             SetupDefaults::Matrices use) {
  using Use = SetupDefaults::Matrices;
  Saved& saved = choices.saved;
  const GivenMatrices given =
      use == Use::yes ? read_matrix_flags(arguments, saved) : GivenMatrices();
  const bool has_model = choices.find("model").has_value();
  if (!given.matrices) {
    if (has_model || !saved.matrices) return with_model(arguments, choices);
    if (use == Use::outline)
      return {outline_of(saved.matrices->field_names, saved.matrices->constraints)};
    throw InputError("model", "is needed: --from holds a cycle on matrices, and no model");
  }
  Setup setup = has_model ? with_model(arguments, choices) : Setup{matrix_model(*given.matrices)};
  if (has_model) setup.model = setup.model.with_matrices(*given.matrices);
  if (!has_model)
    setup.note_idle(arguments,
                    {"dim", "degree", "const", "stretch", "n", "coarsening", "coarse-degree"},
                    "on matrices without a --model");
  setup.matrices = given.json(setup.model);

  // They bring their own mesh, walls and levels.
  const auto saved_as = [&](const char* flag) {
    return saved.settings.contains(flag) ? saved.settings.at(flag).text() : "";
  };
  if (const std::string coarse = saved_as("coarse");
      !coarse.empty() && coarse != "galerkin" && !arguments.has("coarse"))
    setup.warnings.push_back(fmt::format(
        "--from leaves out the saved --coarse {}: on matrices the coarse operators are Galerkin",
        coarse));
  saved.settings.erase("coarse");
  saved.boundary.clear();
  if (saved_as("n").find(',') != std::string::npos) saved.settings.erase("n");
  if (!given.are_saved || arguments.has("prolongation")) saved.settings.erase("levels");
  return setup;
}

Cycle read_method(const Value& path, const Arguments& arguments, const Choices& choices,
                  const Model& model, const Cycle& defaults) {
  auto flags = detail::names_of(relaxation_flags(), [](const Flag& flag) { return flag.name; });
  flags.insert(flags.begin(),
               {"relax", "nu1", "nu2", "gamma", "inner-sweeps", "wall-sweeps", "wall-width"});
  for (const std::string& flag : flags) {
    if (const auto value = choices.find(flag))
      value->fail(fmt::format("does not go with a method; say it in '{}'", path.text()));
  }
  const std::string& name = path.text();
  if (choices.saved.method_source)
    return parse_method(*choices.saved.method_source, name, model, defaults);
  if (arguments.documents.contains(name))
    return parse_method(arguments.documents.at(name), name, model, defaults);
  return load_method(name, model, defaults);
}

void read_shorthand(Cycle& cycle, const Choices& choices, const Model& model) {
  Relax& relax = cycle.relax.emplace();
  choices.read("relax", relax.name, &Value::text);
  for (int round = 0; round < 2; ++round) {  // an option may name a relaxation that has more
    for (const std::string& option : options_of(relax, model)) {
      if (const auto value = choices.find(option)) relax.options[option] = value->text();
    }
  }
  choices.read("nu1", cycle.pre, &Value::integer);
  choices.read("nu2", cycle.post, &Value::integer);
  choices.read("wall-sweeps", cycle.wall_sweeps, &Value::integer);
  choices.read("wall-width", cycle.wall_width, &Value::integer);
  choices.read("gamma", cycle.gamma, [](const Value& value) { return value.count_or_exact(0); });
  if (const auto sweeps = choices.find("inner-sweeps")) {
    const auto counts = sweeps->parts(2, 2, "two counts, A,B");
    cycle.inner_pre = counts[0].integer();
    cycle.inner_post = counts[1].integer();
  }
}

Cycle read_cycle(const Arguments& arguments, const Choices& choices, const Setup& setup,
                 const SetupDefaults& defaults) {
  constexpr int open_depth = 0;
  Cycle cycle{.levels = defaults.full_depth || has_matrices(setup.model) ? open_depth : 2,
              .shape = defaults.solves_flow ? Shape::W : Shape::V};
  if (const auto path = choices.find("method")) {
    cycle = read_method(*path, arguments, choices, setup.model, cycle);
  } else {
    read_shorthand(cycle, choices, setup.model);
  }
  const bool has_depth = cycle.levels != open_depth || choices.find("levels");
  choices.read("levels", cycle.levels, &Value::integer);
  choices.read_choice("cycle", cycle.shape, shape_choices());
  if (const auto coarse = choices.find("coarse"))
    cycle.coarse = CoarseOperator{coarse->choice(coarse_choices())};
  choices.read("coarsening", cycle.coarsening, &Value::integers);
  choices.read("coarse-degree", cycle.coarse_degree, &Value::integer);
  if (!has_depth) cycle.levels = mesh_depth(setup.model, cycle, setup.mesh);
  return cycle;
}

/// The unit box goes by the name of its walls too.
Problem read_problem(const Value& value, const Model& model) {
  if (value.text() == problem_text(model, {})) return Problem::dirichlet;
  return Problem{value.choice(problem_choices())};
}

/// --boundary goes over the saved sides one by one, and --problem replaces them.
MeshOptions read_mesh(const Arguments& arguments, const Choices& choices, const Model& model,
                      Problem usual) {
  MeshOptions mesh{.boundary = read_boundaries(arguments.all("boundary"), model.dimension())};
  if (!arguments.has("problem"))
    mesh.boundary.merge(read_boundaries(choices.saved.boundary, model.dimension()));
  if (const auto size = choices.find("n")) read_size(*size, model.dimension(), mesh);
  // The step has a shape and sides of its own.
  mesh.problem = mesh.box.empty() && mesh.boundary.empty() ? usual : Problem::dirichlet;
  choices.read("problem", mesh.problem,
               [&](const Value& value) { return read_problem(value, model); });
  return mesh;
}

/// A new method takes those of the saved weights that it has names for.
Weights read_saved_weights(Setup& setup, const Arguments& arguments, const Choices& choices) {
  Weights weights = choices.saved.weights;
  std::erase_if(weights, [&](const auto& item) {
    if (!choices.has_new_method || full_weight_name(setup.model, setup.cycle, item.first))
      return false;
    setup.warnings.push_back(
        fmt::format("--from leaves out the saved {}, which this cycle does not have", item.first));
    return true;
  });
  try {
    return checked_weights(setup.model, setup.cycle, weights);
  } catch (const InputError& error) {
    throw InputError("from", arguments.find("from")->text() + ": " + error.what());
  }
}

}  // namespace

Setup read_setup(const Arguments& arguments, SetupDefaults defaults) {
  Choices choices(arguments);
  Setup setup = with_model_or_matrices(arguments, choices, defaults.matrices);
  setup.saved_matrices = choices.saved.matrices;
  defaults.solves_flow = defaults.solves_flow && is_flow(setup.model);
  detail::append(setup.warnings, setup.model.warnings());
  if (choices.saved.settings.contains("gamma") && !low_order_of(setup.model)) {
    for (const char* flag : {"gamma", "inner-sweeps"}) choices.saved.settings.erase(flag);
  }
  setup.mesh = read_mesh(arguments, choices, setup.model,
                         defaults.solves_flow ? Problem::step : Problem::dirichlet);
  if (arguments.has("problem") && !choices.saved.boundary.empty())
    setup.warnings.emplace_back("--from leaves out the saved --boundary, since --problem is given");
  setup.cycle = read_cycle(arguments, choices, setup, defaults);
  detail::append(setup.warnings, cycle_warnings(setup.model, setup.cycle));
  setup.flag_weights = checked_weights(setup.model, setup.cycle, arguments.weights());
  setup.saved_weights = read_saved_weights(setup, arguments, choices);
  choices.read("restart", setup.restart, &Value::integer);
  setup.saved_grid = choices.saved.grid;
  setup.saved_walls = choices.saved.walls;

  if (has_steps_along_walls(setup.cycle) && setup.is_periodic())
    setup.note_idle_wall_steps("when every side is periodic");

  auto idle = idle_flags(setup.model, setup.cycle);
  if (!arguments.has("vary"))
    detail::append(idle, flags_switched_off(setup.model, setup.cycle, setup.flag_weights));
  for (const auto& [flags, reason] : idle) setup.note_idle(arguments, flags, reason);
  return setup;
}

ChosenWeights Setup::choose_weights(const std::vector<std::string>& varied) {
  ChosenWeights chosen = app::choose_weights(model, cycle, flag_weights, saved_weights, varied);
  detail::append(warnings, chosen.warnings);
  return chosen;
}

void Setup::note_idle(const Arguments& arguments, const std::vector<std::string>& flags,
                      const std::string& reason) {
  for (const auto& flag : flags) {
    if (arguments.has(flag)) warnings.push_back(fmt::format("--{} has no effect {}", flag, reason));
  }
}

void Setup::note_idle_wall_steps(const std::string& reason) {
  if (has_steps_along_walls(cycle))
    warnings.push_back((cycle.method ? "steps with a `wall_width` have no effect "
                                     : "--wall-sweeps has no effect ") +
                       reason);
}

bool Setup::is_periodic() const { return problem_text(model, mesh) == "periodic"; }

void Setup::note_varied_constant(const Arguments& arguments, const std::string& name) {
  for (const Value& constant : arguments.all("const")) {
    if (constant.text().starts_with(name + "="))
      warnings.push_back(fmt::format("--const {} has no effect: it is varied", name));
  }
}

void Setup::note_unused_mesh_size(const Arguments& arguments) {
  if (arguments.has("n") && !mesh.box.empty()) {
    warnings.emplace_back("the analysis is for a large box, whatever the sides of --n");
    return;
  }
  const auto objective = arguments.find("objective");
  const bool has_norm = arguments.has("norm") || (objective && objective->text() == "norm");
  if (has_norm && model.fields().size() > 1) return;  // h may set the fields' units
  if (arguments.has("walls") || saved_walls) return;  // it limits the width of the strips
  if (arguments.has("n") && !analysis_depends_on_h(model, cycle)) {
    warnings.emplace_back("--n has no effect: this model's analysis does not depend on h");
  }
}

std::optional<int> Setup::read_grid(const Arguments& arguments) {
  if (const auto grid = arguments.find("grid")) return grid->integer();
  if (saved_grid) {
    warnings.push_back(
        fmt::format("--from leaves out the saved --grid {}, so the prediction is the supremum, "
                    "which may be higher",
                    *saved_grid));
  }
  return {};
}

IterationOptions read_iteration_flags(const Arguments& arguments, IterationOptions usual) {
  if (arguments.has("tol") || arguments.has("rtol"))
    usual = {usual.solver, 0, {}, usual.max_iterations, usual.restart};
  if (const auto value = arguments.find("tol")) usual.tolerance = value->number();
  if (const auto value = arguments.find("rtol")) usual.relative_tolerance = value->number();
  if (const auto value = arguments.find("max-iterations")) usual.max_iterations = value->integer();
  if (const auto value = arguments.find("restart")) usual.restart = value->integer();
  if (const auto value = arguments.find("solver"))
    usual.solver = Solver{value->choice({"fgmres", "stationary", "cg"})};
  return usual;
}

namespace {

void read_seed(const Arguments& arguments, std::uint64_t& seed) {
  const auto value = arguments.find("seed");
  if (!value) return;
  const std::string& text = value->text();
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), seed);
  if (error != std::errc{} || end != text.data() + text.size())
    value->fail(fmt::format("expected a whole number from 0 to 2^64 - 1, not '{}'", text));
}

}  // namespace

MeasureOptions read_measure_options(const Arguments& arguments, const Setup& setup, int runs) {
  MeasureOptions options{.problem = setup.mesh.problem,
                         .cells = setup.mesh.cells,
                         .runs = runs,
                         .box = setup.mesh.box,
                         .boundary = setup.mesh.boundary,
                         .restart = setup.restart};
  if (const auto value = arguments.find("runs")) options.runs = value->integer();
  const IterationOptions given =
      read_iteration_flags(arguments, {.tolerance = options.tolerance, .relative_tolerance = {}});
  options.tolerance = given.tolerance;
  options.relative_tolerance = given.relative_tolerance;
  read_seed(arguments, options.seed);
  return options;
}

Search read_search(const Arguments& arguments, const Setup& setup) {
  Search search{.fixed = setup.flag_weights,
                .per_level = arguments.has("per-level"),
                .start = setup.saved_weights};
  for (const Value& bound : arguments.all("bounds")) {
    const auto [name, rest] = bound.named("NAME=LO:HI");
    const auto ends = rest.parts(2, 2, "NAME=LO:HI");
    if (!search.bounds.emplace(name, Interval{ends[0].number(), ends[1].number()}).second)
      bound.fail(name + " is bounded twice");
  }
  if (const auto value = arguments.find("starts")) search.starts = value->integer();
  if (const auto value = arguments.find("time-limit")) search.time_limit = value->number();
  read_seed(arguments, search.seed);
  return search;
}

}  // namespace lfakit::app
