// Transfers between levels, derived from the fields' own interpolation.
#pragma once

#include "model/model_data.hpp"

namespace lfakit::detail {

/// The fields of the next level under p-coarsening. InputErrors blame `option`.
std::vector<Field> with_degree(const Layout& layout, int degree,
                               const std::string& option = "coarse-degree");

/// Transfers between one-cell layouts, where a coarse cell is `ratio` fine ones. Those of `own`
/// replace the interpolation of the fields that they cover.
Transfers make_transfers(const Transfers& own, bool weak_form, const Layout& coarse,
                         const Layout& fine, const Index3& ratio);

}  // namespace lfakit::detail
