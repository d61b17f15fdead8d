// The operands of a sweep as rows on a mesh, for the strips and the solver.
#pragma once

#include <memory>

#include "assembly/patch_rows.hpp"
#include "assembly/step_rows.hpp"
#include "method/expression/expression.hpp"

namespace lfakit::detail {

class OperandRows : public FormedOperands<OperandRows, Rows> {
 public:
  /// `units` is the scaling that has been applied to the fields, or empty if there is none.
  OperandRows(const RelaxedRows& relaxed, const Units& units);

  [[nodiscard]] const Grid& grid() const { return *relaxed_.matrix.out; }
  [[nodiscard]] bool is_band() const { return relaxed_.matrix.out != relaxed_.whole.out; }
  [[nodiscard]] WeightedSum nonzero_terms(const WeightedSum& sum);
  /// The patch inverse, as two factors if they have fewer entries than their product.
  [[nodiscard]] PatchRows factored(const PatchInverse& kind) {
    return patch_rows(kind.patches, (*this)(kind.source));
  }

  Rows form(const RelaxedOperator& /*kind*/) { return relaxed_.matrix; }
  Rows form(const RowWise& kind);
  Rows form(const Product& kind) { return product_rows((*this)(kind.left), (*this)(kind.right)); }
  Rows form(const ProductDiagonal& kind);
  Rows form(const PatchInverse& kind);
  Rows form(const IncompleteFactors& kind);
  Rows form(const GivenStencil& kind);

 private:
  RelaxedRows relaxed_;
  std::shared_ptr<const OperandPoints> points_;
  // The operands on the whole grid; null unless this is a band.
  std::unique_ptr<OperandRows> whole_;
};

}  // namespace lfakit::detail
