// Periodic operators, written in the basis of plane waves.
#pragma once

#include "lfa/algebra/node.hpp"
#include "lfa/symbol/cycle_symbol.hpp"

namespace lfakit::detail {

/// Returns the basis. Throws InputError if matrices in this basis would be too large.
WaveBasis checked_basis(WaveBasis basis);

WaveBasis basis_of(const Hierarchy& hierarchy, int level, const Index3& period);

/// One entry of a matrix. `row` and `column` are points of the two bases, and the places are the
/// positions of the two unknowns.
struct Coupling {
  int row, column;
  Real3 row_place, column_place;
  Complex value;
};

/// The entries of the stencil's rows in one tile.
std::vector<Coupling> couplings_of(const Stencil& stencil, const LevelOperator& rows,
                                   const LevelOperator& columns);

/// The periodic operator with these entries, which repeat after `span`.
SymbolNode coupling_node(const WaveBasis& rows, const WaveBasis& columns, const Index3& span,
                         const std::vector<Coupling>& couplings);

/// The product of I - N K over these sweeps of a level.
SymbolNode sweeps_node(const WaveBasis& basis, const std::shared_ptr<const CycleSymbol>& symbol,
                       int level, const LevelWeights& weights, const std::vector<int>& sweeps);

/// `block` returns the row-major matrix on the points of one cell. Its argument is a frequency in
/// radians per cell, with components in [-pi, pi].
SymbolNode formula_node(const WaveBasis& basis,
                        const std::function<std::vector<Complex>(const Real3&)>& block);

/// The projector onto the high frequencies of level 0.
SymbolNode high_pass_node(const WaveBasis& basis, const Layout& layout, const LowFrequencies& low);

}  // namespace lfakit::detail
