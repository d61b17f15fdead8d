// A saddle-point system with the diagonal of its first block, or with a sweep on that.
#include "method/relaxation.hpp"
#include "support/overloaded.hpp"
#include "support/text.hpp"

namespace lfakit::detail {
namespace {

Setting::Value read_schur_sweeps(const Value& value, const ModelData& /*model*/) {
  const int sweeps = value.count_or_exact(1);
  if (sweeps != exact) require_range("schur-sweeps", sweeps, 1, 1000);
  return count_or_exact(sweeps);
}

Setting::Value read_velocity(const Value& value, const ModelData& /*model*/) {
  std::vector<std::string> names;
  for (const RelaxationKind& kind : relaxation_kinds()) {
    if (kind.constraints == RelaxationKind::Constraints::needed || kind.transformed != nullptr)
      continue;
    if (kind.name == value.text() || kind.alias == value.text()) return kind.name;
    names.push_back(kind.name);
  }
  value.fail(unknown_choice("relaxation of the velocity", value.text(), names));
}

const RelaxationKind* velocity_kind(const Settings& settings) {
  const bool is_given = settings.size() > 1 && settings[1].flag == "velocity";
  return is_given ? &relaxation_kind(settings[1].text()) : nullptr;
}

/// Patches lose their constraints.
VelocityScheme velocity_scheme(Scheme scheme, const Layout& layout) {
  if (auto* patches = std::get_if<PatchScheme>(&scheme)) {
    for (auto& stage : patches->stages) {
      for (Patch& patch : stage)
        std::erase_if(patch, [&](const Site& site) { return layout.is_constraint(site.point); });
      std::erase(stage, Patch());
    }
  }
  return std::visit(Overloaded{[](const SaddleScheme&) { return VelocityScheme(); },
                               [](const auto& own) { return VelocityScheme(own); }},
                    scheme);
}

int schur_sweeps_of(const Settings& settings) {
  const int* count = std::get_if<int>(&settings.front().value);
  return count == nullptr ? exact : *count;
}

Needs saddle_needs(const Settings& settings, int dimension) {
  const RelaxationKind* velocity = velocity_kind(settings);
  Needs needs = velocity == nullptr ? Needs{} : velocity->needs(settings, dimension);
  needs.alpha = true;
  needs.factorization = schur_sweeps_of(settings) == exact;
  needs.beta = !needs.factorization;
  return needs;
}

Scheme saddle_scheme(const Settings& settings, const Relaxed& on) {
  SaddleScheme scheme{schur_sweeps_of(settings)};
  if (const RelaxationKind* velocity = velocity_kind(settings)) {
    scheme.velocity = velocity_scheme(
        velocity->scheme(settings, {on.model, on.layout, velocity_operator(on.stencil, on.layout)}),
        on.layout);
    if (scheme.is_nested() && scheme.schur_sweeps == exact)
      throw InputError("schur-sweeps", "with " + velocity->name +
                                           " on the velocity, the Schur complement is no stencil "
                                           "to solve exactly; give a count");
  }
  return scheme;
}

}  // namespace

RelaxationKind braess_sarazin_kind() {
  return {.name = "braess-sarazin",
          .alias = "bs",
          .options = {{"schur-sweeps", "N|exact", "Jacobi sweeps on the Schur complement", "1",
                       read_schur_sweeps},
                      {"velocity", "NAME",
                       "a sweep of this relaxation, with its own flags, in place of the diagonal",
                       "", read_velocity, true}},
          .divides_by_diagonal = true,
          .constraints = RelaxationKind::Constraints::needed,
          .on_matrices = RelaxationKind::OnMatrices::same_scheme,
          .needs = saddle_needs,
          .scheme = saddle_scheme};
}

}  // namespace lfakit::detail
