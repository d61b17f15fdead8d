// The searches behind `analyze` and `optimize`, for a user-supplied function.
#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "lfakit/optimize.hpp"
#include "lfakit/symbols.hpp"

namespace lfakit {

struct Frequencies {
  /// all: [-pi, pi] on each axis; low: |theta| within pi / coarsening on each axis; high: the rest.
  enum class Part { all, low, high };

  int dimension = 2;
  Part part = Part::all;
  std::vector<int> coarsening{2};  ///< per axis, or one for all
  std::optional<int> grid{};       ///< as for `analyze`
};

struct Maximum {
  double value = 0;
  std::vector<double> theta{};
  /// The maximum is a limit at theta = 0, which is never evaluated because coarse operators are
  /// singular there.
  bool limit_at_zero = false;
  std::vector<std::string> warnings{};
};

// The functions below are called from several threads at once, unless `set_threads(1)`. Their
// exceptions reach the caller unchanged, and a NaN result causes a ComputationError.

Maximum supremum(const std::function<double(const std::vector<double>& theta)>& function,
                 const Frequencies& frequencies);

/// The supremum of the symbol's spectral radius.
Maximum supremum(const SymbolFunction& symbol, std::optional<int> grid = {});

struct Minimax {
  Weights weights{};
  Maximum maximum{};  ///< at those weights; NaN if an interruption left no time to find it
  std::vector<LocalOptimum> optima{};  ///< the distinct local optima, best first
  bool interrupted = false;
};

/// The weights that minimize the supremum. A weight is free if it is listed in Search::bounds.
Minimax minimax(
    const std::function<double(const std::vector<double>& theta, const Weights&)>& function,
    const Frequencies& frequencies, const Search& search);

Minimax minimax(const std::function<SymbolFunction(const Weights&)>& symbol, const Search& search,
                std::optional<int> grid = {});

}  // namespace lfakit
