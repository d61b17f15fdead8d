#include "solvers/relaxation/sparse_triangles.hpp"

#include "method/schemes/incomplete_lu.hpp"
#include "model/stencil/centres.hpp"
#include "support/parallel.hpp"
#include "support/sparse/triangle.hpp"

namespace lfakit::detail {
namespace {

bool has_full_diagonal_only(const Csr& matrix) {
  for (int row = 0; row < matrix.height(); ++row) {
    if (matrix.columns_of(row).size() != 1 || matrix.columns_of(row)[0] != row) return false;
  }
  return true;
}

/// Solves with the right-hand side `e`, scales the solution by `scale`, and adds it to x unless x
/// is null. Returns the vector that holds the scaled solution: `e` if D is diagonal, and otherwise
/// `spare`.
const Vector& solve_forward(const SparseTriangles& triangles, double share, double scale, Vector& e,
                            const WorkVector& spare, double* x) {
  const auto& [inverse_blocks, is_diagonal, lower, upper, places] = triangles;
  Vector& result = is_diagonal ? e : spare.of_size(e.size());
  if (!is_diagonal) multiply(inverse_blocks, e.data(), result.data());
  const double* scales = is_diagonal ? inverse_blocks.values.data() : nullptr;
  if (lower)
    substitute_rows<true>(*lower, share, scale, scales, result.data(), upper ? nullptr : x);
  if (upper)
    substitute_rows<false>(*upper, share, lower ? 1 : scale, lower ? nullptr : scales,
                           result.data(), x);
  return result;
}

const Vector& solve_transposed(const SparseTriangles& triangles, double share, double scale,
                               Vector& e, const WorkVector& spare) {
  if (triangles.upper) substitute_transposed(*triangles.upper, false, share, e.data());
  if (triangles.lower) substitute_transposed(*triangles.lower, true, share, e.data());
  Vector& result = spare.of_size(e.size());
  result.set_zero();
  add_transposed_product(triangles.inverse_blocks, scale, e.data(), result.data());
  return result;
}

}  // namespace

Csr as_csr(const Stencil& entries, int size) {
  Csr matrix{size};
  for (int row = 0; row < size; ++row) {
    for (const Entry& entry : row_of(entries, row)) matrix.add(entry.column, entry.value);
    matrix.end_row();
  }
  return matrix;
}

Csr changed_rows(const Csr& matrix, const std::function<void(Stencil& row, int index)>& change) {
  Csr result{matrix.width};
  Stencil row;
  for (int index = 0; index < matrix.height(); ++index) {
    if (index % 4096 == 0) throw_if_stopped();
    row.clear();
    matrix.for_each_in(index, [&](int column, double value) {
      row.push_back({index, column, {}, value});
    });
    change(row, index);
    for (const Entry& entry : row) result.add(entry.column, entry.value);
    result.end_row();
  }
  return result;
}

Csr inverse_diagonal(const Csr& matrix, int parts) {
  return changed_rows(matrix, [&](Stencil& row, int /*index*/) {
    std::erase_if(row, [&](const Entry& entry) { return !is_central(entry, parts); });
    invert_centre(row);
  });
}

Csr incomplete_factors(const Csr& matrix, int parts, int fill,
                       const std::function<std::string(int)>& name_of_row) {
  Stencil entries;
  EliminationOrder order;
  for (int row = 0; row < matrix.height(); ++row) {
    matrix.for_each_in(row, [&](int column, double value) {
      if (value != 0) entries.push_back({row, column, {}, value});
    });
    order.ranks.push_back(row / parts);
  }
  return as_csr(incomplete_factors(entries, parts, order, fill, name_of_row), matrix.height());
}

SparseTriangles::SparseTriangles(const Csr& matrix, Csr inverse_of_blocks,
                                 const std::function<int(int)>& block_of_row, Sides sides)
    : inverse_blocks(std::move(inverse_of_blocks)),
      is_diagonal(has_full_diagonal_only(inverse_blocks)) {
  std::vector<int> blocks(matrix.height());
  for (int row = 0; row < matrix.height(); ++row) blocks[row] = block_of_row(row);
  const auto triangle = [&](int side) {
    Csr entries = filtered_entries(
        matrix, [&](int row, int column) { return side * (blocks[column] - blocks[row]) > 0; });
    return is_diagonal ? scaled(std::move(entries), inverse_blocks.values, {})
                       : product(inverse_blocks, entries);
  };
  if (sides != Sides::upper) lower = triangle(-1);
  if (sides != Sides::lower) upper = triangle(1);
}

KernelSetup triangles_kernel(SparseTriangles triangles, const Coefficient& share, Order order) {
  return [=, shared = std::make_shared<const SparseTriangles>(std::move(triangles))](
             const StepWeights& weights) -> SweepKernel {
    return [shared, order, weight = share(weights), work = WorkVector(), spare = WorkVector()](
               Vector& in, Vector& out, const KernelCall& call) {
      const std::vector<int>& places = shared->places;
      const int size = shared->inverse_blocks.height();
      const auto place = [&](int row) { return places.empty() ? row : places[row]; };
      Vector& e = places.empty() && call.may_overwrite ? in : work.of_size(size);
      for (int row = 0; &e != &in && row < size; ++row) e[row] = in[place(row)];
      keep_share(call.keep, out);
      const bool adds_directly = places.empty() && order == Order::forward;
      const Vector& solution = order == Order::forward
                                   ? solve_forward(*shared, weight, call.scale, e, spare,
                                                   adds_directly ? out.data() : nullptr)
                                   : solve_transposed(*shared, weight, call.scale, e, spare);
      for (int row = 0; !adds_directly && row < size; ++row) out[place(row)] += solution[row];
    };
  };
}

}  // namespace lfakit::detail
