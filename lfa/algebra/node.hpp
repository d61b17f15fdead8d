// A SymbolFunction is a graph of nodes, all in the basis of plane waves.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "model/stencil/geometry.hpp"
#include "support/linalg/complex_matrix.hpp"
#include "support/linalg/elimination.hpp"

namespace lfakit::detail {

/// The waves exp(i (theta + 2 pi k / period) . x) on each of a cell's points, with norm 1 over a
/// period. They are ordered by k, with its x component varying fastest, and within each k by point.
/// Lengths are in cells of the finest level.
struct WaveBasis {
  int dimension;
  Index3 period;
  Index3 cell;
  std::vector<Real3> points;
  std::string name;  ///< "level 0", for messages

  [[nodiscard]] int point_count() const { return static_cast<int>(points.size()); }
  [[nodiscard]] Index3 harmonics() const { return floor_div(period, cell); }
  [[nodiscard]] int size() const { return volume(harmonics()) * point_count(); }
  [[nodiscard]] int index(const Index3& harmonic, int point) const {
    return flat_index(harmonic, harmonics()) * point_count() + point;
  }
  /// The frequency of this harmonic minus theta.
  [[nodiscard]] Real3 shift(const Index3& harmonic) const;
  /// The harmonics that alias with `first` on a lattice with spacing `span`.
  [[nodiscard]] std::vector<Index3> aliases(const Index3& first, const Index3& span) const;
};

struct SymbolNode;
using SymbolNodePointer = std::shared_ptr<const SymbolNode>;

struct SymbolNode {
  using Operands = std::span<const ComplexMatrix* const>;

  WaveBasis rows, columns;
  std::function<ComplexMatrix(const Real3& theta, Operands)> evaluate;
  std::vector<SymbolNodePointer> inputs{};
  bool inverts = false;
  bool may_hide_peaks = false;  ///< may have narrow peaks that no determinant reveals
  int depth = 0;
};

/// The nodes of a graph in topological order, each once. Safe to share among threads.
class SymbolProgram {
 public:
  explicit SymbolProgram(SymbolNodePointer root);

  [[nodiscard]] const WaveBasis& basis() const { return root_->columns; }
  /// Throws Unbounded if an inverse does not exist at theta, or the numbers overflow.
  [[nodiscard]] ComplexMatrix at(const Real3& theta) const;

  /// The product of the determinants of all the matrices that are inverted.
  [[nodiscard]] Determinant inverted_determinant(const Real3& theta) const;
  /// The order of a matrix whose determinant costs about as much as `inverted_determinant`; 0 if
  /// nothing is inverted.
  [[nodiscard]] int inverted_size() const;
  [[nodiscard]] bool may_hide_peaks() const;

 private:
  struct Instruction {
    const SymbolNode* node;
    std::vector<std::size_t> inputs;
    bool is_inverted = false;     // by another node
    bool feeds_inverse = false;   // directly or through other nodes
    std::size_t last_reader = 0;  // the value is freed after this instruction
  };
  [[nodiscard]] ComplexMatrix run(std::size_t index, const Real3& theta,
                                  std::vector<ComplexMatrix>& values) const;

  SymbolNodePointer root_;
  std::vector<Instruction> instructions_;
};

/// Throws InputError unless the node's rows and columns are the same unknowns.
void require_square(const SymbolNode& node, const char* purpose);

/// "(0.5, 0.25)"
std::string theta_text(const Real3& theta, int dimension);

}  // namespace lfakit::detail
