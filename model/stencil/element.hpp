// Tensor-product finite elements: their one-dimensional bases, and exact cell matrices.
#pragma once

#include <span>
#include <vector>

#include "model/model_data.hpp"

namespace lfakit::detail {

/// The degree + 1 Gauss-Lobatto points of [0, 1].
std::vector<double> gauss_lobatto_nodes(int degree);

struct QuadraturePoint {
  double x, weight;
};

/// A rule on [0, 1] that is exact for polynomials of `degree` on each of `pieces` equal parts.
std::vector<QuadraturePoint> quadrature(int degree, int pieces = 1);

/// A nodal basis on [0, 1]: polynomials through all nodes, or hat functions between them.
struct Basis {
  std::vector<double> nodes;  ///< ascending, from 0 to 1
  Interpolation kind = Interpolation::lagrange;

  [[nodiscard]] int size() const { return static_cast<int>(nodes.size()); }
  [[nodiscard]] double value(int node, double x) const;
  [[nodiscard]] double derivative(int node, double x) const;
};

/// A field's basis along one axis. The basis is discontinuous if no point lies on the cell's sides.
Basis basis_of(const Field& field, int axis);

/// A field with this basis along each axis.
Field element_field(std::string name, int dimension, const Basis& basis);

/// One factor of an integrand: a field's basis functions, differentiated along `axis` if it is set.
struct Factor {
  int field;
  std::optional<int> axis{};
};

/// Adds the cell matrix of coefficient * integral(test * trial).
void add_integral(std::vector<Term>& terms, const Layout& layout, const Factor& test,
                  const Factor& trial, double coefficient);

/// Adds a matrix, stored by rows, that couples the unknowns of the cell at `cell` in the period.
void add_cell_matrix(std::vector<Term>& terms, std::span<const Site> rows,
                     std::span<const Site> columns, std::span<const double> values,
                     const Index3& order, const Index3& cell = {}, const Index3& period = ones);

}  // namespace lfakit::detail
