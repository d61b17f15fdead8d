#pragma once

#include <span>
#include <vector>

#include "solvers/krylov/iteration.hpp"

namespace lfakit::detail {

/// Runs `decay` from up to `batch_size` starting vectors at once, each with a separate stopping
/// criterion. The cycle must have Precision::batch.
std::vector<History> batch_decay(CycleRunner& cycle, std::span<const Vector> starts,
                                 std::span<const Stopping> stoppings);

}  // namespace lfakit::detail
