#include "method/settings.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "method/hierarchy.hpp"
#include "method/relaxation_names.hpp"
#include "model/model_file.hpp"
#include "support/overloaded.hpp"
#include "support/text.hpp"

namespace lfakit::detail {
namespace {

using Settings = std::vector<Setting>;

Setting::Value count_or_exact(int count) {
  return count == exact ? Setting::Value("exact") : count;
}

Settings relaxation_settings(const Relaxation& relaxation) {
  return std::visit(
      Overloaded{[](const BlockJacobi& r) {
                   return Settings{{"block", r.block}};
                 },
                 [](const LineJacobi& r) {
                   return Settings{
                       {"axis",
                        join(names_of(r.axes, [](int axis) { return axis_names.at(axis); }), ",")}};
                 },
                 [](const GaussSeidel& r) {
                   return Settings{{"direction", direction_names[static_cast<int>(r.direction)]}};
                 },
                 [](const Chebyshev& r) {
                   return Settings{{"order", r.order},
                                   {"kind", chebyshev_kind_names[static_cast<int>(r.kind)]},
                                   {"spectrum", std::vector{r.lower, r.upper}}};
                 },
                 [](const Vanka& r) {
                   return Settings{{"patch", r.patch}};
                 },
                 [](const ColouredVanka& r) {
                   return Settings{{"patch", r.patch}, {"colours", r.colours}};
                 },
                 [](const BraessSarazin& r) {
                   return Settings{{"schur-sweeps", count_or_exact(r.schur_sweeps)}};
                 },
                 [](const Uzawa& r) {
                   return Settings{{"schur-sweeps", count_or_exact(r.schur_sweeps)}};
                 },
                 [](const auto&) { return Settings{}; }},
      relaxation);
}

std::string shell_word(const std::string& text) {
  const auto is_plain = [](char c) {
    return std::isalnum(static_cast<unsigned char>(c)) != 0 ||
           std::string_view("-_.,/=:+").find(c) != std::string_view::npos;
  };
  return !text.empty() && std::all_of(text.begin(), text.end(), is_plain)
             ? text
             : "'" + replace_all(text, "'", "'\\''") + "'";
}

std::string typed(const Settings& settings) {
  return join(names_of(settings,
                       [](const Setting& s) { return "--" + s.flag + " " + shell_word(s.text()); }),
              " ");
}

}  // namespace

std::string Setting::text() const {
  return std::visit(
      Overloaded{[](int number) { return std::to_string(number); },
                 [](const std::string& word) { return word; },
                 [](const auto& list) {
                   return join(names_of(list, [](auto x) { return fmt::format("{}", x); }), ",");
                 }},
      value);
}

Settings cycle_settings(const Model& model, const Cycle& cycle) {
  const Cycle own = resolve_cycle(model, cycle);
  Settings settings = relaxation_settings(*own.relaxation);
  settings.insert(settings.begin(), {"relax", name_of(*own.relaxation)});
  settings.push_back({"nu1", own.pre});
  settings.push_back({"nu2", own.post});
  if (model.data().has_low_order()) {
    settings.push_back({"gamma", count_or_exact(own.gamma)});
    settings.push_back({"inner-sweeps", std::vector{own.inner_pre, own.inner_post}});
  }
  settings.push_back({"levels", own.levels});
  settings.push_back({"cycle", name_of(own.shape)});
  settings.push_back({"coarse", coarse_operator_names[static_cast<int>(*own.coarse)]});
  settings.push_back({"coarsening", own.coarsening});
  if (own.coarse_degree) settings.push_back({"coarse-degree", *own.coarse_degree});
  return settings;
}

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

std::string cycle_flags(const Model& model, const Cycle& cycle) {
  Settings settings;
  const Settings defaults =
      cycle_settings(model, {relaxation_named(name_of(*resolve_cycle(model, cycle).relaxation))});
  for (const Setting& setting : cycle_settings(model, cycle)) {
    const bool is_default =
        std::any_of(defaults.begin(), defaults.end(), [&](const Setting& other) {
          return other.flag == setting.flag && other.value == setting.value;
        });
    const bool always =
        setting.flag == "relax" || setting.flag.starts_with("nu") || setting.flag == "gamma";
    if (setting.flag != "levels" && (always || !is_default)) settings.push_back(setting);
  }
  return typed(settings);
}

}  // namespace lfakit::detail
