// A search without derivatives for many variables.
#pragma once

#include <cstdint>
#include <functional>

#include "optimize/minimax/local_solvers.hpp"

namespace lfakit::detail {

/// CMA-ES, with the default settings of Hansen, "The CMA evolution strategy: a tutorial"
/// (arXiv:1604.00772); NLopt does not have it. It compares values only, so kinks do not stall it.
/// `step` is the first spread, as a share of `scale_at`. The function is called from several
/// threads at once. `best` is the start, and is valid whenever the search is stopped.
void evolve(const std::function<double(const Point&)>& function, const Box& box, Candidate& best,
            double step, int most_evaluations, std::uint64_t seed);

}  // namespace lfakit::detail
