// Convergence factors of a cycle on a real mesh.
#pragma once

#include <cstdint>

#include "solvers/krylov/iteration.hpp"
#include "support/linalg/arnoldi.hpp"

namespace lfakit::detail {

inline constexpr int most_measured_iterations = 100;
inline constexpr int fgmres_runs = 5;  ///< FGMRES iteration counts hardly vary between runs
inline constexpr int asymptotic_exponent = 3;
inline constexpr int asymptotic_steps = 80;

/// Uniform in [0, 1) at the free unknowns, scaled to norm 1.
Vector random_start(const Levels& levels, std::uint64_t seed, std::uint64_t run);

/// The stopping criterion of the options. If the initial residual already meets the tolerance, the
/// default tolerance is taken as relative, and any other tolerance is an InputError.
Stopping stopping_of(const MeasureOptions& options, double first_residual);
Stopping stopping_of(const MeasureOptions& options, const Levels& levels, const Vector& start);

struct Runs {
  std::vector<History> histories;
  std::vector<std::string> warnings{};
};

/// Checks the runs, and adds warnings if they say little about the convergence rate.
Runs judged(std::vector<History> histories, const MeasureOptions& options);

/// From random starts, with a zero right-hand side.
Runs stationary_runs(const Levels& levels, const CycleWeights& weights,
                     const MeasureOptions& options);

/// exp(slope) of one least-squares line through the last ten log residuals of all the runs.
double fitted_factor(const std::vector<History>& runs);

/// Unset if the median run did not converge.
std::optional<int> median_iterations(const std::vector<History>& runs);

/// Applies `asymptotic_exponent` iterations to an error, given at the free unknowns, and projects
/// out the null space.
class CubedIteration {
 public:
  /// The cycle must outlive this object.
  explicit CubedIteration(CycleRunner& cycle);

  [[nodiscard]] std::size_t size() const { return indices_.size(); }
  /// `out` may be `in`.
  void operator()(const double* in, double* out);

 private:
  CycleRunner* cycle_;
  std::vector<std::ptrdiff_t> indices_;
  std::vector<double> scales_;
  Vector x_;
};

/// The spectral radius of the iteration on the complement of its null space, by at most `steps`
/// steps of Arnoldi's method on the cube of the iteration. If the cube amplifies some error a
/// millionfold, as it can on a nearly singular matrix, rounding would dominate Arnoldi's result.
/// Then the power method is used, with a warning.
double asymptotic_factor(CycleRunner& cycle, std::uint64_t seed, int steps = asymptotic_steps,
                         std::vector<std::string>* warnings = nullptr);

/// The same for any solver, given the map of `asymptotic_exponent` iterations.
double asymptotic_factor(std::size_t size, const LinearMap& iterations, ArnoldiOptions options,
                         std::vector<std::string>* warnings = nullptr);

/// The number of finest-level vectors that `measure` holds at once.
double vectors_to_measure();

/// Checks the options that do not concern the mesh.
void check_measure_options(const MeasureOptions& options);

Measurement measure(const Levels& levels, const CycleWeights& weights,
                    const MeasureOptions& options, int arnoldi_steps = asymptotic_steps);

}  // namespace lfakit::detail
