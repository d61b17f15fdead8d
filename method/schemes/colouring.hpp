// Multicolour orderings: a formula in the cell indices assigns a colour to each patch.
#pragma once

#include <string>
#include <vector>
#include "method/schemes/scheme.hpp"

namespace lfakit::detail {

class Colouring {
 public:
  /// Throws InputError if the rule does not repeat, or if the order leaves a colour out.
  Colouring(const std::string& rule, std::vector<int> order, int dimension);

  [[nodiscard]] const Index3& period() const { return period_; }
  /// Groups the patches into one stage per colour, in the order of the colours.
  [[nodiscard]] std::vector<std::vector<Patch>> split(const PatchSet& whole) const;

 private:
  Index3 period_ = ones;
  std::vector<int> colours_;  // on box(period_)
  std::vector<int> order_;
};

}  // namespace lfakit::detail
