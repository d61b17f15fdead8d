#include "method/weights/weight_table.hpp"

#include <fmt/format.h>
#include <array>
#include <cmath>
#include "lfakit/error.hpp"
#include "support/text.hpp"

namespace lfakit::detail {
namespace {

constexpr std::array<std::string_view, 8> kind_names{
    "tau", "omega", "alpha", "beta", "sigma", "wall_omega", "wall_alpha", "wall_beta"};

}  // namespace

std::optional<WeightName> WeightName::parse(const std::string& text) {
  if (text == kind_names[0]) return WeightName{};
  for (int kind = 1; kind < std::ssize(kind_names); ++kind) {
    const WeightName plain{WeightKind{kind}};
    if (plain.is_of_walls() && replace_all(text, "-", "_") == kind_names[kind]) return plain;
    if (plain.is_of_walls() || !text.starts_with(kind_names[kind])) continue;
    const std::string digits = text.substr(kind_names[kind].size());
    if (digits.size() > 2 || digits.find_first_not_of("0123456789") != std::string::npos) break;
    return WeightName{WeightKind{kind}, digits.empty() ? 0 : std::stoi(digits)};
  }
  return {};
}

std::string WeightName::text() const {
  const std::string name(kind_names[static_cast<int>(kind)]);
  return kind == WeightKind::tau || is_of_walls() ? name : name + std::to_string(level);
}

std::string flag_of(const std::string& weight) {
  return WeightName::parse(weight) ? "--" + replace_all(weight, "_", "-") : "--weight " + weight;
}

std::vector<std::string> WeightTable::names() const {
  return names_of(all, [](const NamedWeight& weight) { return weight.name; });
}

std::optional<int> WeightTable::find(const std::string& name) const {
  for (int index = 0; index < std::ssize(all); ++index) {
    if (all[index].name == name) return index;
  }
  return {};
}

std::optional<std::string> WeightTable::full_name(const std::string& text) const {
  if (find(text)) return text;
  const auto name = WeightName::parse(text);
  if (!name) return {};
  if (sigma0_is_tau && name->text() == "sigma0") return "tau";
  const bool is_scale = name->kind == WeightKind::tau || name->kind == WeightKind::sigma;
  if (are_the_users && !is_scale && !find(name->text())) return {};
  return name->text();
}

std::string WeightTable::require(const std::string& text, const std::string& option) const {
  if (const auto name = full_name(text)) return *name;
  const auto cause =
      are_the_users
          ? unknown_choice("weight", text, names())
          : fmt::format(
                "unknown weight '{}'; the weights are tau, omegaK, alphaK "
                "and betaK, and sigmaK, for level K, and wall_omega, wall_alpha and wall_beta",
                text);
  throw option.empty() ? InputError(cause) : InputError(option, cause);
}

bool WeightTable::is_positive(const std::string& name) const {
  const auto index = find(name);
  return index ? all[*index].is_positive
               : WeightName::parse(name).value_or(WeightName()).is_alpha();
}

Weights WeightTable::canonical(const Weights& weights) const {
  Weights result;
  for (const auto& [text, value] : weights) {
    const std::string name = require(text, "");
    const auto fail = [&given_name = text](const std::string& cause) {
      throw WeightName::parse(given_name)
          ? InputError(replace_all(given_name, "_", "-"), cause)
          : InputError("weight", fmt::format("{} {}", given_name, cause));
    };
    if (!std::isfinite(value)) fail("must be a finite number");
    if (is_positive(name) && value <= 0)
      fail(fmt::format("must be above 0, not {}: the relaxation divides by it", value));
    if (!result.emplace(name, value).second)
      fail(name == "tau" ? "is given twice; on this model sigma0 is tau"
                         : "is given twice; a weight without a level is that of level 0");
  }
  return result;
}

WeightTable::Given WeightTable::given(const Weights& weights) const {
  Given result(all.size());
  for (const auto& [text, value] : weights) {
    if (const auto index = find(full_name(text).value_or(""))) result[*index] = value;
  }
  return result;
}

std::vector<double> WeightTable::values(const Given& given) const {
  std::vector<double> result(all.size());
  for (std::size_t i = 0; i < all.size(); ++i)
    result[i] = given[i].value_or(all[i].follows ? result[*all[i].follows] : all[i].value);
  return result;
}

double WeightTable::value(const std::string& name, const Weights& weights) const {
  return values(given(weights))[find(name).value()];
}

const std::string& WeightTable::source(int index, const Weights& named) const {
  while (all[index].follows && !named.contains(all[index].name)) index = *all[index].follows;
  return all[index].name;
}

}  // namespace lfakit::detail
