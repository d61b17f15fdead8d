#pragma once

#include <vector>

#include "support/linalg/blocks.hpp"

namespace lfakit::detail {

/// E = D + sum_k U_k V_k. Sweeps do not couple the harmonics, so D is block diagonal. Each
/// coarse-grid correction adds a term whose rank is the size of the coarse symbol.
struct SplitSymbol {
  struct Term {
    Blocks left, right;
  };
  Blocks diagonal;
  std::vector<Term> terms;

  [[nodiscard]] Blocks apply(const Blocks& x) const {
    Blocks image = diagonal * x;
    for (const auto& [left, right] : terms) image.add_product(1, left, right * x);
    return image;
  }

  /// `terms` must not be empty.
  [[nodiscard]] Blocks dense() const {
    Blocks sum;
    for (const auto& [left, right] : terms) sum.add_product(1, left, right);
    return std::move(sum.add_diagonal(diagonal));
  }

  [[nodiscard]] SplitSymbol transposed() const {
    SplitSymbol result{detail::transposed(diagonal), {}};
    for (const auto& [left, right] : terms)
      result.terms.push_back({detail::transposed(right), detail::transposed(left)});
    return result;
  }
};

}  // namespace lfakit::detail
