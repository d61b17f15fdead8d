// A search without derivatives for many variables.
#pragma once

#include <cstdint>
#include <functional>

#include <memory>
#include "support/local_solvers.hpp"
#include "support/random.hpp"

namespace lfakit::detail {

/// CMA-ES, with the default settings of Hansen, "The CMA evolution strategy: a tutorial"
/// (arXiv:1604.00772); NLopt does not have it. It compares values only, so kinks do not stall it.
class Evolution {
 public:
  /// `step` is the initial standard deviation, relative to `scale_at`.
  Evolution(Box box, const Point& start, double step, std::uint64_t seed);

  /// Runs one generation. `function` is called from several threads at once, and may change a
  /// little between generations. Returns the number of calls, which is 0 once the search has
  /// converged.
  int advance(const std::function<double(const Point&)>& function);

  /// The best guess so far.
  [[nodiscard]] Point mean() const;

 private:
  class Distribution;

  Box box_;
  Point scales_;
  Random random_;

  std::shared_ptr<Distribution> distribution_;
};

}  // namespace lfakit::detail
