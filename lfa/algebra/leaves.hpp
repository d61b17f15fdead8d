// Periodic operators, written in the basis of plane waves.
#pragma once

#include "lfa/algebra/node.hpp"
#include "lfa/symbol/cycle_symbol.hpp"

namespace lfakit::detail {

/// Throws InputError if its matrices would be too large.
WaveBasis checked_basis(WaveBasis basis);

WaveBasis basis_of(const Hierarchy& hierarchy, int level, const Index3& period);

/// One entry of a matrix, between points of the bases at these places.
struct Coupling {
  int row, column;
  Real3 row_place, column_place;
  Complex value;
};

/// Of the rows in one tile.
std::vector<Coupling> couplings_of(const Stencil& stencil, const LevelOperator& rows,
                                   const LevelOperator& columns);

/// The operator whose rows in each `span` are these.
SymbolNode coupling_node(const WaveBasis& rows, const WaveBasis& columns, const Index3& span,
                         const std::vector<Coupling>& couplings);

/// The product of I - N K over these sweeps of a level.
SymbolNode sweeps_node(const WaveBasis& basis, const std::shared_ptr<const CycleSymbol>& symbol,
                       int level, const LevelWeights& weights, const std::vector<int>& sweeps);

/// `block` gives the matrix on a cell's points, by rows, for a frequency within pi on that cell.
SymbolNode formula_node(const WaveBasis& basis,
                        const std::function<std::vector<Complex>(const Real3&)>& block);

/// For level 0.
SymbolNode high_pass_node(const WaveBasis& basis, const Layout& layout, const LowFrequencies& low);

}  // namespace lfakit::detail
