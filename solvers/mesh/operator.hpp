#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "domain/rows.hpp"
#include "solvers/mesh/vector.hpp"

namespace lfakit::detail {

/// A matrix as its few distinct rows, and the runs of neighbouring unknowns that share one.
/// Applying it reads almost no matrix, and works on a vector register of rows at a time.
class Operator {
 public:
  struct Row {
    int point;
    std::vector<std::ptrdiff_t> offsets;
    std::vector<double> values;
  };
  struct Run {
    std::ptrdiff_t out, in;
    int count, row;
  };

  Operator() = default;
  explicit Operator(const Rows& rows);

  /// out = keep base + scale A in, on the rows that have entries; the others are left alone.
  /// `base` may be `out`. So may `in`, if no row refers to another row that has entries.
  void apply(const Vector& in, Vector& out, double scale = 1, const Vector* base = nullptr,
             double keep = 1) const;
  /// out += scale A in
  void add(double scale, const Vector& in, Vector& out) const { apply(in, out, scale, &out); }
  /// r = b - A x
  void residual(const Vector& b, const Vector& x, Vector& r) const { apply(x, r, -1, &b); }

  /// The same runs with other values.
  [[nodiscard]] Operator transformed(const std::function<void(Row&)>& change) const;

  /// Calls visit(index of the row, index that its offsets count from, row).
  void for_each_row(
      const std::function<void(std::ptrdiff_t, std::ptrdiff_t, const Row&)>& visit) const;

  [[nodiscard]] std::size_t nonzeros() const { return nonzeros_; }

 private:
  std::vector<Row> rows_;
  std::shared_ptr<const std::vector<Run>> runs_;
  std::vector<std::size_t> parts_;  // first runs of parts of equal work, for the threads
  int out_step_ = 1;
  int in_step_ = 1;
  std::size_t nonzeros_ = 0;
};

/// A square operator on the given entries of a vector, which must be in ascending order.
SparseMatrix assemble(const Operator& op, std::span<const std::ptrdiff_t> unknowns,
                      std::size_t vector_size);

}  // namespace lfakit::detail
