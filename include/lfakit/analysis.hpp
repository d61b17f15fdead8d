#pragma once

#include <complex>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include <array>
#include "lfakit/cycle.hpp"
#include "lfakit/model.hpp"
#include "lfakit/walls.hpp"

namespace lfakit {

struct AnalysisOptions {
  std::optional<int> grid{};  ///< sample theta = 2 pi (j + 1/2) / grid only; unset: the supremum
  int cells = 64;             ///< h = 1 / cells, for operators that mix powers of h
  bool condition = false;     ///< also find `eigenvalue_range` and `condition_number`
  bool norm = false;          ///< also find `norm`
  bool walls = false;         ///< also find `walls`, for a box with these sides
  Boundaries boundary{};
};

struct Analysis {
  double factor = 0;  ///< the predicted convergence factor
  /// The low frequency where `factor` is attained, on the finest mesh.
  std::vector<double> theta{};
  bool limit_at_zero = false;  ///< the factor is the limit at zero, along the direction of theta
  std::optional<double> smoothing_factor{};  ///< of one sweep on level 0
  std::optional<double> h_ellipticity{};
  std::size_t evaluations = 0;  ///< frequencies at which the cycle's symbol was formed
  std::vector<std::string> warnings{};
  /// The smallest and the largest modulus of an eigenvalue of the preconditioned operator, I - E.
  std::optional<std::array<double, 2>> eigenvalue_range{};
  std::optional<double> condition_number{};  ///< largest modulus / smallest modulus
  std::optional<double> norm{};              ///< the supremum of the 2-norm of E's symbol
  std::optional<WallAnalysis> walls{};
};

/// Local Fourier analysis of the whole cycle.
Analysis analyze(const Model& model, const Cycle& cycle, const Weights& weights,
                 const AnalysisOptions& options = {});

struct Symbol {
  int size = 0;
  std::vector<std::complex<double>> values{};  ///< size x size, by rows
};

/// The symbol of the model's operator, with phases taken at the position of each unknown.
Symbol operator_symbol(const Model& model, const std::vector<double>& theta, int cells = 64);

/// The symbol of the cycle's error propagator. Its basis depends on the cycle: the unknowns of one
/// period of the relaxation, at each harmonic of that period. Its eigenvalues do not depend on the
/// basis, but a product with another cycle's symbol may be meaningless; use `Symbols` for such
/// products.
Symbol cycle_symbol(const Model& model, const Cycle& cycle, const Weights& weights,
                    const std::vector<double>& theta, int cells = 64);

/// The largest modulus of an eigenvalue.
double spectral_radius(const Symbol& symbol);

}  // namespace lfakit
