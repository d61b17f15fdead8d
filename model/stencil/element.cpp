#include "model/stencil/element.hpp"

#include <algorithm>
#include <numbers>
#include <utility>

namespace lfakit::detail {
namespace {

/// P_n(x) and P_(n-1)(x)
std::pair<double, double> legendre(int n, double x) {
  double current = x;
  double previous = 1;
  for (int k = 2; k <= n; ++k) {
    previous = std::exchange(current, ((2 * k - 1) * x * current - (k - 1) * previous) / k);
  }
  return {current, previous};
}

// From Chebyshev points, six steps already reach machine precision.
constexpr int newton_steps = 12;

/// The integrals of all pairs of functions, or of their derivatives: test.size() x trial.size().
std::vector<double> integrals(const Basis& test, bool test_derivative, const Basis& trial,
                              bool trial_derivative) {
  const auto pieces = [](const Basis& b) {
    return b.kind == Interpolation::lagrange ? 1 : b.size() - 1;
  };
  const auto rule =
      quadrature(test.size() + trial.size() - 2, std::max(pieces(test), pieces(trial)));
  std::vector<double> values;
  for (int i = 0; i < test.size(); ++i) {
    for (int j = 0; j < trial.size(); ++j) {
      double sum = 0;
      for (const auto [x, weight] : rule) {
        sum += weight * (test_derivative ? test.derivative(i, x) : test.value(i, x)) *
               (trial_derivative ? trial.derivative(j, x) : trial.value(j, x));
      }
      values.push_back(std::abs(sum) < 1e-14 ? 0 : sum);
    }
  }
  return values;
}

}  // namespace

std::vector<double> gauss_lobatto_nodes(int degree) {
  std::vector<double> nodes(degree + 1, 0.5);
  for (int i = 0; 2 * i < degree; ++i) {
    double x = -std::cos(std::numbers::pi * i / degree);
    for (int step = 0; step < newton_steps; ++step) {  // on (1 - x^2) P'(x)
      const auto [p, previous] = legendre(degree, x);
      x -= (x * p - previous) / ((degree + 1) * p);
    }
    nodes[i] = (1 + x) / 2;
    nodes[degree - i] = (1 - x) / 2;
  }
  return nodes;
}

std::vector<QuadraturePoint> quadrature(int degree, int pieces) {
  const int n = degree / 2 + 1;
  std::vector<QuadraturePoint> rule;
  for (int i = 0; i < n; ++i) {
    double x = -std::cos(std::numbers::pi * (i + 0.75) / (n + 0.5));
    double slope = 1;
    for (int step = 0; step < newton_steps; ++step) {
      const auto [p, previous] = legendre(n, x);
      slope = n * (x * p - previous) / (x * x - 1);
      x -= p / slope;
    }
    for (int piece = 0; piece < pieces; ++piece) {
      rule.push_back({(piece + (1 + x) / 2) / pieces, 1 / ((1 - x * x) * slope * slope * pieces)});
    }
  }
  return rule;
}

double Basis::value(int node, double x) const {
  if (kind != Interpolation::lagrange) {
    const int other = x < nodes[node] ? node - 1 : node + 1;
    if (other < 0 || other == size()) return 1;
    return std::max(0.0, (x - nodes[other]) / (nodes[node] - nodes[other]));
  }
  double product = 1;
  for (int k = 0; k < size(); ++k) {
    if (k != node) product *= (x - nodes[k]) / (nodes[node] - nodes[k]);
  }
  return product;
}

double Basis::derivative(int node, double x) const {
  if (kind != Interpolation::lagrange) {
    const int other = x < nodes[node] ? node - 1 : node + 1;
    return value(node, x) > 0 ? 1 / (nodes[node] - nodes[other]) : 0;
  }
  double product = 1;
  double slope = 0;
  for (int k = 0; k < size(); ++k) {
    if (k == node) continue;
    slope = (slope * (x - nodes[k]) + product) / (nodes[node] - nodes[k]);
    product *= (x - nodes[k]) / (nodes[node] - nodes[k]);
  }
  return slope;
}

Basis basis_of(const Field& field, int axis) {
  Basis basis{coordinates(field, axis), field.prolongation};
  if (basis.nodes.front() > 0) return {basis.nodes};
  basis.nodes.push_back(1);
  return basis;
}

Field element_field(std::string name, int dimension, const Basis& basis) {
  Field field{std::move(name), {}, basis.kind, basis.kind};
  for (const Index3& node : box(on_axes(dimension, basis.size() - 1, 1))) {
    field.positions.push_back({basis.nodes[node[0]], basis.nodes[node[1]], basis.nodes[node[2]]});
  }
  return field;
}

void add_integral(std::vector<Term>& terms, const Layout& layout, const Factor& test,
                  const Factor& trial, double coefficient) {
  std::array<std::vector<double>, 3> along{{{1}, {1}, {1}}};
  Index3 test_size = ones;
  Index3 trial_size = ones;
  Index3 order{};
  for (int axis = 0; axis < layout.dimension(); ++axis) {
    const Basis test_basis = basis_of(layout.fields()[test.field], axis);
    const Basis trial_basis = basis_of(layout.fields()[trial.field], axis);
    along[axis] = integrals(test_basis, test.axis == axis, trial_basis, trial.axis == axis);
    test_size[axis] = test_basis.size();
    trial_size[axis] = trial_basis.size();
    order[axis] = static_cast<int>(test.axis == axis) + static_cast<int>(trial.axis == axis) - 1;
  }
  std::vector<double> values;
  const auto trial_nodes = box(trial_size);
  for (const Index3& i : box(test_size)) {
    for (const Index3& j : trial_nodes) {
      double value = coefficient;
      for (int axis = 0; axis < 3; ++axis)
        value *= along[axis][i[axis] * trial_size[axis] + j[axis]];
      values.push_back(value);
    }
  }
  add_cell_matrix(terms, layout.sites_within(test.field, {}, {1, 1, 1}),
                  layout.sites_within(trial.field, {}, {1, 1, 1}), values, order);
}

void add_cell_matrix(std::vector<Term>& terms, std::span<const Site> rows,
                     std::span<const Site> columns, std::span<const double> values,
                     const Index3& order, const Index3& cell, const Index3& period) {
  auto value = values.begin();
  for (const Site& row : rows) {
    const Index3 at = floor_mod(cell + row.tile, period);
    for (const Site& column : columns) {
      const Entry entry{row.point, column.point, column.tile - row.tile, *value++};
      if (entry.value != 0) terms.push_back({entry, order, at, Index3{} - row.tile});
    }
  }
}

}  // namespace lfakit::detail
