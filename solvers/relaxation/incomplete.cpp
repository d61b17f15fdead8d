#include "solvers/relaxation/incomplete.hpp"
#include <memory>
#include "method/incomplete_lu.hpp"
#include "model/centres.hpp"
#include "solvers/matrix/level_matrix.hpp"
#include "solvers/relaxation/smoother.hpp"
#include "solvers/relaxation/substitution.hpp"
#include "support/sparse/triangle.hpp"

namespace lfakit::detail {
namespace {

Csr as_rows(const Stencil& stencil, int size) {
  Csr matrix{size};
  for (int row = 0; row < size; ++row) {
    for (const Entry& entry : row_of(stencil, row)) matrix.add(entry.column, entry.value);
    matrix.end_row();
  }
  return matrix;
}

/// Along a periodic axis each triangle closes on itself.
Smoother periodic_incomplete_smoother(const IncompleteScheme& scheme, const Rows& rows) {
  const Rows factors = incomplete_rows(scheme, rows);
  return [lower = triangle_solver(scheme.order, factors)(1),
          pivots = Operator(splitting_rows(scheme.order, factors, 0)),
          upper = triangle_solver(scheme.order.reversed(), factors)(1),
          size = rows.out->vector_size()](const StepWeights& weights) -> Sweep {
    return [=, omega = weights.omega, e = std::make_shared<Vector>(size)](
               Vector& x, const Vector& /*b*/, Vector& r) {
      lower(r, *e);
      pivots.apply(*e, r);
      upper(r, *e);
      x.add(omega, *e);
    };
  };
}

}  // namespace

Smoother incomplete_smoother(const Csr& matrix, int parts, int fill,
                             const std::function<std::string(int)>& name_of_row) {
  const int size = matrix.height();
  Stencil entries;
  EliminationOrder order;
  for (int row = 0; row < size; ++row) {
    matrix.for_each_in(row, [&](int column, double value) {
      if (value != 0) entries.push_back({row, column, {}, value});
    });
    order.ranks.push_back(row / parts);
  }
  entries = incomplete_factors(entries, parts, order, fill, name_of_row);
  const Csr reciprocals = as_rows(inverted_centres(entries, parts), size);
  const Csr scaled_factors = product(reciprocals, as_rows(entries, size));
  // D^-1, D^-1 L and D^-1 U
  const auto own = std::make_shared<const std::array<Csr, 3>>(std::array{
      reciprocals,
      filtered_entries(scaled_factors,
                       [&](int row, int column) { return column / parts < row / parts; }),
      filtered_entries(scaled_factors,
                       [&](int row, int column) { return column / parts > row / parts; })});
  return [own, size](const StepWeights& weights) -> Sweep {
    return [own, omega = weights.omega, e = std::make_shared<Vector>(size)](
               Vector& x, const Vector& /*b*/, Vector& r) {
      multiply((*own)[0], r.data(), e->data());
      substitute_rows<true>((*own)[1], 1, omega, nullptr, e->data(), nullptr);
      substitute_rows<false>((*own)[2], 1, 1, nullptr, e->data(), x.data());
    };
  };
}

Smoother make_smoother(const IncompleteScheme& scheme, const RelaxedRows& relaxed,
                       const Operator& op) {
  const Grid& grid = *relaxed.matrix.out;
  if (grid.is_distributed()) throw SequentialSweep{"incomplete LU"};
  if (grid.domain().has_periodic_axis())
    return periodic_incomplete_smoother(scheme, relaxed.matrix);
  const auto sites = sweep_order(scheme.order, grid);
  std::vector<int> indices;
  std::vector<int> numbers(grid.vector_size(), -1);
  for (const Site& site : sites) {
    numbers[grid.index(site)] = static_cast<int>(indices.size());
    indices.push_back(static_cast<int>(grid.index(site)));
  }
  Stencil entries;
  op.for_each_row([&](std::ptrdiff_t out, std::ptrdiff_t in, const Operator::Row& row) {
    for (std::size_t k = 0; k < row.values.size() && numbers[out] >= 0; ++k) {
      if (const int column = numbers[in + row.offsets[k]]; column >= 0)
        entries.push_back({numbers[out], column, {}, row.values[k]});
    }
  });
  const Csr matrix = as_rows(merged(std::move(entries)), static_cast<int>(sites.size()));
  const Csr picked = selection(static_cast<int>(numbers.size()), indices);
  return through_subspace(
      incomplete_smoother(matrix, grid.layout().parts(), scheme.fill,
                          [&](int row) { return site_text(grid.layout(), sites[row]); }),
      csr_operator(picked), csr_operator(transposed(picked)), sites.size());
}

}  // namespace lfakit::detail
