// ILU on a matrix whose rows are in the order of elimination.
#pragma once

#include <functional>
#include <string>
#include "solvers/relaxation/sweep.hpp"
#include "support/sparse/csr.hpp"

namespace lfakit::detail {

/// With two `parts`, neighbouring rows are those of one complex unknown.
Smoother incomplete_smoother(const Csr& matrix, int parts, int fill,
                             const std::function<std::string(int)>& name_of_row);

}  // namespace lfakit::detail
