#include "lfa/symbol/quantities.hpp"

#include <fmt/format.h>
#include <array>
#include <cmath>
#include "lfa/symbol/spectrum.hpp"
#include "support/linalg/elimination.hpp"

namespace lfakit::detail {
namespace {

/// U E U^-1, where U takes unknowns from their natural units to the model's.
Blocks in_model_units(Blocks matrix, const CycleSymbol& symbol) {
  const Layout& layout = symbol.hierarchy().levels[0].layout;
  const int width = symbol.symmetries().arithmetic.width();
  std::vector<double> units(matrix.rows());
  for (int i = 0; i < matrix.rows(); ++i)
    units[i] = symbol.units().unknowns[layout[i / width % layout.size()].field];
  for (int i = 0; i < matrix.rows(); ++i) {
    for (int j = 0; j < matrix.rows(); ++j) matrix[i][j] *= units[i] / units[j];
  }
  return matrix;
}

}  // namespace

const char* name_of(Quantity quantity) {
  return std::array{"the factor", "the norm", "the condition number",
                    "the condition number"}[static_cast<int>(quantity)];
}

void require_dense_symbol(const Hierarchy& hierarchy, const std::string& option) {
  constexpr int most_rows = 600;  // four levels of 2D Stokes, which take a minute or two
  if (symbol_size(hierarchy) <= most_rows) return;
  throw InputError(option, fmt::format("needs the symbol as a matrix, of at most {} rows, and this "
                                       "one has {:.0f}; use fewer levels",
                                       most_rows, symbol_size(hierarchy)));
}

double value_of(Quantity quantity, const Propagator& propagator, const CycleSymbol& symbol,
                double floor) {
  if (quantity == Quantity::radius) return spectral_radius(propagator, floor);
  if (quantity == Quantity::norm) {
    const Blocks error = in_model_units(propagator.matrix(), symbol);
    return std::sqrt(spectral_radius(transposed(error) * error, floor * floor));
  }
  Blocks preconditioned = Blocks::identity(1, propagator.size()) - propagator.matrix();
  if (quantity == Quantity::top) return spectral_radius(std::move(preconditioned), floor);
  constexpr double singular = 1e16;  // stands for 1 / 0, at the limit of double precision
  balance(preconditioned);
  auto inverted = inverse(std::move(preconditioned));
  return inverted ? spectral_radius(*std::move(inverted), floor) : singular;
}

}  // namespace lfakit::detail
