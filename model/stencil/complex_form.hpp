// A complex model is stored and analyzed in real form: each unknown becomes two points, and each
// entry a + ib becomes the block [a -b; b a].
#pragma once

#include <utility>
#include <vector>
#include "model/model_data.hpp"

namespace lfakit::detail {

/// The same layout with real (`parts` = 1) or complex (`parts` = 2) unknowns.
Layout with_parts(const Layout& layout, int parts);

/// The real form of real + i imaginary.
Stencil real_form(const Stencil& real, const Stencil& imaginary = {});

/// The imaginary parts of a model's entries. The prolongation is stored as its conjugate transpose.
struct ImaginaryParts {
  std::vector<Term> terms{};
  std::vector<Term> low_order_terms{};
  Stencil prolongation{};
  Stencil restriction{};
};

/// Converts `model` + i `imaginary` to real form. Does nothing if `imaginary` is empty.
void add_imaginary_parts(ModelData& model, const ImaginaryParts& imaginary);
/// The inverse of `add_imaginary_parts`.
std::pair<ModelData, ImaginaryParts> split_parts(ModelData model);

}  // namespace lfakit::detail
