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
/// Slices that are alike share their diagonals.
struct StripSlices {
  struct Slice {
    int out, in;      ///< slots of its first row, and of what its offsets count from
    int first, last;  ///< its diagonals
  };
  std::vector<Slice> slices{};
  std::vector<int> offsets{};  ///< of each diagonal
};

class StripMatrix {
 public:
  /// The part from one block of a vector to one of another.
  struct Block {
    int out, in;  ///< where the two begin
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
  /// The spaces must outlive this object. Rows may be those of a band.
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
  /// Calls visit(harmonic of the rows, that of the columns, values).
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
