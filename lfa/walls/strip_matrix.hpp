// A matrix on a strip: StripStencil is built once, and StripMatrix once for a frequency.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "assembly/rows.hpp"
#include "lfa/symbol/stencil_symbol.hpp"
#include "lfa/walls/strip_space.hpp"
#include "method/recursion.hpp"

namespace lfakit::detail {

/// Slices of neighbouring rows, each stored by diagonals so that it is one vector operation.
/// Identical slices share their diagonals.
struct StripSlices {
  struct Slice {
    int out, in;      ///< the slot of the first row, and the input slot at offset 0
    int first, last;  ///< the range of the slice's diagonals
  };
  std::vector<Slice> slices{};
  std::vector<int> offsets{};  ///< of each diagonal
};

class StripMatrix {
 public:
  /// The submatrix that maps one block of the input vector to one block of the output.
  struct Block {
    int out, in;  ///< where the output block and the input block begin
    double sign;
    std::shared_ptr<const std::vector<double>> values;  ///< diagonals x rows of a slice
  };
  StripMatrix(std::shared_ptr<const StripSlices> slices, std::vector<Block> blocks)
      : slices_(std::move(slices)), blocks_(std::move(blocks)) {}

  /// out += scale A in; backward is for the transpose.
  void add(double scale, const StripVector& in, StripVector& out, Order order) const;

  /// Calls visit(row, column, value), with indices into the vectors.
  void for_each_entry(const std::function<void(int, int, double)>& visit) const;

 private:
  std::shared_ptr<const StripSlices> slices_;
  std::vector<Block> blocks_;
};

/// Between harmonics k and m an entry is value exp(i (theta_m . column - theta_k . row)), for the
/// positions along the walls, if k and m are aliases on the coarser of the two grids.
class StripStencil {
 public:
  /// The spaces must outlive this object. `rows` may cover only a band.
  StripStencil(const Rows& rows, const StripSpace& out, const StripSpace& in);

  [[nodiscard]] const StripSpace& out() const { return *out_; }
  [[nodiscard]] const StripSpace& in() const { return *in_; }

  [[nodiscard]] StripMatrix at(const Real3& theta, const Arithmetic& arithmetic) const;

  /// For each pair of fields, adds the sizes of the entries' real and imaginary parts.
  void add_part_sizes(const Real3& theta, int fields, std::vector<Complex>& sizes) const;

 private:
  class Builder;
  struct Phase {
    Real3 row, column;
    int row_field, column_field;
  };
  struct Contribution {
    int place, phase;
    double value;
  };
  /// Calls visit(row harmonic, column harmonic, values).
  void for_each_block(
      const Real3& theta, const Arithmetic& arithmetic,
      const std::function<void(int, int, const std::vector<Complex>&)>& visit) const;

  const StripSpace* out_;
  const StripSpace* in_;
  std::shared_ptr<StripSlices> slices_ = std::make_shared<StripSlices>();
  std::vector<Phase> phases_;
  std::vector<Contribution> contributions_;
};

}  // namespace lfakit::detail
