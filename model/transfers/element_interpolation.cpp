#include "model/transfers/element_interpolation.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <functional>
#include <map>
#include "lfakit/error.hpp"
#include "support/linalg/elimination.hpp"
#include "support/parallel.hpp"

namespace lfakit::detail {
namespace {

/// Tests whether a point of the closed cell belongs to the element.
using Element = std::function<bool(const Real3&)>;

/// The Kuhn triangulation: one simplex for each ordering of the coordinates, measured from the
/// corner where the diagonal begins.
std::vector<Element> simplices(int dimension, const Index3& diagonal) {
  std::vector<Element> elements;
  Index3 order{0, 1, 2};
  do {
    elements.emplace_back([=](const Real3& x) {
      const auto along = [&](int k) {
        return diagonal[order[k]] > 0 ? x[order[k]] : 1 - x[order[k]];
      };
      for (int k = 1; k < dimension; ++k) {
        if (along(k) > along(k - 1) + position_tolerance) return false;
      }
      return true;
    });
  } while (std::next_permutation(order.begin(), order.begin() + dimension));
  return elements;
}

/// The monomial exponents of the polynomial space of dimension `count`: P_k (total degree k) or, if
/// `is_cell`, also Q_k (degree k along each axis). Empty if no such space exists.
std::vector<Index3> powers_for(std::size_t count, int dimension, bool is_cell) {
  constexpr int highest_degree = 10;  // a monomial basis loses about one digit per degree
  for (int degree = 0; degree <= highest_degree; ++degree) {
    auto powers = box({}, on_axes(dimension, degree, 0));
    if (is_cell && powers.size() == count) return powers;
    std::erase_if(powers, [&](const Index3& p) { return p[0] + p[1] + p[2] > degree; });
    if (powers.size() == count) return powers;
  }
  return {};
}

/// The Vandermonde matrix, with a row for each point and a column for each monomial.
Blocks vandermonde(const std::vector<Real3>& points, const std::vector<Index3>& powers) {
  Blocks values(1, static_cast<int>(points.size()), static_cast<int>(powers.size()));
  for (int i = 0; i < values.rows(); ++i) {
    for (int j = 0; j < values.columns(); ++j) {
      values[i][j] = 1;
      for (int axis = 0; axis < 3; ++axis)
        values[i][j] *= std::pow(2 * points[i][axis] - 1, powers[j][axis]);
    }
  }
  return values;
}

/// A field's unknowns in one element of a cell that spans `ratio` cells of the layout.
struct ElementPoints {
  ElementPoints(const Layout& layout, int field, const Index3& ratio,
                const Element& is_in_element) {
    for (const Site& site : layout.sites_within(field, {}, to_real(ratio))) {
      if (!is_in_element(layout.position(site) / ratio)) continue;
      sites.push_back(site);
      places.push_back(layout.position(site) / ratio);
    }
  }

  std::vector<Site> sites;
  std::vector<Real3> places;
};

}  // namespace

Stencil element_interpolation(const Layout& coarse, const Layout& fine, int field,
                              Interpolation kind, const Index3& ratio) {
  const Field& from = coarse.fields()[field];
  const bool is_cell = kind == Interpolation::discontinuous;
  const Element cell = [](const Real3& x) {
    return std::max({x[0], x[1], x[2]}) < 1 - position_tolerance / 2;
  };
  Stencil stencil;
  std::map<Site, int> element_counts;  // how many elements contain each fine point
  for (const Element& element :
       is_cell ? std::vector{cell} : simplices(fine.dimension(), from.diagonal)) {
    throw_if_stopped();
    const ElementPoints nodes(coarse, field, ones, element);
    const auto powers = powers_for(nodes.sites.size(), fine.dimension(), is_cell);
    const auto coefficients =
        powers.empty() ? std::nullopt : inverse(vandermonde(nodes.places, powers));
    if (!coefficients) {
      throw InputError(
          fmt::format("{}: the {} points of field '{}' in a {} do not determine a polynomial, so "
                      "it needs a [[prolongation]] of its own",
                      from.origin, nodes.sites.size(), from.name, is_cell ? "cell" : "simplex"));
    }
    const ElementPoints targets(fine, field, ratio, element);
    if (targets.sites.empty()) continue;
    const Blocks weights = vandermonde(targets.places, powers) * *coefficients;
    for (int i = 0; i < weights.rows(); ++i) {
      const Site& target = targets.sites[i];
      ++element_counts[{target.point, floor_mod(target.tile, ratio)}];
      for (int j = 0; j < weights.columns(); ++j) {
        const Site& node = nodes.sites[j];
        if (std::abs(weights[i][j]) > 1e-12)
          stencil.push_back(
              {node.point, target.point, target.tile - ratio * node.tile, weights[i][j]});
      }
    }
  }
  for (Entry& entry : stencil)
    entry.value /= element_counts.at({entry.column, floor_mod(entry.offset, ratio)});
  return merged(std::move(stencil));
}

}  // namespace lfakit::detail
