#include "method/schemes/jacobi_spectrum.hpp"

#include "lfa/search/frequency_search.hpp"
#include "lfa/symbol/spectrum.hpp"

namespace lfakit::detail {

double largest_eigenvalue(const Layout& layout, const Stencil& stencil) {
  const StencilSymbol symbol(stencil, LevelOperator{layout});
  const Symmetries symmetries = find_symmetries(symbol, layout, layout.tile());
  const auto radius = [&](const Real3& theta, double floor, auto) {
    return spectral_radius(symbol.on({&theta, 1}, symmetries.arithmetic), floor);
  };
  const FrequencySearch search({layout.dimension(), layout.tile(), symmetries.group},
                               FrequencySearch::Density::coarse);
  return search.peaks(radius).front().value;
}

}  // namespace lfakit::detail
