#include "apps/setup.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <filesystem>
#include <functional>

#include "apps/flags.hpp"
#include "apps/saved.hpp"
#include "lfakit/error.hpp"
#include "method/published.hpp"
#include "method/relaxation_names.hpp"
#include "method/settings.hpp"
#include "method/weights.hpp"
#include "model/model_file.hpp"
#include "solvers/domain.hpp"
#include "support/files.hpp"
#include "support/lists.hpp"
#include "support/overloaded.hpp"
#include "support/text.hpp"

namespace lfakit::app {
namespace {

/// The flags over what was saved.
class Sources {
 public:
  explicit Sources(const Arguments& arguments) : arguments_(arguments) {
    if (const auto path = arguments.find("from"))
      saved = read_saved(path->text(), arguments.documents);
    const auto model = arguments.find("model");
    if (!model) return;
    saved.model_source.reset();
    if (saved.settings.contains("model") && saved.settings.at("model").text() == model->text())
      return;
    saved.constants.clear();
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

 private:
  const Arguments& arguments_;
};

bool has_changed(const std::string& path, const std::string& source) {
  try {
    return std::filesystem::is_regular_file(path) &&
           detail::decode_text(detail::read_file(path, detail::max_model_file_bytes), path) !=
               source;
  } catch (const std::runtime_error&) {
    return false;  // the saved text is all that is needed
  }
}

Setup with_model(const Arguments& arguments, const Sources& sources) {
  ModelOptions options{.constants = sources.saved.constants};
  sources.read("dim", options.dimension, &Value::integer);
  sources.read("degree", options.degree, &Value::integer);
  sources.read("stretch", options.stretch, &Value::numbers);
  std::map<std::string, double> given;
  for (const Value& constant : arguments.all("const")) {
    const auto [name, value] = constant.named("NAME=VALUE");
    if (!given.emplace(name, value.number()).second) constant.fail(name + " is given twice");
    options.constants[name] = value.number();
  }
  std::string name = "stokes";
  sources.read("model", name, &Value::text);
  if (arguments.documents.contains(name))
    return {parse_model(arguments.documents.at(name), name, options)};
  const auto& source = sources.saved.model_source;
  Setup setup{source ? parse_model(*source, name, options) : load_model(name, options)};
  if (source && has_changed(name, *source)) {
    setup.warnings.push_back(fmt::format(
        "'{}' has changed since it was saved; the saved text is used unless you give --model",
        name));
  }
  return setup;
}

Relaxation read_relaxation(const Sources& sources, const Model& model) {
  std::string name = model.data().default_relaxation;
  sources.read("relax", name, &Value::text);
  Relaxation relaxation = detail::relaxation_named(name);
  const auto schur_sweeps = [](const Value& value) { return value.count_or_exact(1); };
  const auto axes = [](const Value& value) {
    std::vector<int> result;
    for (const Value& axis : value.parts(1, 6, "axes such as x or x,y"))
      result.push_back(axis.choice(detail::axis_names));
    return result;
  };
  const auto chebyshev = [&](Chebyshev& r) {
    sources.read("order", r.order, &Value::integer);
    sources.read_choice("kind", r.kind, detail::chebyshev_kind_names);
    if (const auto spectrum = sources.find("spectrum")) {
      const auto ends = spectrum->parts(2, 2, "LO:HI");
      r.lower = ends[0].number();
      r.upper = ends[1].number();
    }
  };
  std::visit(
      detail::Overloaded{
          [&](BlockJacobi& r) { sources.read("block", r.block, &Value::integers); },
          [&](LineJacobi& r) { sources.read("axis", r.axes, axes); },
          [&](GaussSeidel& r) {
            sources.read_choice("direction", r.direction, detail::direction_names);
          },
          chebyshev, [&](Vanka& r) { sources.read("patch", r.patch, &Value::text); },
          [&](ColouredVanka& r) {
            sources.read("patch", r.patch, &Value::text);
            sources.read("colours", r.colours, &Value::integer);
          },
          [&](BraessSarazin& r) { sources.read("schur-sweeps", r.schur_sweeps, schur_sweeps); },
          [&](Uzawa& r) { sources.read("schur-sweeps", r.schur_sweeps, schur_sweeps); },
          [](auto&) {}},
      relaxation);
  return relaxation;
}

Cycle read_cycle(const Sources& sources, const Model& model, Shape shape) {
  Cycle cycle{.relaxation = read_relaxation(sources, model), .shape = shape};
  sources.read("nu1", cycle.pre, &Value::integer);
  sources.read("nu2", cycle.post, &Value::integer);
  sources.read("gamma", cycle.gamma, [](const Value& value) { return value.count_or_exact(0); });
  if (const auto sweeps = sources.find("inner-sweeps")) {
    const auto counts = sweeps->parts(2, 2, "two counts, A,B");
    cycle.inner_pre = counts[0].integer();
    cycle.inner_post = counts[1].integer();
  }
  sources.read("levels", cycle.levels, &Value::integer);
  sources.read_choice("cycle", cycle.shape, detail::shape_names);
  if (const auto coarse = sources.find("coarse"))
    cycle.coarse = CoarseOperator{coarse->choice(detail::coarse_operator_names)};
  sources.read("coarsening", cycle.coarsening, &Value::integers);
  sources.read("coarse-degree", cycle.coarse_degree, &Value::integer);
  return cycle;
}

void warn_of_idle_flags(Setup& setup, const Arguments& arguments) {
  const auto idle = [&](const std::vector<std::string>& flags, const std::string& reason) {
    setup.note_idle(arguments, flags, reason);
  };
  const Cycle& cycle = setup.cycle;
  const auto settings = detail::cycle_settings(setup.model, cycle);
  const auto plan = detail::plan_hierarchy(setup.model, cycle);
  const bool relaxes = std::any_of(plan.levels.begin(), plan.levels.end(),
                                   [](const auto& level) { return level.pre + level.post > 0; });
  for (const FlagGroup& group : setup_flags()) {
    for (const Flag& flag : group.flags) {
      if (group.title != "Relaxation") continue;
      const bool applies = std::any_of(settings.begin(), settings.end(),
                                       [&](const auto& s) { return s.flag == flag.name; });
      if (!applies || !relaxes)
        idle({flag.name}, relaxes ? "on " + detail::name_of(*cycle.relaxation) : "without sweeps");
    }
  }
  if (const auto* chebyshev = std::get_if<Chebyshev>(&*cycle.relaxation);
      chebyshev != nullptr && chebyshev->kind == Chebyshev::Kind::fourth && chebyshev->lower != 0) {
    idle({"spectrum"}, "at its lower end: the fourth kind starts from 0");
  }
  const detail::ModelData& model = setup.model.data();
  const bool has_orders =
      std::any_of(model.terms.begin(), model.terms.end(),
                  [](const detail::Term& term) { return term.order != detail::Index3{}; });
  if (!has_orders)
    idle({"stretch"}, "on this model: like an imported one, its stencils have no `order`");
  if (plan.cycle.coarse == CoarseOperator::rediscretized && !has_orders && !model.weak_form) {
    setup.warnings.emplace_back(
        "no stencil of this model has an `order`, so the rediscretized operator is the same "
        "stencil, unscaled; "
        "give orders, or use --coarse galerkin");
  }
  if (!relaxes) idle({"relax"}, "without sweeps");
  if (!plan.defect_correction)
    idle({"gamma", "inner-sweeps"}, "on a model without a low-order companion");
  if (plan.defect_correction && cycle.gamma < 1) {
    idle({"levels", "cycle", "coarse", "coarse-degree", "inner-sweeps"},
         "when --gamma is 0 or exact");
  } else if (cycle.levels == 2) {
    if (cycle.shape != Shape::V) idle({"cycle"}, "with two levels");
    if (cycle.coarse_degree)
      idle({"coarsening"}, "when the only coarse level is that of --coarse-degree");
  }
  if (cycle.coarse_degree && cycle.coarse == CoarseOperator::rediscretized) {
    idle({"coarse"}, "here: the element of lower degree is R K P");
  }
}

/// A weight of 0 switches off what it weighs.
void warn_of_zero_weights(Setup& setup, const Arguments& arguments) {
  if (arguments.has("vary")) return;
  const auto is_zero = [&](const std::string& name) {
    return setup.flag_weights.contains(name) && setup.flag_weights.at(name) == 0;
  };
  if (is_zero("tau") && setup.model.data().has_low_order()) {
    std::vector<std::string> flags = coarse_level_flags;
    for (const std::string& name : detail::keys_of(setup.flag_weights)) {
      if (detail::WeightName::parse(name)->level > 0) flags.push_back(name);
    }
    setup.note_idle(arguments, flags, "when --tau is 0");
  }
  if (is_zero("omega0") && (setup.model.data().has_low_order() || setup.cycle.levels == 2))
    setup.note_idle(arguments, {"nu1", "nu2"}, "when --omega0 is 0");
}

/// The unit box goes by the name of its walls too.
Problem read_problem(const Value& value, const Model& model) {
  if (value.text() == detail::problem_name(model, Problem::dirichlet)) return Problem::dirichlet;
  return Problem{value.choice(detail::problem_names)};
}

/// Any one given weight takes the place of all the published ones.
void warn_of_dropped_weights(Setup& setup, const Weights& given, const Weights& used) {
  std::vector<std::string> changes;
  for (const auto& [name, value] :
       published_weights(setup.model, setup.cycle).value_or(Weights{})) {
    if (!given.contains(name) && used.contains(name) && used.at(name) != value)
      changes.push_back(fmt::format("{} is {}, not {}", name, used.at(name), value));
  }
  if (!changes.empty())
    setup.warnings.push_back("the published weights are used only if none is given, so " +
                             detail::join(changes, "; "));
}

}  // namespace

Setup read_setup(const Arguments& arguments, const SetupDefaults& defaults) {
  Sources sources(arguments);
  Setup setup = with_model(arguments, sources);
  detail::append(setup.warnings, setup.model.warnings());
  if (!setup.model.data().has_low_order()) {
    for (const char* flag : {"gamma", "inner-sweeps"}) sources.saved.settings.erase(flag);
  }
  setup.mesh.problem = defaults.problem;
  sources.read("problem", setup.mesh.problem,
               [&](const Value& value) { return read_problem(value, setup.model); });
  sources.read("n", setup.mesh.cells, &Value::integer);
  detail::mesh_size(setup.mesh.cells);
  setup.cycle = read_cycle(sources, setup.model, defaults.shape);
  if (defaults.full_depth && !sources.find("levels")) {
    setup.cycle.levels = full_depth(setup.model, setup.cycle, setup.mesh.problem, setup.mesh.cells);
  }
  setup.flag_weights = arguments.weights();
  setup.saved_weights = sources.saved.weights;
  setup.saved_grid = sources.saved.grid;
  warn_of_idle_flags(setup, arguments);
  warn_of_zero_weights(setup, arguments);
  return setup;
}

Setup::Chosen Setup::choose_weights(const std::vector<std::string>& varied) {
  Weights given = flag_weights;
  given.insert(saved_weights.begin(), saved_weights.end());
  std::string source = "given; the others are 1";
  if (given.empty()) {
    const auto published = published_weights(model, cycle);
    source = published ? "published (Voronin et al.)" : "default: all 1";
    given = published.value_or(Weights{});
    detail::append(warnings, detail::published_weights_warnings(model, cycle));
  }
  // A varied weight has no one value, and must not switch others off by being 0.
  for (const std::string& name : varied) given[name] = 1;
  const auto plan = detail::plan_hierarchy(model, cycle);
  const auto unused = detail::unused_weights(plan, given);
  for (const auto& name : detail::keys_of(flag_weights)) {
    if (std::count(unused.begin(), unused.end(), name) +
            std::count(varied.begin(), varied.end(), name) ==
        0)
      continue;
    warnings.push_back(
        fmt::format("--{} has no effect on this {}", name, varied.empty() ? "cycle" : "sweep"));
  }
  Weights used = detail::weights_in_use(plan, given);
  // Where a level inherits from a varied weight, it must go on doing so.
  std::erase_if(used, [&](const auto& item) {
    const auto name = *detail::WeightName::parse(item.first);
    return !given.contains(item.first) &&
           std::count(varied.begin(), varied.end(), detail::WeightName{name.kind, 0}.text()) > 0;
  });
  for (const std::string& name : varied) used.erase(name);
  warn_of_dropped_weights(*this, given, used);
  const bool all_given = std::all_of(used.begin(), used.end(), [&](const auto& item) {
    return given.contains(item.first) || item.second != 1;
  });
  return {used, source.starts_with("given") && all_given ? "given" : source};
}

void Setup::note_idle(const Arguments& arguments, const std::vector<std::string>& flags,
                      const std::string& reason) {
  for (const auto& flag : flags) {
    if (arguments.has(flag)) warnings.push_back(fmt::format("--{} has no effect {}", flag, reason));
  }
}

void Setup::note_varied_constant(const Arguments& arguments, const std::string& name) {
  for (const Value& constant : arguments.all("const")) {
    if (constant.text().starts_with(name + "="))
      warnings.push_back(fmt::format("--const {} has no effect: it is varied", name));
  }
}

void Setup::note_unused_mesh_size(const Arguments& arguments) {
  if (arguments.has("n") && !detail::depends_on_mesh_size(model.data())) {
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

void read_tolerances(const Arguments& arguments, double& tolerance,
                     std::optional<double>& relative) {
  if (const auto value = arguments.find("rtol")) {
    relative = value->number();
    tolerance = 0;
  }
  if (const auto value = arguments.find("tol")) tolerance = value->number();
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
  MeasureOptions options{setup.mesh.problem, setup.mesh.cells, runs};
  if (const auto value = arguments.find("runs")) options.runs = value->integer();
  read_tolerances(arguments, options.tolerance, options.relative_tolerance);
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
