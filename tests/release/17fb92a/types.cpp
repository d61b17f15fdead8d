// The aggregates and enumerations that release 17fb92a added or extended: the name, type, default
// and position of each member. Members and enumerators may be added at the end.

#include <array>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include <lfakit/lfakit.hpp>
#include <lfakit/method.hpp>
#include <lfakit/relaxation.hpp>
#include <lfakit/supremum.hpp>
#include <lfakit/symbols.hpp>
#include <lfakit/validate.hpp>
#include <lfakit/walls.hpp>

#include "checks.hpp"

namespace {

namespace lf = lfakit;
using std::optional;
using std::string;
using std::vector;
using Ints = vector<int>;
using Reals = vector<double>;
using Names = vector<string>;
using Steps = vector<lf::Step>;
using Points = vector<lf::Vector3>;
using Ends = std::array<double, 2>;
using Entries = vector<std::pair<lf::Vector3, double>>;
template <class Value>
using ByName = std::map<string, Value>;
using Rules = std::map<int, lf::LevelRule>;

template <class... Enum>
constexpr bool count_from_zero(Enum... values) {
  int next = 0;
  return ((static_cast<int>(values) == next++) && ...);
}
using Goal = lf::OptimizeOptions::Goal;
using Band = lf::Frequencies::Part;
using Part = lf::Symbols::Part;
static_assert(count_from_zero(Goal::convergence, Goal::smoothing, Goal::condition, Goal::norm));
static_assert(count_from_zero(Band::all, Band::low, Band::high));
static_assert(count_from_zero(Part::whole, Part::diagonal, Part::lower, Part::upper));
static_assert(count_from_zero(lf::CoarseOperator::galerkin, lf::CoarseOperator::rediscretized,
                              lf::CoarseOperator::averaged));
static_assert(count_from_zero(lf::Side::west, lf::Side::east, lf::Side::south, lf::Side::north,
                              lf::Side::bottom, lf::Side::top));
static_assert(count_from_zero(lf::Boundary::dirichlet, lf::Boundary::neumann,
                              lf::Boundary::periodic));
static_assert(count_from_zero(lf::Solver::fgmres, lf::Solver::stationary, lf::Solver::cg));
static_assert(std::is_same_v<lf::Boundaries, std::map<lf::Side, lf::Boundary>>);
static_assert(std::is_base_of_v<lf::Error, lf::Interrupted>);
static_assert(!std::is_copy_constructible_v<lf::Watch>);

/// A member of the aggregate T, and whether it has the expected default.
template <class T, class Type>
struct Member {
  Type T::*pointer;
  const char* name;
  bool has_default = true;
};

template <class Type, class T>
Member<T, Type> member(Type T::*pointer, const char* name,
                       const std::type_identity_t<Type>& expected) {
  return {pointer, name, T{}.*pointer == expected};
}

/// The default is unset, empty or zero. A nested aggregate has an entry of its own below.
template <class Type, class T>
Member<T, Type> member(Type T::*pointer, const char* name) {
  const Type value = T{}.*pointer;
  if constexpr (requires { value.has_value(); }) return {pointer, name, !value.has_value()};
  if constexpr (requires { value.empty(); }) return {pointer, name, value.empty()};
  if constexpr (std::is_arithmetic_v<Type>) return {pointer, name, value == 0};
  return {pointer, name};
}

/// These are the first members of T, in this order, so initialization by position keeps working.
template <class T, class... Types>
void begins_with(int line, Member<T, Types>... members) {
  static_assert(std::is_aggregate_v<T>);
  const T defaults{};
  const T object{defaults.*members.pointer...};
  std::size_t end = 0;
  const auto check_next = [&]<class Type>(const Member<T, Type>& next) {
    const std::size_t offset = reinterpret_cast<const char*>(&(object.*next.pointer)) -
                               reinterpret_cast<const char*>(&object);
    pin::check(offset >= end && offset - end < alignof(Type), next.name, line);
    pin::check(next.has_default, next.name, line);
    end = offset + sizeof(Type);
  };
  (check_next(members), ...);
}

#define PIN(Aggregate, ...)             \
  {                                     \
    using T = lf::Aggregate;            \
    begins_with(__LINE__, __VA_ARGS__); \
  }
#define M(Type, name, ...) member<Type>(&T::name, #name __VA_OPT__(, ) __VA_ARGS__)
// ../library.cpp pins the type and the default.
#define OLD(name) (Member<T, decltype(T::name)>{&T::name, #name})

void methods() {
  PIN(Step, M(lf::Relax, relax, {}), M(lf::Weight, omega, 1), M(int, sweeps, 1),
      M(lf::Weight, alpha, 1), M(lf::Weight, beta, 1), M(vector<lf::Weight>, polynomial),
      M(string, multiply), M(Names, fields), M(string, through), M(string, restriction),
      M(string, colour), M(Ints, colour_order), M(optional<int>, wall_width), M(string, origin))
  PIN(StencilBlock, M(string, row), M(string, column), M(Entries, entries), M(Ints, order),
      M(optional<lf::Vector3>, at), M(string, origin))
  PIN(AuxiliaryField, M(string, name), M(Points, positions, Points(1)), M(string, wall, "zero"),
      M(string, origin))
  PIN(LevelRule, M(optional<Steps>, pre), M(optional<Steps>, post), M(optional<lf::Weight>, scale),
      M(string, prolongation), M(string, restriction), M(Ints, coarsening),
      M(optional<int>, degree), M(optional<lf::CoarseOperator>, coarse), M(optional<int>, visits),
      M(bool, low_order, true), M(string, origin))
  PIN(Method, M(Steps, pre), M(Steps, post), M(lf::Weights, weights),
      M(optional<lf::Weight>, scale), M(string, prolongation), M(string, restriction),
      M(Rules, levels), M(ByName<vector<lf::StencilBlock>>, operators),
      M(vector<lf::AuxiliaryField>, fields), M(string, name))
  PIN(Cycle, OLD(relaxation), OLD(pre), OLD(post), OLD(gamma), OLD(inner_pre), OLD(inner_post),
      OLD(levels), OLD(shape), OLD(coarse), OLD(coarsening), OLD(coarse_degree),
      M(optional<lf::Relax>, relax), M(optional<lf::Method>, method), M(int, wall_sweeps),
      M(int, wall_width, 2))
}

void analyses() {
  PIN(AnalysisOptions, OLD(grid), OLD(cells), M(bool, condition), M(bool, norm), M(bool, walls),
      M(lf::Boundaries, boundary))
  PIN(Analysis, OLD(factor), OLD(theta), OLD(limit_at_zero), OLD(smoothing_factor),
      OLD(h_ellipticity), OLD(evaluations), OLD(warnings), M(optional<Ends>, eigenvalue_range),
      M(optional<double>, condition_number), M(optional<double>, norm),
      M(optional<lf::WallAnalysis>, walls))
  PIN(WallFactor, M(string, name), M(double, factor), M(Reals, theta), M(int, cells))
  PIN(WallAnalysis, M(double, factor), M(string, limit), M(vector<lf::WallFactor>, parts))
  PIN(Prediction, M(optional<double>, factor), M(int, levels, 2), M(optional<double>, two_grid),
      M(optional<double>, on_mesh), M(Names, warnings), M(optional<lf::WallAnalysis>, walls))
  PIN(Validation, M(lf::Prediction, predicted), M(lf::Measurement, measured), M(string, verdict))
}

void searches() {
  PIN(OptimizeOptions, OLD(search), OLD(goal), OLD(robust), OLD(over), OLD(grid), OLD(cells),
      OLD(check), M(bool, walls), M(lf::Boundaries, boundary))
  PIN(Optimum, OLD(weights), OLD(factor), OLD(smoothing_factor), OLD(robust_factor),
      OLD(worst_constant), OLD(optima), OLD(ranges), OLD(checks), OLD(evaluations),
      OLD(interrupted), OLD(warnings), M(optional<Ends>, eigenvalue_range),
      M(optional<double>, condition_number), M(optional<double>, norm),
      M(optional<lf::WallAnalysis>, walls))
  PIN(SweepPoint, OLD(values), OLD(predicted), OLD(measured), M(Names, warnings))
  PIN(Frequencies, M(int, dimension, 2), M(Band, part, Band::all), M(Ints, coarsening, {2}),
      M(optional<int>, grid))
  PIN(Maximum, M(double, value), M(Reals, theta), M(bool, limit_at_zero), M(Names, warnings))
  PIN(Minimax, M(lf::Weights, weights), M(lf::Maximum, maximum),
      M(vector<lf::LocalOptimum>, optima), M(bool, interrupted))
}

void solvers() {
  PIN(MeshOptions, OLD(problem), OLD(cells), M(Ints, box), M(lf::Boundaries, boundary))
  PIN(MeasureOptions, OLD(problem), OLD(cells), OLD(runs), OLD(tolerance), OLD(seed),
      M(optional<double>, relative_tolerance), M(Ints, box), M(lf::Boundaries, boundary))
  PIN(Measurement, OLD(factor), OLD(asymptotic_factor), OLD(iterations), OLD(fgmres_iterations),
      OLD(residuals), M(Names, warnings))
  PIN(SolveOptions, OLD(problem), OLD(cells), OLD(tolerance), OLD(max_iterations), OLD(fgmres),
      OLD(forcing), OLD(boundary_velocity), M(optional<double>, relative_tolerance), M(Ints, box),
      M(lf::Boundaries, boundary))
  PIN(Flow, OLD(unknowns), OLD(iterations), OLD(converged), OLD(residuals), OLD(setup_seconds),
      OLD(solve_seconds), OLD(dimension), OLD(points), OLD(velocity), OLD(pressure), OLD(cells),
      M(Names, warnings))
  PIN(IterationOptions, M(lf::Solver, solver, lf::Solver::fgmres), M(double, tolerance),
      M(optional<double>, relative_tolerance, 1e-8), M(int, max_iterations, 200))
  PIN(Solution, M(Reals, x), M(int, iterations), M(bool, converged), M(Reals, residuals),
      M(Names, warnings))
}

void matrices() {
  PIN(SparseMatrix, OLD(row_starts), OLD(columns), OLD(values), M(std::int64_t, column_count),
      M(Reals, imaginary))
  PIN(Matrices, M(lf::SparseMatrix, matrix), M(vector<lf::SparseMatrix>, prolongations),
      M(Names, fields))
  PIN(AssembledSystem, OLD(dimension), OLD(matrix), OLD(points), OLD(fields), OLD(prolongation),
      OLD(cell_size), M(Points, coarse_points), M(Names, coarse_fields),
      M(optional<lf::SparseMatrix>, second_prolongation), M(Ints, shape), M(string, interpolation),
      M(string, centred), M(ByName<string>, walls), M(ByName<int>, orders))
  PIN(SystemFiles, M(string, matrix), M(string, coordinates), M(string, fields),
      M(string, prolongation), M(string, coarse_coordinates), M(string, coarse_fields),
      M(string, second_prolongation))
  PIN(Assumption, M(string, topic), M(string, text), M(bool, is_guess))
}

}  // namespace

int main() { return pin::run({methods, analyses, searches, solvers, matrices}); }
