#include "lfa/walls/strip_map.hpp"

#include <algorithm>

#include "support/linalg/kernels.hpp"
#include "support/lists.hpp"
#include "support/simd.hpp"

namespace lfakit::detail {
namespace {

struct AddProducts {
  /// y += scale a x, entry by entry; the size is a multiple of 4.
  template <class Pack>
  LFAKIT_INLINE static void run(std::size_t size, double scale, const double* a, const double* x,
                                double* y) {
    Pack factors;
    Pack from;
    Pack to;
    for (std::size_t i = 0; i < size; i += lanes<Pack>) {
      load(factors, a + i);
      load(from, x + i);
      load(to, y + i);
      store(y + i, to + scale * factors * from);
    }
  }
};

SparseMatrix assembled_sum(const ScaledMatrices& sum, const std::vector<int>& indices,
                           std::size_t vector_size) {
  std::vector<int> number(vector_size, -1);
  for (int i = 0; i < std::ssize(indices); ++i) number[indices[i]] = i;
  Stencil entries;
  for (const auto& term : sum) {
    term.second->for_each_entry([&](int row, int column, double value) {
      if (number[row] >= 0 && number[column] >= 0)
        entries.push_back({number[row], number[column], {}, term.first * value});
    });
  }
  SparseMatrix matrix;
  for (const Entry& entry : merged(std::move(entries))) {
    matrix.row_starts.resize(entry.row + 1, std::ssize(matrix.values));
    matrix.columns.push_back(entry.column);
    matrix.values.push_back(entry.value);
  }
  matrix.row_starts.resize(indices.size() + 1, std::ssize(matrix.values));
  return matrix;
}

/// `solve` works in place on the entries at these indices.
template <class Solve>
StripMap solving_map(std::vector<int> indices, std::size_t size, Solve solve) {
  return {size, size,
          [solver = std::make_shared<const std::pair<std::vector<int>, Solve>>(
               std::move(indices), std::move(solve))](double scale, const StripVector& in,
                                                      StripVector& out, Order order) {
            const std::vector<int>& at = solver->first;
            std::vector<double> work(at.size());
            for (std::size_t i = 0; i < work.size(); ++i) work[i] = in[at[i]];
            solver->second(work, order);
            for (std::size_t i = 0; i < work.size(); ++i) out[at[i]] += scale * work[i];
          }};
}

/// The diagonal is the last entry of each row.
void substitute(const SparseMatrix& lower, std::span<double> x, Order order) {
  const auto n = std::ssize(x);
  for (std::ptrdiff_t step = 0; step < n; ++step) {
    const auto row = order == Order::forward ? step : n - 1 - step;
    const auto first = lower.row_starts[row];
    const auto diagonal = lower.row_starts[row + 1] - 1;
    if (order == Order::forward) {
      for (auto k = first; k < diagonal; ++k) x[row] -= lower.values[k] * x[lower.columns[k]];
      x[row] /= lower.values[diagonal];
    } else {
      x[row] /= lower.values[diagonal];
      for (auto k = first; k < diagonal; ++k) x[lower.columns[k]] -= lower.values[k] * x[row];
    }
  }
}

}  // namespace

StripVector StripMap::operator()(const StripVector& in, Order order) const {
  StripVector out(order == Order::forward ? rows : columns);
  add(1, in, out, order);
  return out;
}

StripOperator::StripOperator(const StripStencil& stencil, const Real3& theta,
                             const Arithmetic& arithmetic)
    : matrix_(std::make_shared<const StripMatrix>(stencil.at(theta, arithmetic))),
      map_{stencil.out().vector_size(arithmetic.width()),
           stencil.in().vector_size(arithmetic.width()),
           [shared_matrix = matrix_](double scale, const StripVector& in, StripVector& out,
                                     Order order) { shared_matrix->add(scale, in, out, order); }} {}

StripMap diagonal_map(std::vector<double> block, std::size_t vector_size) {
  return {vector_size, vector_size,
          [diagonal = std::make_shared<const std::vector<double>>(std::move(block))](
              double scale, const StripVector& in, StripVector& out, Order /*order*/) {
            const std::size_t size = diagonal->size();
            for (std::size_t first = StripSpace::slice; first + size < in.size(); first += size)
              dispatch<AddProducts>(size, scale, diagonal->data(), in.data() + first,
                                    out.data() + first);
          }};
}

StripMap inverse_map(const ScaledMatrices& sum, const StripUnknowns& unknowns,
                     Pseudoinverse::Unknowns kind) {
  const StripSpace& space = *unknowns.space;
  const std::size_t size = space.vector_size(unknowns.width);
  auto indices = space.indices(unknowns.sites, unknowns.width);
  std::vector<Site> sites;
  while (sites.size() < indices.size()) append(sites, unknowns.sites);
  Pseudoinverse inverse(assembled_sum(sum, indices, size), sites, space.grid(), kind,
                        space.is_box() ? Pseudoinverse::Rank::unknown : Pseudoinverse::Rank::full);
  return solving_map(std::move(indices), size,
                     [factors = std::move(inverse)](std::span<double> x, Order order) {
                       factors.apply(x, order);
                     });
}

StripMap substitution_map(const ScaledMatrices& sum, const StripUnknowns& unknowns) {
  const std::size_t size = unknowns.space->vector_size(unknowns.width);
  auto indices = unknowns.space->indices(unknowns.sites, unknowns.width);
  SparseMatrix lower = assembled_sum(sum, indices, size);
  return solving_map(std::move(indices), size,
                     [triangle = std::move(lower)](std::span<double> x, Order order) {
                       substitute(triangle, x, order);
                     });
}

}  // namespace lfakit::detail
