#include "solvers/null_search.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "assembly/pseudoinverse.hpp"
#include "solvers/krylov/iteration.hpp"
#include "support/linalg/dense.hpp"
#include "support/progress.hpp"
#include "support/random.hpp"

namespace lfakit::detail {
namespace {

/// The rounding error of an assembly in doubles, and of the coarsest level's null vectors, relative
/// to a row's terms.
constexpr double assembly_rounding = 3e-13;

/// Drives K x to zero until `is_null` accepts x. Returns false if x vanishes first, or the residual
/// stalls. It tests often, since FGMRES eventually removes even a vector that is null up to
/// rounding.
bool reaches_null_vector(CycleRunner& cycle, const Vector& row_weights, Vector& x,
                         const std::function<bool()>& is_null) {
  // A random start with entries of size 1 has a component of about 1 along a unit null vector.
  constexpr double vanished = 1e-5;
  constexpr int most_rounds = 24;
  const Vector zero = cycle.levels().make_vector();
  Stopping stopping{.tolerance = 0,
                    .most_iterations = 2 * fgmres_restart,
                    .relative_tolerance = 1e-2,
                    .row_weights = &row_weights};
  for (int round = 0; round < most_rounds; ++round) {
    const History history = fgmres(cycle, zero, x, stopping);
    if (x.norm() < vanished) return false;
    const double residual = history.residuals.back();
    if (residual < 1e-3 * x.norm()) {
      if (is_null()) return true;
      stopping.relative_tolerance = 0.1;
    }
    if (!(residual < 0.5 * history.residuals.front())) break;
  }
  return false;
}

}  // namespace

bool is_null_vector(const Levels& levels, const Csr& matrix, const Vector& x,
                    double entry_rounding) {
  const double rounding = std::max(assembly_rounding, entry_rounding);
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

bool complete_null_space(Levels& levels, const CycleWeights& weights, NullTest test) {
  const ProgressScope silence(nullptr);
  const std::size_t known = levels.null_space().size();
  const Vector row_weights = equilibrating_weights(levels);
  const auto units = levels.field_units();
  const double least_unit = *std::min_element(units.begin(), units.end());
  std::optional<Csr> matrix;
  const double rounding = test == NullTest::to_given_digits ? levels.entry_rounding() : 0;
  try {
    CycleRunner cycle(levels, weights);
    for (std::size_t count = known; count < most_null_vectors; ++count) {
      Random random(0, count);
      Vector x = levels.make_vector();
      levels.for_each_unknown([&](std::ptrdiff_t index, int field) {
        x[index] = random.uniform(-1, 1) * units[field] / least_unit;
      });
      const auto is_null = [&] {
        if (!matrix) matrix = checked_csr(levels.matrix(), "matrix");
        return is_null_vector(levels, *matrix, x, rounding);
      };
      if (!reaches_null_vector(cycle, row_weights, x, is_null)) break;
      levels.add_null_vector(std::move(x));
    }
  } catch (const Unbounded&) {  // NOLINT(bugprone-empty-catch): such a cycle can find none
  }
  const std::size_t found = levels.null_space().size() - known;
  if (found > 0 && rounding > assembly_rounding)
    levels.warnings.push_back(fmt::format(
        "the matrix seems to be rounded to {:.0f} digits, and to that accuracy it has {} more null "
        "vector{}, which the factors leave out; save it with 17 digits to be sure",
        1 - std::log10(rounding), found, found == 1 ? "" : "s"));
  return found > 0;
}

}  // namespace lfakit::detail
