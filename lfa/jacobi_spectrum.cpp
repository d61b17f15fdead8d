#include "method/jacobi_spectrum.hpp"

#include "lfa/search/frequency_search.hpp"
#include "lfa/symbol/spectrum.hpp"
#include "model/centres.hpp"

namespace lfakit::detail {

double jacobi_spectral_radius(const Layout& layout, const Stencil& stencil) {
  const Stencil scaled = product(inverted_centres(stencil, layout.parts()), stencil);
  const StencilSymbol symbol(scaled, LevelOperator{layout});
  const Symmetries symmetries = find_symmetries(symbol, layout, layout.tile());
  const auto radius = [&](const Real3& theta, double floor, auto) {
    return spectral_radius(symbol.on({&theta, 1}, symmetries.arithmetic), floor);
  };
  const FrequencySearch search({layout.dimension(), layout.tile(), symmetries.group},
                               FrequencySearch::Density::coarse);
  return search.peaks(radius).front().value;
}

}  // namespace lfakit::detail
