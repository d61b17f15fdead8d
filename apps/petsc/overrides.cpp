#include "apps/petsc/overrides.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "report/json.hpp"
#include "solvers/petsc/handles.hpp"
#include "support/lists.hpp"
#include "support/text.hpp"

namespace lfakit::app {
namespace {

using detail::petsc::check;

/// Names, with their hyphens, and values. Unlike asking for an option, this marks none as used.
std::vector<std::pair<std::string, std::string>> all_options() {
  char* text = nullptr;
  check(PetscOptionsGetAll(nullptr, &text));
  const auto words = detail::split(text, ' ');
  check(PetscFree(text));
  std::vector<std::pair<std::string, std::string>> options;
  for (const std::string& word : words) {
    PetscBool is_name = PETSC_FALSE;
    check(PetscOptionsValidKey(word.c_str(), &is_name));
    if (is_name == PETSC_TRUE) {
      options.emplace_back(word, "");
    } else if (!options.empty()) {
      options.back().second += word;
    }
  }
  return options;
}

std::string typed(const std::vector<std::string>& options) {
  return detail::printable(detail::join(options, " "));
}

std::string relabelled_json(const std::string& output, const Overrides& overrides) {
  Json json = Json::parse(output);
  if (!overrides.cycle.empty()) {
    json["cycle"] = json["parameters"] = json["parameters_source"] = nullptr;
    json["petsc_preconditioner"] = typed(overrides.cycle);
  }
  if (!overrides.krylov.empty()) json["petsc_solver"] = typed(overrides.krylov);
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

std::string relabelled_text(const std::string& output, const Overrides& overrides) {
  auto lines = detail::split(output, '\n');
  const bool has_own_cycle = overrides.cycle.empty();
  std::erase_if(lines,
                [&](const auto& line) { return !has_own_cycle && line.starts_with("weights "); });
  for (std::string& line : lines) {
    if (!has_own_cycle && line.starts_with("cycle ")) {
      line.resize(line.find("--"));
      line += fmt::format("not lfakit's: PETSc has {}", typed(overrides.cycle));
    }
    if (!overrides.krylov.empty() && line.starts_with("iterations ")) {
      const std::size_t name = line.find('(') + 1;
      line.replace(name, line.find(')') - name, typed(overrides.krylov));
    }
  }
  return detail::join(lines, "\n");
}

}  // namespace

Overrides petsc_overrides(const std::vector<std::string>& own_methods) {
  const std::set<std::string> stopping{
      "-ksp_max_it",           "-ksp_rtol",     "-ksp_atol", "-ksp_divtol",
      "-ksp_convergence_test", "-ksp_norm_type"};
  const auto all_are = [&](const std::string& method) {
    return std::all_of(own_methods.begin(), own_methods.end(),
                       [&](const std::string& own) { return own == method; });
  };
  Overrides overrides;
  for (auto [name, value] : all_options()) {
    const std::string option = value.empty() ? name : fmt::format("{} {}", name, value);
    std::transform(name.begin(), name.end(), name.begin(),
                   [](unsigned char c) { return std::tolower(c); });
    if ((name == "-pc_type" && !value.empty() && value != PCSHELL) || name == "-ksp_diagonal_scale")
      overrides.cycle.push_back(option);
    if ((name == "-ksp_type" && !value.empty() && !all_are(value)) ||
        (name.starts_with("-ksp_richardson_") && !all_are(KSPFGMRES)))
      overrides.krylov.push_back(option);
    if (stopping.contains(name)) overrides.stopping.push_back(option);
  }
  return overrides;
}

std::vector<std::string> validation_warnings(const Overrides& overrides) {
  std::vector<std::string> all;
  for (const auto& options : {overrides.cycle, overrides.krylov, overrides.stopping})
    detail::append(all, options);
  if (all.empty()) return {};
  return {
      fmt::format("what was measured is the iteration with PETSc's {}, not the cycle that is named "
                  "and predicted",
                  typed(all))};
}

std::string relabelled(const std::string& output, bool is_json, const Overrides& overrides) {
  if (output.empty() || (overrides.cycle.empty() && overrides.krylov.empty())) return output;
  return is_json ? relabelled_json(output, overrides) : relabelled_text(output, overrides);
}

std::string without_idle_advice(std::string errors, const Overrides& overrides) {
  const std::size_t advice = errors.find("; `lfakit tune`");
  if (!overrides.cycle.empty() && advice != std::string::npos)
    errors.erase(advice, errors.find('\n', advice) - advice);
  return errors;
}

}  // namespace lfakit::app
