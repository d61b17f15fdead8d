#include "solvers/relaxation/substitution.hpp"
#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <map>
#include <memory>
#include <mutex>
#include <numeric>
#include <tuple>
#include "assembly/pseudoinverse.hpp"
#include "solvers/direct_solver.hpp"
#include "solvers/mesh/operator.hpp"
#include "support/linalg/dense.hpp"
#include "support/linalg/elimination.hpp"
#include "support/linalg/kernels.hpp"
#include "support/random.hpp"

namespace lfakit::detail {
namespace {

/// Solves with one diagonal block, in place.
using BlockSolve = std::function<void(std::span<double>, Order)>;

BlockSolve dense_block_solve(const SparseMatrix& matrix) {
  const int size = static_cast<int>(matrix.row_starts.size()) - 1;
  Blocks dense(1, size, size);
  for (int row = 0; row < size; ++row) {
    for (auto k = matrix.row_starts[row]; k < matrix.row_starts[row + 1]; ++k)
      dense[row][matrix.columns[k]] = matrix.values[k];
  }
  auto inverted = inverse(std::move(dense));
  if (!inverted)
    throw ComputationError(fmt::format(
        "a block of {} unknowns is singular on this mesh; choose another patch or relaxation",
        size));
  return [size, block_inverse = *std::move(inverted)](std::span<double> x, Order order) {
    thread_local std::vector<double> given;
    given.assign(x.begin(), x.end());
    if (order == Order::backward) std::fill(x.begin(), x.end(), 0);
    for (int row = 0; row < size; ++row) {
      if (order == Order::forward)
        x[row] = std::inner_product(given.begin(), given.end(), block_inverse[row], 0.0);
      else
        add_scaled(size, given[row], block_inverse[row], x.data());
    }
  };
}

/// The stopping test for the repeated laps of a periodic sweep: either a lap changes only the last
/// digits, or the change has stagnated at the rounding level of an ill-conditioned block.
class LapConvergence {
 public:
  bool is_reached(double change, double size) {
    constexpr double last_digits = 1e-13;
    constexpr double most_rounding = 1e-6;  // a convergence factor is reported with no more digits
    constexpr int patience = 3;
    stagnant_laps_ = change < least_change_ ? 0 : stagnant_laps_ + 1;
    least_change_ = std::min(least_change_, change);
    return size < 1e100 &&
           change <= (stagnant_laps_ < patience ? last_digits : most_rounding) * size;
  }

 private:
  double least_change_ = INFINITY;
  int stagnant_laps_ = 0;
};

class Substitution {
 public:
  Substitution(const Pass& pass, const Rows& rows)
      : triangle_(part_of(rows, pass, Pass::Relation::earlier)),
        repeats_(pass.is_sequential && rows.out->domain().has_periodic_axis()),
        units_(natural_units(rows)) {
    const Grid& grid = *rows.out;
    const auto keyed = keyed_sites(pass, grid);
    const std::vector<Step> by_index = steps_by_index(triangle_, grid);
    const Rows reciprocals = inverse_diagonal_rows(rows);
    for (const auto& [key, site] : keyed) {
      throw_if_stopped();
      Step& step = steps_.emplace_back(by_index[grid.index(site)]);
      step.out = grid.index(site);
      for (const Entry& entry : *reciprocals.at(site)) step.reciprocal = entry.value;
      step.to_natural = 1 / units_.unknowns[grid.layout()[site.point].field];
    }
    if (!pass.is_pointwise) find_blocks(pass, rows, keyed);
  }

  [[nodiscard]] const Units& units() const { return units_; }
  [[nodiscard]] bool repeats() const { return repeats_; }

  /// A periodic axis has no first unknown. There the substitution is repeated, in laps, until it
  /// converges, which reproduces Gauss-Seidel on the infinite mesh. Returns whether it converged.
  bool solve(double share, const Vector& r, Vector& e, int most_laps, Order order) const {
    e.set_zero();
    Vector rest;  // for the transpose: r - share L^T e
    if (order == Order::backward) (rest = Vector(r.size())).assign(1, r);
    LapConvergence convergence;
    for (int lap = 0; lap < most_laps; ++lap) {
      throw_if_stopped();
      double change = 0;
      double size = 0;
      const auto store = [&](const Step& step, double value) {
        change = std::max(change, std::abs(value - e[step.out]) * step.to_natural);
        size = std::max(size, std::abs(e[step.out] = value) * step.to_natural);
      };
      order == Order::forward ? forward_lap(share, r, e, store)
                              : backward_lap(share, rest, e, store);
      if (!repeats_ || convergence.is_reached(change, size)) return true;
    }
    return false;
  }

 private:
  struct Step {
    /// This unknown's entry of r - share L e.
    [[nodiscard]] double rest(double share, const Vector& r, const Vector& e) const {
      double sum = r[out];
      for (std::size_t k = 0; row != nullptr && k < row->values.size(); ++k)
        sum -= share * row->values[k] * e[in + row->offsets[k]];
      return sum;
    }

    std::ptrdiff_t out = 0;
    std::ptrdiff_t in = 0;
    const Operator::Row* row = nullptr;
    double reciprocal = 0;
    double to_natural = 1;  ///< weights all fields equally in the stopping test
  };

  struct Block {
    std::span<const Step> steps;
    const BlockSolve* solve;
  };

  template <class Store>
  void forward_lap(double share, const Vector& r, const Vector& e, const Store& store) const {
    if (blocks_.empty()) {
      for (const Step& step : steps_) store(step, step.reciprocal * step.rest(share, r, e));
    }
    std::vector<double> values;
    for (const Block& block : blocks_) {
      values.clear();
      for (const Step& step : block.steps) values.push_back(step.rest(share, r, e));
      (*block.solve)(values, Order::forward);
      for (std::size_t k = 0; k < values.size(); ++k) store(block.steps[k], values[k]);
    }
  }

  /// The rows of L are the columns of L^T, so each change of e is subtracted from `rest` at once.
  template <class Store>
  void backward_lap(double share, Vector& rest, const Vector& e, const Store& store) const {
    const auto spread = [&](const Step& step, double value) {
      for (std::size_t k = 0; step.row != nullptr && k < step.row->values.size(); ++k)
        rest[step.in + step.row->offsets[k]] -= share * step.row->values[k] * (value - e[step.out]);
      store(step, value);
    };
    for (auto step = steps_.rbegin(); blocks_.empty() && step != steps_.rend(); ++step)
      spread(*step, step->reciprocal * rest[step->out]);
    std::vector<double> values;
    for (auto block = blocks_.rbegin(); block != blocks_.rend(); ++block) {
      values.clear();
      for (const Step& step : block->steps) values.push_back(rest[step.out]);
      (*block->solve)(values, Order::backward);
      for (std::size_t k = 0; k < values.size(); ++k) spread(block->steps[k], values[k]);
    }
  }

  static Operator part_of(const Rows& rows, const Pass& pass, Pass::Relation relation) {
    return Operator(
        filtered_rows(rows, [&](const Entry& entry) { return pass.relation(entry) == relation; }));
  }

  static std::vector<Step> steps_by_index(const Operator& op, const Grid& grid) {
    std::vector<Step> steps(grid.vector_size());
    op.for_each_row([&](std::ptrdiff_t out, std::ptrdiff_t in, const Operator::Row& row) {
      steps[out] = {out, in, &row};
    });
    return steps;
  }

  /// Equal blocks share one factorization.
  void find_blocks(const Pass& pass, const Rows& rows,
                   const std::vector<std::pair<Pass::Key, Site>>& keyed) {
    const Grid& grid = *rows.out;
    const Operator inside = part_of(rows, pass, Pass::Relation::same_block);
    const std::vector<Step> by_index = steps_by_index(inside, grid);
    std::vector<std::ptrdiff_t> turns(grid.vector_size(), -1);
    for (std::ptrdiff_t turn = 0; turn < std::ssize(steps_); ++turn) turns[steps_[turn].out] = turn;
    for (std::ptrdiff_t first = 0, last = 0; first < std::ssize(keyed); first = last) {
      throw_if_stopped();
      SparseMatrix matrix;
      std::vector<Site> sites;
      for (; last < std::ssize(keyed) && keyed[last].first == keyed[first].first; ++last) {
        const Step& block_row = by_index[steps_[last].out];
        Stencil entries;
        for (std::size_t k = 0; block_row.row != nullptr && k < block_row.row->values.size(); ++k) {
          if (const auto turn = turns[block_row.in + block_row.row->offsets[k]]; turn >= 0)
            entries.push_back(
                {.column = static_cast<int>(turn - first), .value = block_row.row->values[k]});
        }
        for (const Entry& entry : merged(std::move(entries))) {
          matrix.columns.push_back(entry.column);
          matrix.values.push_back(entry.value);
        }
        matrix.row_starts.push_back(std::ssize(matrix.values));
        sites.push_back(keyed[last].second);
      }
      BlockSolve& solve = solves_[{matrix.row_starts, matrix.columns, matrix.values}];
      if (!solve && volume(pass.tile_steps) != 0) solve = dense_block_solve(matrix);
      if (!solve)
        solve = [line = Pseudoinverse(matrix, sites, grid)](std::span<double> x, Order order) {
          line.apply(x, order);
        };
      blocks_.push_back({std::span(steps_).subspan(first, last - first), &solve});
    }
  }

  Operator triangle_;
  bool repeats_;
  Units units_;
  std::vector<Step> steps_;
  std::vector<Block> blocks_;  // empty if every block is a single unknown
  std::map<std::tuple<std::vector<std::int64_t>, std::vector<std::int64_t>, std::vector<double>>,
           BlockSolve>
      solves_;
};

/// Tests on a random right-hand side whether the laps converge quickly. With strong convection they
/// do not.
bool laps_converge_quickly(const Substitution& substitution, const Grid& grid, double share) {
  Vector probe(grid.vector_size());
  Vector result(grid.vector_size());
  Random random(0);
  grid.for_each([&](const Site& site, Grid::State) {
    probe[grid.index(site)] =
        random.uniform() / substitution.units().equations[grid.layout()[site.point].field];
  });
  return substitution.solve(share, probe, result, 40, Order::forward);
}

}  // namespace

KernelSetup triangle_kernel(const Pass& pass, const Rows& rows, const Coefficient& share,
                            Order order) {
  const auto substitution = std::make_shared<const Substitution>(pass, rows);
  const auto for_share = [=](double value) -> std::function<void(const Vector&, Vector&)> {
    if (!substitution->repeats() || laps_converge_quickly(*substitution, *rows.out, value)) {
      return [=](const Vector& r, Vector& e) {
        if (!substitution->solve(value, r, e, 400, order)) throw Overflow();
      };
    }
    const std::lock_guard lock(rows_mutex());
    return
        [order, solver = std::make_shared<const DirectSolver>(splitting_rows(pass, rows, value))](
            const Vector& r, Vector& e) {
          e.set_zero();
          solver->solve(r, e, order);
        };
  };
  if (!share.is_constant())
    return [=](const StepWeights& weights) { return solving_kernel(for_share(share(weights))); };
  return [solve = for_share(share({}))](const StepWeights& /*weights*/) {
    return solving_kernel(solve);
  };
}

}  // namespace lfakit::detail
