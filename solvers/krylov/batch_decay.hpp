#pragma once

#include <span>
#include <vector>

#include "solvers/krylov/iteration.hpp"

namespace lfakit::detail {

/// `decay` from up to `batch_size` starts at once, each with its own stopping, by a cycle on
/// batches.
std::vector<History> batch_decay(CycleRunner& cycle, std::span<const Vector> starts,
                                 std::span<const Stopping> stoppings);

}  // namespace lfakit::detail
