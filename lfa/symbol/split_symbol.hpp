#pragma once

#include <vector>

#include "support/linalg/blocks.hpp"

namespace lfakit::detail {

/// E = D + sum_k U_k V_k. Sweeps keep the harmonics apart, so D is block diagonal, and each
/// correction from a coarser mesh adds a term of that mesh's rank.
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

  /// Needs a term.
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
