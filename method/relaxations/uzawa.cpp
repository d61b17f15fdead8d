// Braess-Sarazin without the final update of the velocity.
#include "method/relaxations/relatives.hpp"
#include "method/schemes/relaxation.hpp"

namespace lfakit::detail {

RelaxationKind uzawa_kind() {
  RelaxationKind kind = braess_sarazin_kind();
  kind.name = "uzawa";
  kind.alias = "";
  kind.scheme = [](const Settings& settings, const Relaxed& on) {
    return saddle_scheme(settings, on, false);
  };
  return kind;
}

}  // namespace lfakit::detail
