#include "report/export_levels.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <optional>
#include "support/text.hpp"

namespace lfakit::app {
namespace {

using namespace detail;

/// The number d with R = P^T / d, if there is one.
std::optional<double> restriction_divisor(const Transfers& transfers) {
  const auto norm = [](const Stencil& stencil) {
    double sum = 0;
    for (const Entry& entry : merged(stencil)) sum += std::abs(entry.value);
    return sum;
  };
  if (transfers.prolongation.empty()) return 1;  // the user's matrices
  const double divisor = norm(transfers.prolongation) / norm(transfers.restriction);
  Stencil difference = transfers.prolongation;
  for (Entry entry : transfers.restriction) {
    entry.value *= -divisor;
    difference.push_back(entry);
  }
  if (norm(difference) <= 1e-6 * norm(transfers.prolongation)) return divisor;
  return {};
}

}  // namespace

bool is_all_galerkin(const Hierarchy& hierarchy) {
  return std::all_of(hierarchy.levels.begin() + 1, hierarchy.levels.end(),
                     [](const Level& level) { return level.is_galerkin; });
}

std::vector<std::string> level_requirements(const Hierarchy& hierarchy, const std::string& setter) {
  std::vector<std::string> discretized;
  std::vector<std::string> restrictions;
  bool is_transpose = true;
  for (int level = 1; level < hierarchy.size(); ++level) {
    if (!hierarchy.levels[level].is_galerkin) discretized.push_back(std::to_string(level));
    const auto divisor = restriction_divisor(hierarchy.levels[level - 1].transfers);
    is_transpose = is_transpose && divisor;
    restrictions.push_back(fmt::format("P^T / {:g}", divisor.value_or(1)));
  }
  const auto are_all = [&](const std::string& text) {
    return std::ranges::count(restrictions, text) == std::ssize(restrictions);
  };

  std::vector<std::string> requirements;
  if (!discretized.empty()) {
    const std::string where =
        std::ssize(discretized) + 1 == hierarchy.size()
            ? "every coarse level"
            : fmt::format("level {} (0 is the finest), and R K P on the others", join(discretized));
    requirements.push_back(
        fmt::format("these weights are not for Galerkin coarse operators: you must supply the "
                    "model's own discretization on {}; or find the weights with --coarse galerkin",
                    where));
  }
  if (!is_transpose) {
    requirements.push_back(fmt::format(
        "the model's restriction is not a multiple of P^T: you must supply it with {}", setter));
  } else if (!discretized.empty() && !are_all("P^T / 1")) {  // the scale cancels in R K P
    requirements.push_back(fmt::format(
        "with matrices scaled as in the model, you must set the restriction to {} with {}: the "
        "default, P^T, scales the correction wrongly, and the cycle can diverge",
        are_all(restrictions[0]) ? restrictions[0] : join(restrictions) + " (finest first)",
        setter));
  }
  return requirements;
}

}  // namespace lfakit::app
