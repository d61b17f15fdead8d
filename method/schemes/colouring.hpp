// Patches in stages, by a rule on the indices of their cells.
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
  /// One stage for each colour of the order.
  [[nodiscard]] std::vector<std::vector<Patch>> split(const PatchSet& whole) const;

 private:
  Index3 period_ = ones;
  std::vector<int> colours_;  // on box(period_)
  std::vector<int> order_;
};

}  // namespace lfakit::detail
