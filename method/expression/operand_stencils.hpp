// Operands as stencils on the infinite mesh.
#pragma once

#include "method/expression/operand.hpp"
#include "model/stencil/units.hpp"

namespace lfakit::detail {

/// `units` holds the scaling of the fields, and is empty if they are unscaled.
OperandPoints points_of(const Layout& layout, const Units& units);

class OperandStencils : public FormedOperands<OperandStencils, Stencil> {
 public:
  /// The layout and the stencil of K must outlive this object.
  OperandStencils(const Layout& layout, const Stencil& relaxed, const Units& units = {})
      : layout_(layout), relaxed_(relaxed), points_(points_of(layout, units)) {}

  Stencil form(const RelaxedOperator& /*kind*/) { return relaxed_; }
  Stencil form(const RowWise& kind);
  Stencil form(const Product& kind) { return product((*this)(kind.left), (*this)(kind.right)); }
  Stencil form(const ProductDiagonal& kind);
  Stencil form(const PatchInverse& kind);
  Stencil form(const IncompleteFactors& kind);
  Stencil form(const GivenStencil& kind) { return kind.scaled(points_); }

 private:
  const Layout& layout_;
  const Stencil& relaxed_;
  OperandPoints points_;
};

}  // namespace lfakit::detail
