#include <algorithm>
#include <mutex>

#include "solvers/direct_solver.hpp"
#include "solvers/relaxation/smoother.hpp"
#include "support/linalg/dense.hpp"
#include "support/random.hpp"

namespace lfakit::detail {
namespace {

using Pass = SplittingScheme::Pass;

/// e = omega (D + omega L)^-1 r or omega (D + L)^-1 r
using Correction = std::function<void(const Vector& r, Vector& e)>;
using CorrectionFor = std::function<Correction(double omega)>;

class Substitution {
 public:
  Substitution(const Pass& pass, const Rows& rows, const Operator& triangle)
      : periodic_(rows.out->domain().has_periodic_axis()), units_(natural_units(rows)) {
    const Grid& grid = *rows.out;
    std::vector<Step> by_index(grid.vector_size());
    triangle.for_each_row([&](std::ptrdiff_t out, std::ptrdiff_t in, const Operator::Row& row) {
      by_index[out] = {0, in, &row};
    });
    const Rows reciprocals = inverse_diagonal_rows(rows);
    for (const Site& site : sweep_order(pass, grid)) {
      throw_if_stopped();
      Step step = by_index[grid.index(site)];
      step.out = grid.index(site);
      for (const Entry& entry : *reciprocals.at(site)) step.reciprocal = entry.value;
      step.to_natural = 1 / units_.unknowns[grid.layout()[site.point].field];
      steps_.push_back(step);
    }
  }

  [[nodiscard]] const Units& units() const { return units_; }

  /// A periodic axis has no first unknown. There the sweep is repeated until it closes on itself,
  /// which gives the Gauss-Seidel of the infinite mesh, without a seam. Returns whether it did.
  bool solve(double omega, const Vector& r, Vector& e, int most_laps) const {
    e.set_zero();
    for (int lap = 0; lap < most_laps; ++lap) {
      throw_if_stopped();
      double change = 0;
      double size = 0;
      for (const Step& step : steps_) {
        double sum = r[step.out];
        for (std::size_t k = 0; step.row != nullptr && k < step.row->values.size(); ++k) {
          sum -= step.row->values[k] * e[step.in + step.row->offsets[k]];
        }
        sum *= omega * step.reciprocal;
        change = std::max(change, std::abs(sum - e[step.out]) * step.to_natural);
        size = std::max(size, std::abs(e[step.out] = sum) * step.to_natural);
      }
      if (!periodic_ || (change <= 1e-13 * size && size < 1e100)) return true;
    }
    return false;
  }

 private:
  struct Step {
    std::ptrdiff_t out = 0;
    std::ptrdiff_t in = 0;
    const Operator::Row* row = nullptr;
    double reciprocal = 0;
    double to_natural = 1;  ///< so that every field counts alike in whether the sweep has closed
  };
  bool periodic_;
  Units units_;
  std::vector<Step> steps_;
};

Correction direct_correction(const std::shared_ptr<const DirectSolver>& solver, double omega) {
  return [=](const Vector& r, Vector& e) {
    solver->solve(r, e);
    e.assign(omega, e);
  };
}

/// A factorization of D + share L.
std::shared_ptr<const DirectSolver> factorized(const Pass& pass, const Rows& rows, double share) {
  return std::make_shared<const DirectSolver>(Operator(splitting_rows(pass, rows, share)),
                                              *rows.out);
}

CorrectionFor make_correction(const Pass& pass, const Rows& rows,
                              const std::shared_ptr<std::mutex>& rows_mutex) {
  if (!SplittingScheme::is_sweep(pass)) {
    return [lines = factorized(pass, rows, 1)](double omega) {
      return direct_correction(lines, omega);
    };
  }
  const Grid& grid = *rows.out;
  const auto triangle =
      std::make_shared<const Operator>(filtered_rows(rows, [=, &grid](const Entry& entry) {
        return SplittingScheme::keeps(pass, grid.layout(), entry);
      }));
  const auto substitution = std::make_shared<const Substitution>(pass, rows, *triangle);
  return [=, &grid](double omega) -> Correction {
    if (grid.domain().has_periodic_axis()) {  // with strong convection the laps hardly settle
      Vector probe(grid.vector_size());
      Vector result(grid.vector_size());
      Random random(0);
      const std::vector<double>& units = substitution->units().equations;
      grid.for_each([&](const Site& site, Grid::State) {
        probe[grid.index(site)] = random.uniform() / units[grid.layout()[site.point].field];
      });
      if (!substitution->solve(omega, probe, result, 40)) {
        const std::lock_guard lock(*rows_mutex);
        return direct_correction(factorized(pass, rows, omega), omega);
      }
    }
    return [triangle, substitution, omega](const Vector& r, Vector& e) {
      if (!substitution->solve(omega, r, e, 400)) throw Overflow();
    };
  };
}

}  // namespace

Smoother make_smoother(const SplittingScheme& scheme, const RelaxedRows& relaxed,
                       const Operator& op) {
  const Rows& rows = relaxed.matrix;
  const auto rows_mutex = std::make_shared<std::mutex>();
  std::vector<CorrectionFor> makers;
  makers.reserve(scheme.passes.size());
  for (const Pass& pass : scheme.passes) makers.push_back(make_correction(pass, rows, rows_mutex));
  return [=, &op, size = rows.out->vector_size()](const StepWeights& weights) -> Sweep {
    std::vector<Correction> passes;
    passes.reserve(makers.size());
    for (const CorrectionFor& maker : makers) passes.push_back(maker(weights.omega));
    return [passes, &op, correction = std::make_shared<Vector>(size)](Vector& x, const Vector& b,
                                                                      Vector& r) {
      for (const Correction& pass : passes) {
        if (&pass != &passes.front()) op.residual(b, x, r);
        pass(r, *correction);
        x.add(1, *correction);
      }
    };
  };
}

}  // namespace lfakit::detail
