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

/// The terms for cells that are `ratio` times as large. A coarse cell matrix is the mean of the
/// fine cell matrices inside it. A coupling between two points is the mean of the fine couplings in
/// parallel and, between two vertices, also in series. The mean in series is harmonic for the
/// fields that `harmonic` marks. Row sums are averaged too, and determine the diagonal.
PeriodicTerms averaged(const PeriodicTerms& fine, const Layout& layout, const Index3& ratio,
                       const std::vector<bool>& harmonic);

}  // namespace lfakit::detail
