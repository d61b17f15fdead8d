#include "solvers/null_search.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "domain/pseudoinverse.hpp"
#include "solvers/krylov/iteration.hpp"
#include "support/linalg/dense.hpp"
#include "support/progress.hpp"
#include "support/random.hpp"

namespace lfakit::detail {
namespace {

/// Drives K x to zero for as long as that goes well. Returns false if x vanishes with it.
bool outlasts_its_residual(CycleRunner& cycle, const Vector& row_weights, Vector& x) {
  // A null vector has a share of about 1 in a start whose entries are of that size.
  constexpr double vanished = 1e-5;
  constexpr int most_rounds = 12;
  const Vector zero = cycle.levels().make_vector();
  const Stopping stopping{.tolerance = 0,
                          .most_iterations = 2 * fgmres_restart,
                          .relative_tolerance = 1e-4,
                          .row_weights = &row_weights};
  for (int round = 0; round < most_rounds; ++round) {
    const History history = fgmres(cycle, zero, x, stopping);
    if (x.norm() < vanished) return false;
    if (!(history.residuals.back() < 0.1 * history.residuals.front())) break;
  }
  return true;
}

}  // namespace

bool is_null_vector(const Levels& levels, const Csr& matrix, const Vector& x) {
  constexpr double rounding = 3e-13;  // of an assembly, and of the coarsest level's null vectors
  const auto field_units = levels.field_units();
  std::vector<double> values;
  std::vector<double> units;
  double largest = 0;
  levels.for_each_unknown([&](std::ptrdiff_t index, int field) {
    values.push_back(x[index]);
    units.push_back(field_units[field]);
    largest = std::max(largest, std::abs(x[index]) / field_units[field]);
  });
  for (int row = 0; row < matrix.height(); ++row) {
    double sum = 0;
    double magnitude = 0;
    matrix.for_each_in(row, [&](int column, double value) {
      sum += value * values[column];
      magnitude += std::abs(value) * largest * units[column];
    });
    if (!(std::abs(sum) <= rounding * magnitude)) return false;
  }
  return true;
}

bool complete_null_space(Levels& levels, const CycleWeights& weights) {
  const ProgressScope silence(nullptr);
  const std::size_t known = levels.null_space().size();
  const Vector row_weights = equilibrating_weights(levels);
  const auto units = levels.field_units();
  const double least_unit = *std::min_element(units.begin(), units.end());
  std::optional<Csr> matrix;
  try {
    CycleRunner cycle(levels, weights);
    for (std::size_t count = known; count < most_null_vectors; ++count) {
      Random random(0, count);
      Vector x = levels.make_vector();
      levels.for_each_unknown([&](std::ptrdiff_t index, int field) {
        x[index] = random.uniform(-1, 1) * units[field] / least_unit;
      });
      if (!outlasts_its_residual(cycle, row_weights, x)) break;
      if (!matrix) matrix = checked_csr(levels.matrix(), "matrix");
      if (!is_null_vector(levels, *matrix, x)) break;
      levels.add_null_vector(std::move(x));
    }
  } catch (const Unbounded&) {  // NOLINT(bugprone-empty-catch): such a cycle can find none
  }
  return levels.null_space().size() > known;
}

}  // namespace lfakit::detail
