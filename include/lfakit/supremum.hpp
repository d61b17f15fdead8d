// The searches behind `analyze` and `optimize`, for a function of your own.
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
  /// All of [-pi, pi] on each axis, those within pi / coarsening, or the others.
  enum class Part { all, low, high };

  int dimension = 2;
  Part part = Part::all;
  std::vector<int> coarsening{2};  ///< per axis, or one for all
  std::optional<int> grid{};       ///< as for `analyze`
};

struct Maximum {
  double value = 0;
  std::vector<double> theta{};
  bool limit_at_zero = false;  ///< zero itself is never tried, since coarse operators are singular
  std::vector<std::string> warnings{};
};

// The functions below are called from several threads at once, unless `set_threads(1)`. What they
// throw arrives unchanged, and NaN is a ComputationError.

Maximum supremum(const std::function<double(const std::vector<double>& theta)>& function,
                 const Frequencies& frequencies);

/// Of the spectral radius.
Maximum supremum(const SymbolFunction& symbol, std::optional<int> grid = {});

struct Minimax {
  Weights weights{};
  Maximum maximum{};  ///< at those weights; NaN if an interruption left no time to find it
  std::vector<LocalOptimum> optima{};  ///< the distinct ones, best first
  bool interrupted = false;
};

/// The weights with the lowest supremum. The free ones are those that have Search::bounds.
Minimax minimax(
    const std::function<double(const std::vector<double>& theta, const Weights&)>& function,
    const Frequencies& frequencies, const Search& search);

Minimax minimax(const std::function<SymbolFunction(const Weights&)>& symbol, const Search& search,
                std::optional<int> grid = {});

}  // namespace lfakit
