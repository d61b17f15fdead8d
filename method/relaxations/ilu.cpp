// An incomplete factorization, in the order of the model's sweeps.
#include "method/schemes/relaxation.hpp"
#include "support/text.hpp"

namespace lfakit::detail {

RelaxationKind ilu_kind() {
  return {.name = "ilu",
          .options = {{"fill", "K", "the level of fill; 0 keeps the operator's pattern", "0",
                       [](const Value& value, const ModelData&) -> Setting::Value {
                         require_range("fill", value.integer(), 0, 8);
                         return value.integer();
                       }}},
          .needs = [](const Settings&, int) { return Needs{.stored_rows = true}; },
          .scheme =
              [](const Settings& settings, const Relaxed& on) {
                const Pass order = on.unknowns.pass(Group::unknown);
                const Operand factors = make_operand(
                    IncompleteFactors{on.matrix, order, setting<int>(settings, "fill")});
                return Scheme{{on.omega * two_sided_solve(factors, order, 1)}};
              }};
}

}  // namespace lfakit::detail
