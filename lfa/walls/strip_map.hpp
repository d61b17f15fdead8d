// Linear maps on a strip. Each map can also apply its transpose.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "assembly/pseudoinverse.hpp"
#include "lfa/walls/strip_matrix.hpp"

namespace lfakit::detail {

struct StripMap {
  std::size_t rows = 0;  ///< the size of an output vector
  std::size_t columns = 0;
  /// out += scale A in; backward is for the transpose. Safe to call from several threads.
  std::function<void(double scale, const StripVector& in, StripVector& out, Order order)> add{};

  [[nodiscard]] StripVector operator()(const StripVector& in, Order order) const;
};

/// A matrix at one frequency, with the sizes of its vectors.
class StripOperator {
 public:
  StripOperator(const StripStencil& stencil, const Real3& theta, const Arithmetic& arithmetic);

  [[nodiscard]] const StripMap& map() const { return map_; }
  [[nodiscard]] const StripMatrix& matrix() const { return *matrix_; }

 private:
  std::shared_ptr<const StripMatrix> matrix_;
  StripMap map_;
};

/// `block` holds the diagonal of one block.
StripMap diagonal_map(std::vector<double> block, std::size_t vector_size);

/// Some of the unknowns of a strip, to solve for.
struct StripUnknowns {
  const StripSpace* space;
  std::vector<Site> sites;  ///< of one block
  int width;
};
using ScaledMatrices = std::vector<std::pair<double, const StripMatrix*>>;

/// The inverse of a sum of matrices; on a box, its pseudoinverse.
StripMap inverse_map(const ScaledMatrices& sum, const StripUnknowns& unknowns,
                     Pseudoinverse::Unknowns kind = Pseudoinverse::Unknowns::all);

/// The same for a sum that is lower triangular in the order of the unknowns.
StripMap substitution_map(const ScaledMatrices& sum, const StripUnknowns& unknowns);

}  // namespace lfakit::detail
