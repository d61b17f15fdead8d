#include "report/settings.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cctype>
#include "method/shorthand.hpp"
#include "optimize/reality_check.hpp"
#include "report/typeset.hpp"
#include "report/weights.hpp"
#include "solvers/mesh_check.hpp"
#include "support/lists.hpp"
#include "support/text.hpp"

namespace lfakit::app {
namespace {

using namespace detail;

std::string typed(const Settings& settings) {
  return join(names_of(settings,
                       [](const Setting& s) { return "--" + s.flag + " " + shell_word(s.text()); }),
              " ");
}

/// All that applies to this model and relaxation.
Settings cycle_settings(const Model& model, const Cycle& cycle) {
  const Cycle own = resolve_cycle(model, cycle);
  Settings settings;
  if (own.method) {
    settings.push_back({"method", own.method->name});
  } else {
    settings = ChosenRelaxation(*own.relax, model.data()).settings;
    settings.insert(settings.begin(), {"relax", own.relax->name});
    settings.push_back({"nu1", own.pre});
    settings.push_back({"nu2", own.post});
    if (model.data().has_low_order()) {
      settings.push_back({"gamma", count_or_exact(own.gamma)});
      settings.push_back({"inner-sweeps", std::vector{own.inner_pre, own.inner_post}});
    }
    if (own.wall_sweeps > 0) {
      settings.push_back({"wall-sweeps", own.wall_sweeps});
      settings.push_back({"wall-width", own.wall_width});
    }
  }
  settings.push_back({"levels", own.levels});
  settings.push_back({"cycle", name_of(own.shape)});
  settings.push_back({"coarse", coarse_operator_names[static_cast<int>(*own.coarse)]});
  if (!own.coarsening.empty()) settings.push_back({"coarsening", own.coarsening});
  if (own.coarse_degree) settings.push_back({"coarse-degree", *own.coarse_degree});
  return settings;
}

/// Quoted for a shell; each is followed by a space.
std::string model_flags(const Model& model) {
  const ModelOptions& options = model.data().options;
  Settings settings;
  if (model.name() != "stokes") settings.push_back({"model", model.name()});
  if (options.dimension.value_or(2) != 2) settings.push_back({"dim", *options.dimension});
  if (options.degree) settings.push_back({"degree", *options.degree});
  if (!options.stretch.empty()) settings.push_back({"stretch", options.stretch});
  for (const auto& [name, value] : options.constants)
    settings.push_back({"const", fmt::format("{}={}", name, value)});
  return settings.empty() ? "" : typed(settings) + " ";
}

}  // namespace

std::string shell_word(const std::string& text) {
  const auto is_plain = [](char c) {
    return std::isalnum(static_cast<unsigned char>(c)) != 0 ||
           std::string_view("-_.,/=:+").find(c) != std::string_view::npos;
  };
  return !text.empty() && std::all_of(text.begin(), text.end(), is_plain)
             ? text
             : "'" + replace_all(text, "'", "'\\''") + "'";
}

Flag relax_flag() {
  const auto names = names_of(relaxation_kinds(), [](const RelaxationKind& kind) {
    return kind.alias.empty() ? kind.name : kind.name + " or " + kind.alias;
  });
  return {"relax", "NAME", join(names) + " (per model)"};
}

std::vector<Flag> relaxation_flags() {
  std::vector<Flag> flags;
  for (const RelaxationKind& kind : relaxation_kinds()) {
    for (const Option& option : kind.options) {
      const auto known = std::find_if(flags.begin(), flags.end(),
                                      [&](const Flag& flag) { return flag.name == option.name; });
      if (known != flags.end()) {
        known->help.insert(known->help.find(':'), ", " + kind.name);
      } else {
        flags.push_back({option.name, option.form,
                         kind.name + ": " + option.help +
                             (option.fallback.empty() ? "" : " (" + option.fallback + ")")});
      }
    }
  }
  return flags;
}

std::vector<std::string> options_of(const Relax& relax, const Model& model) {
  const auto& kind =
      relaxation_kind(relax.name.empty() ? model.data().default_relaxation : relax.name);
  return names_of(options_with(kind, relax.options),
                  [](const Option& option) { return option.name; });
}

const std::vector<std::string>& shape_choices() { return shape_names; }
const std::vector<std::string>& coarse_choices() { return coarse_operator_names; }
const std::vector<std::string>& problem_choices() { return problem_names; }
std::string problem_text(const Model& model, const MeshOptions& mesh) {
  return mesh_name(model, mesh);
}
const std::vector<std::string>& side_choices() { return side_names; }
const std::vector<std::string>& boundary_choices() { return boundary_names; }

Json size_json(const MeshOptions& mesh) {
  return mesh.box.empty() ? Json(mesh.cells) : Json(mesh.box);
}

std::string size_text(const MeshOptions& mesh) {
  return Setting{"", mesh.box.empty() ? std::vector{mesh.cells} : mesh.box}.text();
}

std::string boundary_flags(const Boundaries& boundary) {
  std::string flags;
  for (const auto& [side, kind] : boundary)
    flags += fmt::format(" --boundary {}={}", side_names[static_cast<int>(side)],
                         boundary_names[static_cast<int>(kind)]);
  return flags;
}

Json model_json(const Model& model, const Cycle& cycle, const MeshOptions& mesh) {
  const ModelData& data = model.data();
  if (!data.has_stencil) return nullptr;
  Json json{
      {"name", model.name()},
      {"dim", model.dimension()},
      {"degree", or_null(data.options.degree)},
      {"constants", model.constants()},
      {"stretch", data.options.stretch.empty() ? Json() : Json(data.options.stretch)},
      {"n", depends_on_mesh_size(model, cycle) || !mesh.box.empty() ? size_json(mesh) : Json()},
      {"source", data.source.empty() ? Json() : Json(data.source)}};
  if (mesh.boundary.empty()) return json;
  for (const auto& [side, kind] : Domain(model, mesh).given_sides())
    json["boundary"][side_names[static_cast<int>(side)]] = boundary_names[static_cast<int>(kind)];
  return json;
}

Json cycle_json(const Model& model, const Cycle& cycle) {
  Json json;
  for (const auto& setting : cycle_settings(model, cycle)) {
    json[replace_all(setting.flag, "-", "_")] =
        std::visit([](const auto& value) { return Json(value); }, setting.value);
  }
  for (const char* key :
       {"relax", "nu1", "nu2", "gamma", "inner_sweeps", "coarsening", "coarse_degree"})
    json.emplace(key, nullptr);
  if (cycle.method) json["method_source"] = method_file(model, cycle);
  return json;
}

std::string cycle_flags(const Model& model, const Cycle& cycle) {
  const auto relax = resolve_cycle(model, cycle).relax;
  const Settings defaults =
      cycle_settings(model, relax ? Cycle{.relax = relax->name} : Cycle{.method = cycle.method});
  Settings settings;
  for (const Setting& setting : cycle_settings(model, cycle)) {
    const bool is_default =
        std::any_of(defaults.begin(), defaults.end(), [&](const Setting& other) {
          return other.flag == setting.flag && other.value == setting.value;
        });
    const bool always = setting.flag == "relax" || setting.flag == "method" ||
                        setting.flag.starts_with("nu") || setting.flag == "gamma";
    if (setting.flag != "levels" && (always || !is_default)) settings.push_back(setting);
  }
  return typed(settings);
}

std::string model_text(const Model& model) {
  if (!model.data().has_stencil) return "matrices alone";
  const ModelOptions& options = model.data().options;
  std::string text = fmt::format("{}, {}D", model.name(), model.dimension());
  if (options.degree) text += fmt::format(", degree {}", *options.degree);
  for (const auto& [name, value] : options.constants) text += fmt::format(", {} = {}", name, value);
  if (!options.stretch.empty()) text += ", cells " + Setting{"", options.stretch}.text();
  return text;
}

std::string without_folder(const std::string& path) {
  return path.substr(path.find_last_of('/') + 1);
}

std::string title_of(const Model& model, const Cycle& cycle, const Weights& weights,
                     const std::vector<std::string>& varied) {
  const ModelData& data = model.data();
  std::string problem = model_text(model);
  if (data.has_stencil) {
    problem = fmt::format("{}, {}D", without_folder(model.name()), model.dimension());
    if (data.options.degree) problem += fmt::format(", degree {}", *data.options.degree);
    for (const auto& [name, value] : data.options.constants) {
      if (!contains(varied, name))
        problem += fmt::format(", {} = {}", typeset(name), typeset(value, 6));
    }
    if (!data.options.stretch.empty())
      problem += ", cells " + Setting{"", data.options.stretch}.text();
  }
  const Cycle own = resolve_cycle(model, cycle);
  const std::string gamma = own.gamma == exact ? ",exact" : fmt::format(",{}", own.gamma);
  const std::string method = own.method ? without_folder(own.method->name)
                                        : fmt::format("{} ({},{}{})", own.relax->name, own.pre,
                                                      own.post, data.has_low_order() ? gamma : "");
  const auto values = names_of(in_level_order(weights), [&](const std::string& name) {
    return fmt::format("{} = {}", typeset(name), typeset(weights.at(name)));
  });
  return fmt::format("{}: {}, {} levels{}{}{}", printable(problem), printable(method), own.levels,
                     own.levels > 2 ? ", " + name_of(own.shape) : "", values.empty() ? "" : "\n",
                     printable(join(values)));
}

std::string check_text(const Check& check, const Model& model, const Cycle& cycle,
                       const OptimizeOptions& options) {
  return describe(check, model, cycle, options);
}

std::vector<std::string> with_tune_command(const Optimum& optimum, const Model& model,
                                           const Cycle& cycle, const OptimizeOptions& options) {
  const int cells = options.cells;
  const std::string setup =
      " " + model_flags(model) + cycle_flags(model, cycle) + boundary_flags(options.boundary);
  std::string mesh;
  for (const Check& check : optimum.checks) {
    if (check.measured && check.shape == cycle.shape)
      mesh = fmt::format(" --problem {} --n {}", problem_name(model, check.problem),
                         depends_on_mesh_size(model, cycle) ? cells : check.cells);
  }
  auto warnings = optimum.warnings;
  for (std::string& warning : warnings) {
    if (!warning.starts_with(failed_checks_warning)) continue;
    warning.insert(warning.rfind("tune"), "lfakit ");
    if (const auto advice = warning.rfind(wall_advice); advice != std::string::npos) {
      warning.replace(
          advice, std::string_view(wall_advice).size(),
          fmt::format("lfakit {}{}{}{}", wall_advice, setup,
                      cycle.levels > 2 ? fmt::format(" --levels {}", cycle.levels) : "",
                      depends_on_mesh_size(model, cycle) ? fmt::format(" --n {}", cells) : ""));
    }
    warning += setup;
    warning += mesh;
  }
  return warnings;
}

}  // namespace lfakit::app
