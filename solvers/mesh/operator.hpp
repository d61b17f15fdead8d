#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <mutex>
#include <span>
#include <vector>

#include "assembly/rows.hpp"
#include "solvers/mesh/halo.hpp"
#include "solvers/mesh/line_kernel.hpp"
#include "solvers/mesh/linear_operator.hpp"
#include "solvers/mesh/vector.hpp"

namespace lfakit::detail {

/// A matrix stored as its few distinct rows, and the runs of consecutive unknowns that share a row.
/// Applying it reads almost no matrix data, and computes a vector register of rows at a time.
/// Output entries of empty rows are left unchanged. `in` may be `out` if no row reads the unknown
/// of another nonempty row. On a distributed grid it holds this rank's rows, and applying it is
/// collective.
class Operator final : public LinearOperator {
 public:
  using Row = MeshRow;

  Operator() = default;
  explicit Operator(const Rows& rows);

  /// A copy with `change` applied to each distinct row.
  [[nodiscard]] Operator transformed(const std::function<void(Row&)>& change) const;

  /// Calls visit(index of the row, index that its offsets count from, row).
  void for_each_row(
      const std::function<void(std::ptrdiff_t, std::ptrdiff_t, const Row&)>& visit) const;

  /// Updates the ghost entries that the rows read. Applying the operator does this automatically.
  void refresh_halo(const Vector& in) const {
    if (halo_) halo_->refresh(in);
  }

  /// A plain loop, in full precision and on one rank.
  void add_transposed(double scale, const Vector& in, Vector& out) const override;

  [[nodiscard]] std::size_t nonzeros() const { return nonzeros_; }

 private:
  void update(const Vector& in, Vector& out, double scale, const Vector* base,
              double keep) const override;

  /// The row indices of a bundle, and their output positions relative to the first row.
  using Members = std::pair<std::vector<int>, std::vector<std::ptrdiff_t>>;
  struct Plan {
    std::vector<MeshLine> lines;
    std::vector<std::vector<TileRun>> row_runs;     // of each pattern, in the order of a vector
    std::vector<std::vector<TileRun>> bundle_runs;  // the same work, grouped into bundles
    std::vector<Members> members;                   // of each bundle
    std::vector<std::size_t> parts;  // first lines of parts of equal work, for the threads
    std::size_t work = 0;
    std::ptrdiff_t out_ahead = 0, in_ahead = 0;  // as in LineUpdate
  };
  /// The plan, with its indices scaled for a batch.
  struct BatchPlan {
    std::once_flag is_made;
    std::vector<MeshLine> lines;
    std::vector<std::vector<TileRun>> runs;
    std::vector<Bundle> bundles;
  };
  class Compiler;
  [[nodiscard]] const BatchPlan& batch_plan() const;
  void make_bundles();

  std::vector<Row> rows_;
  std::vector<Bundle> bundles_;
  std::shared_ptr<const Plan> plan_;
  std::shared_ptr<BatchPlan> batch_plan_;
  std::shared_ptr<const Halo> halo_;
  int out_step_ = 1;
  int in_step_ = 1;
  std::size_t nonzeros_ = 0;
};

/// A square operator on the given entries of a vector, which must be in ascending order.
SparseMatrix assemble(const Operator& op, std::span<const std::ptrdiff_t> unknowns,
                      std::size_t vector_size);

}  // namespace lfakit::detail
