// Transfers between levels, derived from each field's interpolation rule.
#pragma once

#include "model/model_data.hpp"

namespace lfakit::detail {

/// The fields of the next level under p-coarsening. InputErrors name `option` as the cause.
std::vector<Field> with_degree(const Layout& layout, int degree,
                               const std::string& option = "coarse-degree");

/// Transfers between one-cell layouts, where a coarse cell spans `ratio` fine cells. The transfers
/// in `given` replace the default interpolation for the fields that they cover.
Transfers make_transfers(const Transfers& given, bool weak_form, const Layout& coarse,
                         const Layout& fine, const Index3& ratio);

}  // namespace lfakit::detail
