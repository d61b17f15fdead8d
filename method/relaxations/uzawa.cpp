// Braess-Sarazin without the final update of the velocity.
#include "method/relaxation.hpp"
#include "method/relaxations/relatives.hpp"

namespace lfakit::detail {

RelaxationKind uzawa_kind() {
  RelaxationKind kind = braess_sarazin_kind();
  kind.name = "uzawa";
  kind.alias = "";
  kind.scheme = [](const Settings& settings, const Relaxed& on) -> Scheme {
    Scheme scheme = braess_sarazin_kind().scheme(settings, on);
    std::get<SaddleScheme>(scheme).updates_velocity = false;
    return scheme;
  };
  return kind;
}

}  // namespace lfakit::detail
