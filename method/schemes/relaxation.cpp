#include "method/schemes/relaxation.hpp"

#include <fmt/format.h>
#include "lfakit/error.hpp"
#include "method/schemes/on_matrices.hpp"
#include "support/lists.hpp"
#include "support/overloaded.hpp"
#include "support/text.hpp"

namespace lfakit::detail {

// Declares and calls the function of relaxations/NAME.cpp.
#define LFAKIT_RELAXATION(name)          \
  [] {                                   \
    extern RelaxationKind name##_kind(); \
    return name##_kind();                \
  }()

const std::vector<RelaxationKind>& relaxation_kinds() {
  static const std::vector<RelaxationKind> kinds{
      LFAKIT_RELAXATION(jacobi),
      LFAKIT_RELAXATION(collective_jacobi),
      LFAKIT_RELAXATION(block_jacobi),
      LFAKIT_RELAXATION(line_jacobi),
      LFAKIT_RELAXATION(gauss_seidel),
      LFAKIT_RELAXATION(red_black),
      LFAKIT_RELAXATION(chebyshev),
      LFAKIT_RELAXATION(vanka),
      LFAKIT_RELAXATION(coloured_vanka),
      LFAKIT_RELAXATION(braess_sarazin),
      LFAKIT_RELAXATION(uzawa),
      LFAKIT_RELAXATION(chequered_blocks),
      LFAKIT_RELAXATION(line_gauss_seidel),
      LFAKIT_RELAXATION(zebra),
      LFAKIT_RELAXATION(ilu),
      LFAKIT_RELAXATION(multiplicative_vanka),
      LFAKIT_RELAXATION(distributive_gauss_seidel),
      LFAKIT_RELAXATION(distributive_jacobi),
      LFAKIT_RELAXATION(hiptmair),
      LFAKIT_RELAXATION(l1_jacobi),
      LFAKIT_RELAXATION(collective_gauss_seidel),
  };
  return kinds;
}

const std::vector<std::string>& relaxation_names() {
  static const auto names =
      names_of(relaxation_kinds(), [](const auto& kind) { return kind.name; });
  return names;
}

const RelaxationKind& relaxation_kind(const std::string& name) {
  for (const RelaxationKind& kind : relaxation_kinds()) {
    if (kind.name == name || (!name.empty() && kind.alias == name)) return kind;
  }
  throw InputError("relax", unknown_choice("relaxation", name, relaxation_names()));
}

std::vector<Option> options_with(const RelaxationKind& kind,
                                 const std::map<std::string, std::string>& given) {
  std::vector<Option> options = kind.options;
  for (const Option& option : kind.options) {
    const auto name = given.find(option.name);
    if (!option.names_relaxation || name == given.end()) continue;
    for (const RelaxationKind& other : relaxation_kinds()) {
      if (!name->second.empty() && (other.name == name->second || other.alias == name->second))
        append(options, other.options);
    }
  }
  return options;
}

ChosenRelaxation::ChosenRelaxation(const Relax& relax, const ModelData& model)
    : kind(&relaxation_kind(relax.name.empty() ? model.default_relaxation : relax.name)) {
  // Otherwise matrices would be mistaken for a 1D grid.
  if (!model.has_stencil) require_no_grid(*kind);
  const auto options = options_with(*kind, relax.options);
  const auto known = names_of(options, [](const Option& option) { return option.name; });
  for (const auto& [name, text] : relax.options) {
    if (!contains(known, name))
      throw InputError("relax", kind->name + ": " + unknown_choice("option", name, known));
  }
  for (const Option& option : options) {
    const auto given = relax.options.find(option.name);
    const Value value(option.name, given == relax.options.end() ? option.fallback : given->second);
    if (!option.names_relaxation || !value.text().empty())
      settings.push_back({option.name, option.read(value, model)});
  }
  needs = kind->needs(settings, model.dimension());
}

Relax ChosenRelaxation::complete() const {
  Relax relax(kind->name);
  for (const Setting& each : settings) relax.options[each.flag] = each.text();
  return relax;
}

std::string Setting::text() const {
  return std::visit(
      Overloaded{[](int number) { return std::to_string(number); },
                 [](const std::string& word) { return word; },
                 [](const auto& list) {
                   return join(names_of(list, [](auto x) { return fmt::format("{}", x); }), ",");
                 }},
      value);
}

}  // namespace lfakit::detail
