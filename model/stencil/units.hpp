// Scaling a field or an equation changes no factor, so nothing may depend on it.
#pragma once

#include <vector>

#include "model/stencil/stencil.hpp"

namespace lfakit::detail {

/// Powers of two, one for each field, to multiply its rows and its columns by.
struct Units {
  std::vector<double> equations;
  std::vector<double> unknowns;
};

/// The largest entry that couples each field to each: fields x fields, by rows.
std::vector<double> block_sizes(const Stencil& stencil, const Layout& layout);

/// Units in which the blocks are all of about size 1, those on the diagonal above all. The scaled
/// operator is then the same, to a factor of 2, in whatever units it was given.
Units natural_units(const std::vector<double>& sizes, const std::vector<Field>& fields);

Stencil in_units(Stencil stencil, const Layout& layout, const Units& units);

}  // namespace lfakit::detail
