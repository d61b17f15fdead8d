// A saddle-point system with the diagonal of its first block.
#include "method/relaxation.hpp"
#include "support/text.hpp"

namespace lfakit::detail {
namespace {

Setting::Value read_schur_sweeps(const Value& value, const ModelData& /*model*/) {
  const int sweeps = value.count_or_exact(1);
  if (sweeps != exact) require_range("schur-sweeps", sweeps, 1, 1000);
  return count_or_exact(sweeps);
}

int schur_sweeps_of(const Settings& settings) {
  const int* count = std::get_if<int>(&settings.front().value);
  return count == nullptr ? exact : *count;
}

}  // namespace

RelaxationKind braess_sarazin_kind() {
  return {.name = "braess-sarazin",
          .alias = "bs",
          .options = {{"schur-sweeps", "N|exact", "Jacobi sweeps on the Schur complement", "1",
                       read_schur_sweeps}},
          .divides_by_diagonal = true,
          .constraints = RelaxationKind::Constraints::needed,
          .on_matrices = RelaxationKind::OnMatrices::same_scheme,
          .needs =
              [](const Settings& settings, int) {
                const bool is_exact = schur_sweeps_of(settings) == exact;
                return Needs{.alpha = true, .beta = !is_exact, .factorization = is_exact};
              },
          .scheme = [](const Settings& settings, const Relaxed&) -> Scheme {
            return SaddleScheme{schur_sweeps_of(settings)};
          }};
}

}  // namespace lfakit::detail
