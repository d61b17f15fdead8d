// A complex model is computed with in its real form: each unknown is two points, and each entry
// a + ib the block [a -b; b a].
#pragma once

#include <utility>
#include <vector>
#include "model/model_data.hpp"

namespace lfakit::detail {

/// The same fields, with one part or with two.
Layout with_parts(const Layout& layout, int parts);

/// The real form of real + i imaginary.
Stencil real_form(const Stencil& real, const Stencil& imaginary = {});

/// What a model has beside its real numbers. The prolongation is kept as its conjugate transpose.
struct ImaginaryParts {
  std::vector<Term> terms{};
  std::vector<Term> low_order_terms{};
  Stencil prolongation{};
  Stencil restriction{};
};

/// Puts a real model and these in their real form. Without any, it stays as it is.
void add_imaginary_parts(ModelData& model, const ImaginaryParts& imaginary);
/// The reverse.
std::pair<ModelData, ImaginaryParts> split_parts(ModelData model);

}  // namespace lfakit::detail
