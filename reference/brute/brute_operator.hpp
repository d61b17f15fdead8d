// The operator and the transfers of one level, in the basis of Fourier modes e^(i phi x), where x
// is the index of a point. A matrix has a block of fields for each harmonic.
#pragma once

#include "reference/brute/brute_matrix.hpp"
#include "reference/random/random_case.hpp"

namespace lfakit::reference::brute {

using Angles = std::array<Real, 3>;

/// [0, sides), x fastest.
std::vector<PerAxis> points_in(const PerAxis& sides);

/// The mode phi = theta + 2 pi index / tile.
struct Harmonic {
  PerAxis index{};
  std::array<Number, 3> half_step{};  ///< e^(i phi / 2), whose small parts keep their digits

  /// e^(i phi offset / 2)
  [[nodiscard]] Number half_phase(const PerAxis& offset) const;
  [[nodiscard]] Number phase(const PerAxis& offset) const;
};

/// In the order of `points_in(tile)`.
std::vector<Harmonic> harmonics(const Angles& theta, const PerAxis& tile);

/// Interpolation by `ratio`: constant between cells, or linear between vertices. R = P^T / volume.
struct Transfer {
  PerAxis ratio{1, 1, 1};
  bool constant = false;
  bool on_edges = false;  ///< field k is constant along axis k

  /// The amplitude of a fine mode in the interpolant of the coarse mode that it aliases to.
  [[nodiscard]] Number amplitude(const Harmonic& fine, int field) const;
};

class Operator {
 public:
  /// Discretized on cells that span `cell` fine ones.
  Operator(const RandomCase& problem, const PerAxis& cell);
  /// R K P
  Operator(const Operator& fine, const Transfer& transfer);

  [[nodiscard]] int fields() const { return fields_; }
  /// The blocks by offset. They serve to split the operator; sums over them would cancel.
  [[nodiscard]] const std::map<PerAxis, Dense>& stencil() const { return stencil_; }
  [[nodiscard]] Number entry(const PerAxis& offset, int row, int column) const;
  /// Accurate however small it is. Not for a Galerkin operator: multiply the symbols instead.
  [[nodiscard]] Dense symbol(const Harmonic& mode) const;

 private:
  /// Entries a at `offset` and b opposite add (a + b) (cos - 1) + i (a - b) sin to the row sum.
  struct Pair {
    int row = 0;
    int column = 0;
    PerAxis offset{};
    Number even = 0;
    Number odd = 0;
  };

  Dense& block(const PerAxis& offset);

  int fields_;
  std::map<PerAxis, Dense> stencil_;
  Dense row_sums_;
  std::vector<Pair> pairs_;
};

}  // namespace lfakit::reference::brute
