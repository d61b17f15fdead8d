// Coarse operators from the means of coefficients that vary from cell to cell.
#pragma once

#include <vector>
#include "model/model_data.hpp"

namespace lfakit::detail {

struct PeriodicTerms {
  std::vector<Term> terms;
  Index3 period;
};

bool can_be_averaged(const ModelData& model);

/// The terms of cells that are `ratio` times as large. A cell matrix is the mean of those within.
/// An entry between two points is the mean of the fine ones side by side; and of those in a row
/// between two vertices too, where it is harmonic for the fields that `harmonic` marks. Row sums
/// are averaged, and give the diagonal.
PeriodicTerms averaged(const PeriodicTerms& fine, const Layout& layout, const Index3& ratio,
                       const std::vector<bool>& harmonic);

}  // namespace lfakit::detail
