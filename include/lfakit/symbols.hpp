// Symbols to compute with. docs/symbols.md has their basis, and examples.
#pragma once

#include <complex>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "lfakit/analysis.hpp"

namespace lfakit {

namespace detail {
struct SymbolNode;
struct SymbolSource;
}  // namespace detail

/// A matrix for each frequency. Immutable, and cheap to copy: nothing is computed until it is asked
/// for. Incompatible operands throw InputError.
class SymbolFunction {
 public:
  explicit SymbolFunction(std::shared_ptr<const detail::SymbolNode> node);

  [[nodiscard]] int rows() const;
  [[nodiscard]] int columns() const;
  /// In cells of the finest level, one for each axis. All eigenvalues occur in |theta| <= pi /
  /// period.
  [[nodiscard]] std::vector<int> period() const;

  /// `thetas` is count x dimension. Returns count x rows x columns.
  [[nodiscard]] std::vector<std::complex<double>> at(std::span<const double> thetas) const;
  [[nodiscard]] std::vector<double> spectral_radii(std::span<const double> thetas) const;

  SymbolFunction operator+(const SymbolFunction& other) const;
  SymbolFunction operator-(const SymbolFunction& other) const;
  SymbolFunction operator*(const SymbolFunction& other) const;
  SymbolFunction operator*(std::complex<double> factor) const;
  friend SymbolFunction operator*(std::complex<double> factor, const SymbolFunction& symbol) {
    return symbol * factor;
  }
  /// -1 gives the inverse, and 0 the identity.
  [[nodiscard]] SymbolFunction power(int exponent) const;
  /// The conjugate transpose, which is also the symbol of the adjoint operator.
  [[nodiscard]] SymbolFunction adjoint() const;

  /// For lfakit's own use.
  [[nodiscard]] const std::shared_ptr<const detail::SymbolNode>& node() const { return node_; }

 private:
  std::shared_ptr<const detail::SymbolNode> node_;
};

/// The parts of a cycle, all in one basis. Level 0 is the finest.
class Symbols {
 public:
  /// `cells` is as for `analyze`. The period of the basis is a multiple of the cycle's period, and
  /// of `period` if given.
  explicit Symbols(const Model& model, const Cycle& cycle = {}, const Weights& weights = {},
                   int cells = 64, const std::vector<int>& period = {});

  [[nodiscard]] int levels() const;
  [[nodiscard]] const std::vector<std::string>& warnings() const;
  /// For each unknown of a cell, in the order of the basis: its field and its position in cells.
  [[nodiscard]] std::vector<std::pair<std::string, Vector3>> unknowns(int level = 0) const;

  /// A part of the matrix K, with the unknowns ordered by position, x fastest, and then by field.
  enum class Part { whole, diagonal, lower, upper };
  [[nodiscard]] SymbolFunction matrix(int level = 0, Part part = Part::whole) const;
  [[nodiscard]] SymbolFunction identity(int level = 0) const;
  /// Between this level and the next.
  [[nodiscard]] SymbolFunction prolongation(int level = 0) const;
  [[nodiscard]] SymbolFunction restriction(int level = 0) const;
  /// I - P K_coarse^-1 R K, with no weight.
  [[nodiscard]] SymbolFunction coarse_correction(int level = 0) const;
  /// Removes the low frequencies of level 0, as for the smoothing factor.
  [[nodiscard]] SymbolFunction high_pass() const;

  /// The error propagators of the pre-smoothing steps and of the post-smoothing steps.
  [[nodiscard]] SymbolFunction pre(int level = 0) const;
  [[nodiscard]] SymbolFunction post(int level = 0) const;
  /// The error propagator of another method's `pre` steps, with that method's weights.
  [[nodiscard]] SymbolFunction smoother(const Method& method, int level = 0) const;

  [[nodiscard]] SymbolFunction stencil(const std::vector<StencilBlock>& blocks,
                                       int level = 0) const;
  /// An operator that couples no harmonics, given by its symbol in the convention of
  /// `operator_symbol`. The function may be called from any thread, with frequencies in [-pi, pi]
  /// relative to the cells of this level.
  [[nodiscard]] SymbolFunction formula(std::function<Symbol(const std::vector<double>&)> symbol,
                                       int level = 0) const;

  /// Copies these unknowns, as `unknowns` names them, into a patch. Patches are `every` cells apart
  /// along each axis.
  [[nodiscard]] SymbolFunction patch(const std::vector<std::pair<std::string, Vector3>>& members,
                                     const std::vector<int>& every = {1}, int level = 0) const;
  /// Multiplies the values of each such patch by one matrix, given by rows.
  [[nodiscard]] SymbolFunction patch_matrix(
      const std::vector<std::vector<std::complex<double>>>& rows,
      const std::vector<int>& every = {1}, int level = 0) const;

 private:
  std::shared_ptr<const detail::SymbolSource> source_;
};

}  // namespace lfakit
