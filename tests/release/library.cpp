// A program written against release 0.1.0, which uses all of its public headers but petsc.hpp.
// Members, enumerators, alternatives and overloads may be added, so nothing here counts them.

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <complex>
#include <cstdint>
#include <cstdio>
#include <fstream>
#include <functional>
#include <iterator>
#include <map>
#include <numbers>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <variant>
#include <vector>

#include <lfakit/analysis.hpp>
#include <lfakit/cycle.hpp>
#include <lfakit/error.hpp>
#include <lfakit/import.hpp>
#include <lfakit/lfakit.hpp>
#include <lfakit/matrix.hpp>
#include <lfakit/model.hpp>
#include <lfakit/optimize.hpp>
#include <lfakit/runtime.hpp>
#include <lfakit/solver.hpp>

namespace {

// Qualified throughout: a name that a later release adds must not collide with one of these.
namespace lf = lfakit;
using Ints = std::vector<int>;
using Reals = std::vector<double>;
using Names = std::vector<std::string>;
using Indices = std::vector<std::int64_t>;
using Complexes = std::vector<std::complex<double>>;
using Points = std::vector<lf::Vector3>;
using Constants = std::map<std::string, double>;
using Direction = lf::GaussSeidel::Direction;
using Kind = lf::Chebyshev::Kind;

constexpr double pi = std::numbers::pi;
constexpr double searched = 1e-4;  // a supremum, as opposed to the value at given frequencies
int failures = 0;

void check(bool holds, const char* text, int line) {
  if (holds) return;
  std::fprintf(stderr, "library.cpp:%d: %s\n", line, text);
  ++failures;
}

void check_near(double value, double expected, double tolerance, const char* text, int line) {
  if (std::abs(value - expected) <= tolerance) return;
  std::fprintf(stderr, "library.cpp:%d: %s is %.10g, not %.10g\n", line, text, value, expected);
  ++failures;
}

/// Equal, and of the very same type.
template <class A, class B>
bool is(const A& value, const B& expected) {
  static_assert(std::is_same_v<A, B>);
  return value == expected;
}

template <class T>
bool unset(const std::optional<T>& value) {
  return !value.has_value();
}

template <class Expected, class Call>
bool throws(const Call& call) {
  try {
    call();
  } catch (const Expected&) {
    return true;
  }
  return false;
}

#define CHECK(...) check((__VA_ARGS__), #__VA_ARGS__, __LINE__)
#define NEAR(value, expected, tolerance) check_near(value, expected, tolerance, #value, __LINE__)

lf::Model poisson(int dimension = 2) { return lf::load_model("poisson", {.dimension = dimension}); }

/// Two Jacobi sweeps with this weight give a factor of 0.6^2 for Poisson in 2D.
lf::Weights damped() { return {{"omega0", 0.8}}; }

double factor(const lf::Model& model, const lf::Cycle& cycle, const lf::Weights& weights = {}) {
  return lf::analyze(model, cycle, weights).factor;
}

// Each aggregate is made three ways: by default, by position and by name.

void relaxation_aggregates() {
  static_assert(lf::exact == -1);
  CHECK(is(lf::BlockJacobi{}.block, Ints{2}));
  CHECK(lf::BlockJacobi{{3, 1}}.block == lf::BlockJacobi{.block = {3, 1}}.block);
  CHECK(is(lf::LineJacobi{}.axes, Ints{0}));
  CHECK(lf::LineJacobi{{1, 0}}.axes == lf::LineJacobi{.axes = {1, 0}}.axes);
  CHECK(is(lf::GaussSeidel{}.direction, Direction::forward));
  CHECK(lf::GaussSeidel{Direction::backward}.direction ==
        lf::GaussSeidel{.direction = Direction::backward}.direction);
  const lf::Chebyshev plain;
  CHECK(is(plain.order, 2) && is(plain.kind, Kind::first) && is(plain.lower, 0.1) &&
        is(plain.upper, 1.0));
  for (const auto& x :
       {lf::Chebyshev{3, Kind::fourth, 0.2, 1.1},
        lf::Chebyshev{.order = 3, .kind = Kind::fourth, .lower = 0.2, .upper = 1.1}})
    CHECK(x.order == 3 && x.kind == Kind::fourth && x.lower == 0.2 && x.upper == 1.1);
  CHECK(is(lf::Vanka{}.patch, std::string()));
  CHECK(lf::Vanka{"cell"}.patch == lf::Vanka{.patch = "cell"}.patch);
  CHECK(is(lf::ColouredVanka{}.patch, std::string()) && is(lf::ColouredVanka{}.colours, 2));
  for (const auto& x :
       {lf::ColouredVanka{"cell", 3}, lf::ColouredVanka{.patch = "cell", .colours = 3}})
    CHECK(x.patch == "cell" && x.colours == 3);
  CHECK(is(lf::BraessSarazin{}.schur_sweeps, 1) && is(lf::Uzawa{}.schur_sweeps, 1));
  CHECK(lf::BraessSarazin{2}.schur_sweeps == lf::BraessSarazin{.schur_sweeps = 2}.schur_sweeps);
  CHECK(lf::Uzawa{2}.schur_sweeps == lf::Uzawa{.schur_sweeps = 2}.schur_sweeps);

  const std::vector<lf::Relaxation> in_order{
      lf::Jacobi{},        lf::CollectiveJacobi{}, lf::BlockJacobi{}, lf::LineJacobi{},
      lf::GaussSeidel{},   lf::RedBlack{},         lf::Chebyshev{},   lf::Vanka{},
      lf::ColouredVanka{}, lf::BraessSarazin{},    lf::Uzawa{}};
  for (std::size_t i = 0; i < in_order.size(); ++i) CHECK(in_order[i].index() == i);
  CHECK(std::holds_alternative<lf::Jacobi>(lf::Relaxation{}));
}

template <class... Enum>
constexpr bool count_from_zero(Enum... values) {
  int next = 0;
  return ((static_cast<int>(values) == next++) && ...);
}
static_assert(count_from_zero(Direction::forward, Direction::backward, Direction::symmetric));
static_assert(count_from_zero(Kind::first, Kind::fourth));
static_assert(count_from_zero(lf::Shape::V, lf::Shape::W, lf::Shape::F));
static_assert(count_from_zero(lf::CoarseOperator::galerkin, lf::CoarseOperator::rediscretized));
static_assert(count_from_zero(lf::Problem::dirichlet, lf::Problem::periodic, lf::Problem::step,
                              lf::Problem::cavity));
static_assert(count_from_zero(lf::OptimizeOptions::Goal::convergence,
                              lf::OptimizeOptions::Goal::smoothing));
static_assert(count_from_zero(lf::TuneOptions::Goal::asymptotic_factor,
                              lf::TuneOptions::Goal::fgmres_iterations));
static_assert(std::is_same_v<lf::Weights, Constants>);
static_assert(std::is_same_v<lf::Vector3, std::array<double, 3>>);
static_assert(std::is_same_v<lf::VectorField, std::function<lf::Vector3(const lf::Vector3&)>>);

void model_aggregates() {
  {
    const lf::ModelOptions d{};
    CHECK(unset<int>(d.dimension) && unset<int>(d.degree) && is(d.constants, Constants{}));
    CHECK(is(d.stretch, Reals{}));
    const lf::ModelOptions by_position{3, 4, {{"eps", 2}}, {1, 2}};
    const lf::ModelOptions by_name{
        .dimension = 3, .degree = 4, .constants = {{"eps", 2}}, .stretch = {1, 2}};
    for (const auto& x : {by_position, by_name}) {
      CHECK(x.dimension == 3 && x.degree == 4 && x.constants == Constants{{"eps", 2}} &&
            x.stretch == Reals{1, 2});
    }
  }
  {
    const lf::Cycle d{};
    CHECK(unset<lf::Relaxation>(d.relaxation) && is(d.pre, 1) && is(d.post, 1));
    CHECK(is(d.gamma, 1) && is(d.inner_pre, 1) && is(d.inner_post, 1));
    CHECK(is(d.levels, 2) && is(d.shape, lf::Shape::V) && unset<lf::CoarseOperator>(d.coarse));
    CHECK(is(d.coarsening, Ints{}) && unset<int>(d.coarse_degree));
    const lf::Cycle by_position{
        lf::Uzawa{}, 2, 3, 4, 5, 6, 7, lf::Shape::F, lf::CoarseOperator::rediscretized, {2, 1}, 8};
    const lf::Cycle by_name{.relaxation = lf::Uzawa{},
                            .pre = 2,
                            .post = 3,
                            .gamma = 4,
                            .inner_pre = 5,
                            .inner_post = 6,
                            .levels = 7,
                            .shape = lf::Shape::F,
                            .coarse = lf::CoarseOperator::rediscretized,
                            .coarsening = {2, 1},
                            .coarse_degree = 8};
    for (const auto& x : {by_position, by_name}) {
      CHECK(x.relaxation && std::holds_alternative<lf::Uzawa>(*x.relaxation) && x.pre == 2 &&
            x.post == 3 && x.gamma == 4);
      CHECK(x.inner_pre == 5 && x.inner_post == 6 && x.levels == 7 && x.shape == lf::Shape::F);
      CHECK(x.coarse == lf::CoarseOperator::rediscretized && x.coarsening == Ints{2, 1} &&
            x.coarse_degree == 8);
    }
  }
  {
    const lf::AnalysisOptions d{};
    CHECK(unset<int>(d.grid) && is(d.cells, 64));
    const lf::AnalysisOptions by_position{8, 16};
    const lf::AnalysisOptions by_name{.grid = 8, .cells = 16};
    for (const auto& x : {by_position, by_name}) {
      CHECK(x.grid == 8 && x.cells == 16);
    }
  }
  {
    const lf::Analysis d{};
    CHECK(is(d.factor, 0.0) && is(d.theta, Reals{}) && is(d.limit_at_zero, false));
    CHECK(unset<double>(d.smoothing_factor) && unset<double>(d.h_ellipticity) &&
          is(d.evaluations, std::size_t{0}));
    CHECK(is(d.warnings, Names{}));
    const lf::Analysis by_position{0.5, {1, 2}, true, 0.6, 0.7, 9, {"w"}};
    const lf::Analysis by_name{.factor = 0.5,
                               .theta = {1, 2},
                               .limit_at_zero = true,
                               .smoothing_factor = 0.6,
                               .h_ellipticity = 0.7,
                               .evaluations = 9,
                               .warnings = {"w"}};
    for (const auto& x : {by_position, by_name}) {
      CHECK(x.factor == 0.5 && x.theta == Reals{1, 2} && x.limit_at_zero &&
            x.smoothing_factor == 0.6);
      CHECK(x.h_ellipticity == 0.7 && x.evaluations == 9 && x.warnings == Names{"w"});
    }
  }
  {
    const lf::Symbol d{};
    CHECK(is(d.size, 0) && is(d.values, Complexes{}));
    const lf::Symbol by_position{1, {{2, 3}}};
    const lf::Symbol by_name{.size = 1, .values = {{2, 3}}};
    for (const auto& x : {by_position, by_name}) {
      CHECK(x.size == 1 && x.values == Complexes{{2, 3}});
    }
  }
  {
    const lf::SparseMatrix d{};
    CHECK(is(d.row_starts, Indices{0}) && is(d.columns, Indices{}) && is(d.values, Reals{}));
    const lf::SparseMatrix by_position{{0, 2}, {3, 4}, {5, 6}};
    const lf::SparseMatrix by_name{.row_starts = {0, 2}, .columns = {3, 4}, .values = {5, 6}};
    for (const auto& x : {by_position, by_name}) {
      CHECK(x.row_starts == Indices{0, 2} && x.columns == Indices{3, 4} && x.values == Reals{5, 6});
    }
  }
  {
    const lf::AssembledSystem d{};
    CHECK(is(d.dimension, 2) && d.matrix.values.empty() && is(d.points, Points{}));
    CHECK(is(d.fields, Names{}) && unset<lf::SparseMatrix>(d.prolongation) &&
          is(d.cell_size, Reals{}));
    const lf::AssembledSystem by_position{
        3, lf::SparseMatrix{.values = {4}}, {{1, 2, 3}}, {"u"}, lf::SparseMatrix{}, {5, 6}};
    const lf::AssembledSystem by_name{.dimension = 3,
                                      .matrix = lf::SparseMatrix{.values = {4}},
                                      .points = {{1, 2, 3}},
                                      .fields = {"u"},
                                      .prolongation = lf::SparseMatrix{},
                                      .cell_size = {5, 6}};
    for (const auto& x : {by_position, by_name}) {
      CHECK(x.dimension == 3 && x.matrix.values == Reals{4} && x.points == Points{{1, 2, 3}} &&
            x.fields == Names{"u"});
      CHECK(x.prolongation.has_value() && x.cell_size == Reals{5, 6});
    }
  }
}

void solver_aggregates() {
  const lf::VectorField same = [](const lf::Vector3& x) { return x; };
  const lf::VectorField zero = [](const lf::Vector3&) { return lf::Vector3{}; };
  {
    const lf::MeasureOptions d{};
    CHECK(is(d.problem, lf::Problem::dirichlet) && is(d.cells, 64) && is(d.runs, 100));
    CHECK(is(d.tolerance, 1e-10) && is(d.seed, std::uint64_t{1}));
    const lf::MeasureOptions by_position{lf::Problem::step, 16, 3, 0.5, 7};
    const lf::MeasureOptions by_name{
        .problem = lf::Problem::step, .cells = 16, .runs = 3, .tolerance = 0.5, .seed = 7};
    for (const auto& x : {by_position, by_name}) {
      CHECK(x.problem == lf::Problem::step && x.cells == 16 && x.runs == 3 && x.tolerance == 0.5);
      CHECK(x.seed == 7);
    }
  }
  {
    const lf::Measurement d{};
    CHECK(is(d.factor, 0.0) && is(d.asymptotic_factor, 0.0) && unset<int>(d.iterations));
    CHECK(unset<int>(d.fgmres_iterations) && is(d.residuals, Reals{}));
    const lf::Measurement by_position{0.5, 0.6, 7, 8, {1, 2}};
    const lf::Measurement by_name{.factor = 0.5,
                                  .asymptotic_factor = 0.6,
                                  .iterations = 7,
                                  .fgmres_iterations = 8,
                                  .residuals = {1, 2}};
    for (const auto& x : {by_position, by_name}) {
      CHECK(x.factor == 0.5 && x.asymptotic_factor == 0.6 && x.iterations == 7 &&
            x.fgmres_iterations == 8);
      CHECK(x.residuals == Reals{1, 2});
    }
  }
  {
    const lf::SolveOptions d{};
    CHECK(is(d.problem, lf::Problem::step) && is(d.cells, 64) && is(d.tolerance, 1e-10));
    CHECK(is(d.max_iterations, 200) && is(d.fgmres, true) && !d.forcing);
    CHECK(!d.boundary_velocity);
    const lf::SolveOptions by_position{lf::Problem::cavity, 16, 0.5, 7, false, same, zero};
    const lf::SolveOptions by_name{.problem = lf::Problem::cavity,
                                   .cells = 16,
                                   .tolerance = 0.5,
                                   .max_iterations = 7,
                                   .fgmres = false,
                                   .forcing = same,
                                   .boundary_velocity = zero};
    for (const auto& x : {by_position, by_name}) {
      CHECK(x.problem == lf::Problem::cavity && x.cells == 16 && x.tolerance == 0.5 &&
            x.max_iterations == 7);
      CHECK(!x.fgmres && x.forcing({1, 0, 0})[0] == 1 && x.boundary_velocity({1, 0, 0})[0] == 0);
    }
  }
  {
    const lf::Flow d{};
    CHECK(is(d.unknowns, std::size_t{0}) && is(d.iterations, 0) && is(d.converged, false));
    CHECK(is(d.residuals, Reals{}) && is(d.setup_seconds, 0.0) && is(d.solve_seconds, 0.0));
    CHECK(is(d.dimension, 2) && is(d.points, Points{}) && is(d.velocity, Points{}));
    CHECK(is(d.pressure, Reals{}) && is(d.cells, Ints{}));
    const lf::Flow by_position{9, 8,           true,        {1, 2}, 0.5,   0.6,
                               3, {{1, 2, 3}}, {{4, 5, 6}}, {3, 4}, {5, 6}};
    const lf::Flow by_name{.unknowns = 9,
                           .iterations = 8,
                           .converged = true,
                           .residuals = {1, 2},
                           .setup_seconds = 0.5,
                           .solve_seconds = 0.6,
                           .dimension = 3,
                           .points = {{1, 2, 3}},
                           .velocity = {{4, 5, 6}},
                           .pressure = {3, 4},
                           .cells = {5, 6}};
    for (const auto& x : {by_position, by_name}) {
      CHECK(x.unknowns == 9 && x.iterations == 8 && x.converged && x.residuals == Reals{1, 2});
      CHECK(x.setup_seconds == 0.5 && x.solve_seconds == 0.6 && x.dimension == 3 &&
            x.points == Points{{1, 2, 3}});
      CHECK(x.velocity == Points{{4, 5, 6}} && x.pressure == Reals{3, 4} && x.cells == Ints{5, 6});
    }
  }
  {
    const lf::MeshOptions d{};
    CHECK(is(d.problem, lf::Problem::dirichlet) && is(d.cells, 64));
    const lf::MeshOptions by_position{lf::Problem::step, 16};
    const lf::MeshOptions by_name{.problem = lf::Problem::step, .cells = 16};
    for (const auto& x : {by_position, by_name}) {
      CHECK(x.problem == lf::Problem::step && x.cells == 16);
    }
  }
}

void optimizer_aggregates() {
  const auto report = [](const std::string&) {};
  const auto stop = [] { return true; };
  {
    const lf::Interval d{};
    CHECK(is(d.low, 0.05) && is(d.high, 2.5));
    const lf::Interval by_position{1, 2};
    const lf::Interval by_name{.low = 1, .high = 2};
    for (const auto& x : {by_position, by_name}) {
      CHECK(x.low == 1 && x.high == 2);
    }
  }
  {
    const lf::Search d{};
    CHECK(is(d.fixed, lf::Weights{}) && d.bounds.empty() && is(d.per_level, false));
    CHECK(is(d.start, lf::Weights{}) && unset<int>(d.starts) && is(d.seed, std::uint64_t{1}));
    CHECK(unset<double>(d.time_limit) && !d.stop && !d.progress);
    const lf::Search by_position{
        {{"tau", 2}}, {{"tau", lf::Interval{1, 2}}}, true, {{"tau", 3}}, 4, 7, 0.5, stop, report};
    const lf::Search by_name{.fixed = {{"tau", 2}},
                             .bounds = {{"tau", lf::Interval{1, 2}}},
                             .per_level = true,
                             .start = {{"tau", 3}},
                             .starts = 4,
                             .seed = 7,
                             .time_limit = 0.5,
                             .stop = stop,
                             .progress = report};
    for (const auto& x : {by_position, by_name}) {
      CHECK(x.fixed == lf::Weights{{"tau", 2}} && x.bounds.at("tau").high == 2 && x.per_level &&
            x.start == lf::Weights{{"tau", 3}});
      CHECK(x.starts == 4 && x.seed == 7 && x.time_limit == 0.5 && x.stop());
      CHECK(x.progress != nullptr);
    }
  }
  {
    const lf::Range d{};
    CHECK(is(d.name, std::string()) && is(d.low, 0.0) && is(d.high, 1.0));
    CHECK(is(d.count, 5));
    const lf::Range by_position{"eps", 2, 3, 4};
    const lf::Range by_name{.name = "eps", .low = 2, .high = 3, .count = 4};
    for (const auto& x : {by_position, by_name}) {
      CHECK(x.name == "eps" && x.low == 2 && x.high == 3 && x.count == 4);
    }
  }
  {
    const lf::OptimizeOptions d{};
    CHECK(d.search.seed == 1 && is(d.goal, lf::OptimizeOptions::Goal::convergence) &&
          is(d.robust, 0.0));
    CHECK(unset<lf::Range>(d.over) && unset<int>(d.grid) && is(d.cells, 64));
    CHECK(is(d.check, true));
    const lf::OptimizeOptions by_position{lf::Search{.seed = 7},
                                          lf::OptimizeOptions::Goal::smoothing,
                                          0.5,
                                          lf::Range{"eps"},
                                          8,
                                          16,
                                          false};
    const lf::OptimizeOptions by_name{.search = lf::Search{.seed = 7},
                                      .goal = lf::OptimizeOptions::Goal::smoothing,
                                      .robust = 0.5,
                                      .over = lf::Range{"eps"},
                                      .grid = 8,
                                      .cells = 16,
                                      .check = false};
    for (const auto& x : {by_position, by_name}) {
      CHECK(x.search.seed == 7 && x.goal == lf::OptimizeOptions::Goal::smoothing &&
            x.robust == 0.5 && x.over && x.over->name == "eps");
      CHECK(x.grid == 8 && x.cells == 16 && !x.check);
    }
  }
  {
    const lf::LocalOptimum d{};
    CHECK(is(d.weights, lf::Weights{}) && is(d.factor, 0.0));
    const lf::LocalOptimum by_position{{{"tau", 2}}, 0.5};
    const lf::LocalOptimum by_name{.weights = {{"tau", 2}}, .factor = 0.5};
    for (const auto& x : {by_position, by_name}) {
      CHECK(x.weights == lf::Weights{{"tau", 2}} && x.factor == 0.5);
    }
  }
  {
    const lf::Check d{};
    CHECK(is(d.measured, false) && is(d.problem, lf::Problem::dirichlet) && is(d.cells, 0));
    CHECK(is(d.levels, 2) && is(d.shape, lf::Shape::V) && is(d.factor, 0.0));
    CHECK(is(d.much_worse, false));
    const lf::Check by_position{true, lf::Problem::step, 16, 3, lf::Shape::F, 0.5, false};
    const lf::Check by_name{.measured = true,
                            .problem = lf::Problem::step,
                            .cells = 16,
                            .levels = 3,
                            .shape = lf::Shape::F,
                            .factor = 0.5,
                            .much_worse = false};
    for (const auto& x : {by_position, by_name}) {
      CHECK(x.measured && x.problem == lf::Problem::step && x.cells == 16 && x.levels == 3);
      CHECK(x.shape == lf::Shape::F && x.factor == 0.5 && !x.much_worse);
    }
  }
  {
    const lf::Optimum d{};
    CHECK(is(d.weights, lf::Weights{}) && is(d.factor, 0.0) && unset<double>(d.smoothing_factor));
    CHECK(unset<double>(d.robust_factor) && unset<double>(d.worst_constant) && d.optima.empty());
    CHECK(d.ranges.empty() && d.checks.empty() && is(d.evaluations, std::size_t{0}));
    CHECK(is(d.interrupted, false) && is(d.warnings, Names{}));
    const lf::Optimum by_position{
        {{"tau", 2}},  0.5, 0.6,  0.7,  0.8, {lf::LocalOptimum{}}, {{"tau", lf::Interval{1, 2}}},
        {lf::Check{}}, 9,   true, {"w"}};
    const lf::Optimum by_name{.weights = {{"tau", 2}},
                              .factor = 0.5,
                              .smoothing_factor = 0.6,
                              .robust_factor = 0.7,
                              .worst_constant = 0.8,
                              .optima = {lf::LocalOptimum{}},
                              .ranges = {{"tau", lf::Interval{1, 2}}},
                              .checks = {lf::Check{}},
                              .evaluations = 9,
                              .interrupted = true,
                              .warnings = {"w"}};
    for (const auto& x : {by_position, by_name}) {
      CHECK(x.weights == lf::Weights{{"tau", 2}} && x.factor == 0.5 && x.smoothing_factor == 0.6 &&
            x.robust_factor == 0.7);
      CHECK(x.worst_constant == 0.8 && x.optima.size() == 1 && x.ranges.at("tau").high == 2 &&
            x.checks.size() == 1);
      CHECK(x.evaluations == 9 && x.interrupted && x.warnings == Names{"w"});
    }
  }
  {
    const lf::TuneOptions d{};
    CHECK(d.search.seed == 1 && is(d.goal, lf::TuneOptions::Goal::asymptotic_factor) &&
          d.measure.runs == 100);
    const lf::TuneOptions by_position{lf::Search{.seed = 7},
                                      lf::TuneOptions::Goal::fgmres_iterations,
                                      lf::MeasureOptions{.runs = 3}};
    const lf::TuneOptions by_name{.search = lf::Search{.seed = 7},
                                  .goal = lf::TuneOptions::Goal::fgmres_iterations,
                                  .measure = lf::MeasureOptions{.runs = 3}};
    for (const auto& x : {by_position, by_name}) {
      CHECK(x.search.seed == 7 && x.goal == lf::TuneOptions::Goal::fgmres_iterations &&
            x.measure.runs == 3);
    }
  }
  {
    const lf::Tuning::Finer d{};
    CHECK(is(d.cells, 0) && is(d.levels, 0) && d.measured.factor == 0);
    const lf::Tuning::Finer by_position{16, 3, lf::Measurement{0.5}};
    const lf::Tuning::Finer by_name{.cells = 16, .levels = 3, .measured = lf::Measurement{0.5}};
    for (const auto& x : {by_position, by_name}) {
      CHECK(x.cells == 16 && x.levels == 3 && x.measured.factor == 0.5);
    }
  }
  {
    const lf::Tuning d{};
    CHECK(is(d.weights, lf::Weights{}) && d.measured.factor == 0 &&
          unset<lf::Measurement>(d.given));
    CHECK(unset<lf::Tuning::Finer>(d.finer) && is(d.evaluations, std::size_t{0}) &&
          is(d.interrupted, false));
    CHECK(is(d.warnings, Names{}));
    const lf::Tuning by_position{
        {{"tau", 2}}, lf::Measurement{0.5}, lf::Measurement{0.6}, lf::Tuning::Finer{16}, 9, true,
        {"w"}};
    const lf::Tuning by_name{.weights = {{"tau", 2}},
                             .measured = lf::Measurement{0.5},
                             .given = lf::Measurement{0.6},
                             .finer = lf::Tuning::Finer{16},
                             .evaluations = 9,
                             .interrupted = true,
                             .warnings = {"w"}};
    for (const auto& x : {by_position, by_name}) {
      CHECK(x.weights == lf::Weights{{"tau", 2}} && x.measured.factor == 0.5 && x.given &&
            x.given->factor == 0.6 && x.finer && x.finer->cells == 16);
      CHECK(x.evaluations == 9 && x.interrupted && x.warnings == Names{"w"});
    }
  }
  {
    const lf::RankedCycle d{};
    CHECK(d.cycle.pre == 1 && is(d.weights, lf::Weights{}) && unset<int>(d.iterations));
    CHECK(is(d.seconds, 0.0));
    const lf::RankedCycle by_position{lf::Cycle{.pre = 3}, {{"tau", 2}}, 7, 0.5};
    const lf::RankedCycle by_name{
        .cycle = lf::Cycle{.pre = 3}, .weights = {{"tau", 2}}, .iterations = 7, .seconds = 0.5};
    for (const auto& x : {by_position, by_name}) {
      CHECK(x.cycle.pre == 3 && x.weights == lf::Weights{{"tau", 2}} && x.iterations == 7 &&
            x.seconds == 0.5);
    }
  }
  {
    const lf::SweepOptions d{};
    CHECK(d.axes.empty() && unset<lf::MeasureOptions>(d.measure) && unset<int>(d.grid));
    CHECK(is(d.cells, 64) && !d.progress);
    const lf::SweepOptions by_position{
        {lf::Range{"eps"}}, lf::MeasureOptions{.runs = 3}, 8, 16, report};
    const lf::SweepOptions by_name{.axes = {lf::Range{"eps"}},
                                   .measure = lf::MeasureOptions{.runs = 3},
                                   .grid = 8,
                                   .cells = 16,
                                   .progress = report};
    for (const auto& x : {by_position, by_name}) {
      CHECK(x.axes.at(0).name == "eps" && x.measure && x.measure->runs == 3 && x.grid == 8 &&
            x.cells == 16);
      CHECK(x.progress != nullptr);
    }
  }
  {
    const lf::SweepPoint d{};
    CHECK(is(d.values, Reals{}) && is(d.predicted, 0.0) && unset<double>(d.measured));
    const lf::SweepPoint by_position{{1, 2}, 0.5, 0.6};
    const lf::SweepPoint by_name{.values = {1, 2}, .predicted = 0.5, .measured = 0.6};
    for (const auto& x : {by_position, by_name}) {
      CHECK(x.values == Reals{1, 2} && x.predicted == 0.5 && x.measured == 0.6);
    }
  }
}

void runtime() {
  const std::string_view version = lf::version();
  CHECK(std::count(version.begin(), version.end(), '.') == 2);
  lf::set_threads(2);
  const double on_two = factor(poisson(), {lf::RedBlack{}});
  lf::set_threads(1);
  CHECK(factor(poisson(), {lf::RedBlack{}}) == on_two);
}

void errors() {
  static_assert(std::is_convertible_v<lf::Error*, std::runtime_error*>);
  static_assert(std::is_convertible_v<lf::InputError*, lf::Error*>);
  static_assert(std::is_convertible_v<lf::ComputationError*, lf::Error*>);
  CHECK(std::string(lf::Error("cause").what()) == "cause");
  CHECK(std::string(lf::ComputationError(std::string("cause")).what()) == "cause");
  CHECK(lf::InputError("cause").option().empty());
  const lf::InputError named("levels", "cause");
  CHECK(is(named.option(), std::string("levels")) && std::string(named.what()) == "levels: cause");

  std::string option;
  try {
    factor(poisson(), {.levels = 0});
  } catch (const lf::InputError& error) {
    option = error.option();
  }
  CHECK(option == "levels");
  CHECK(throws<lf::InputError>([] { lf::load_model("no-such-model"); }));
  CHECK(throws<lf::InputError>([] { lf::parse_model("dimension = ", "broken"); }));
  CHECK(throws<lf::InputError>([] { factor(poisson(), {}, {{"no-such-weight", 1}}); }));
  CHECK(throws<lf::ComputationError>([] { factor(poisson(), {}, {{"omega", 1e300}}); }));
}

void models() {
  const Names names = lf::gallery::names();
  for (const char* name : {"stokes", "stokes-q2q1", "stokes-iso", "stokes-mac", "poisson",
                           "convection-diffusion", "poisson-fe", "biharmonic", "elasticity"}) {
    CHECK(std::count(names.begin(), names.end(), name) == 1);
    const lf::Model model = lf::load_model(name);
    CHECK(is(model.name(), std::string(name)) && is(model.dimension(), 2));
  }
  CHECK(is(lf::gallery::stokes().fields(), Names{"ux", "uy", "p"}));
  CHECK(lf::gallery::stokes({.dimension = 3}).fields() == Names{"ux", "uy", "uz", "p"});

  const lf::Model model = poisson();
  lf::Model other = model;
  other = model.with_constant("eps", 0.5);
  CHECK(is(model.constants().at("eps"), 1.0) && other.constants().at("eps") == 0.5);
  static_assert(std::is_same_v<decltype(model.constants()), const Constants&>);
  const double anisotropic = std::pow(1 - 0.8 / 3, 2);
  NEAR(factor(other, {}, damped()), anisotropic, searched);
  NEAR(factor(lf::load_model("poisson", {.constants = {{"eps", 0.5}}}), {}, damped()), anisotropic,
       searched);
  NEAR(factor(lf::load_model("poisson", {.stretch = {1, std::sqrt(2.0)}}), {}, damped()),
       anisotropic, searched);

  const std::string text = other.to_toml();
  NEAR(factor(lf::parse_model(text, "text"), {}, damped()), anisotropic, searched);
  std::ofstream("model.toml") << text;
  NEAR(factor(lf::load_model("model.toml"), {}, damped()), anisotropic, searched);

  constexpr std::string_view own = R"(
    dimension = 1
    constants = { k = 1 }
    fields = [{ name = "u" }]
    stencils = [{ row = "u", column = "u", values = ["-k", "2*k", "-k"] }])";
  const lf::Model parsed = lf::parse_model(own, "own", {.constants = {{"k", 3}}});
  CHECK(parsed.name() == "own" && parsed.dimension() == 1);
  NEAR(lf::operator_symbol(parsed, {pi}).values.at(0).real(), 12, 1e-12);
}

void analysis() {
  const lf::Analysis jacobi = lf::analyze(poisson(), {}, damped());
  NEAR(jacobi.factor, 0.36, searched);
  NEAR(jacobi.smoothing_factor.value_or(-1), 0.6, searched);
  NEAR(jacobi.h_ellipticity.value_or(-1), 0.25, searched);
  CHECK(jacobi.theta.size() == 2 && jacobi.evaluations > 0);
  NEAR(lf::analyze(poisson(), {}, damped(), {.grid = 8}).factor, 0.2906824985, 1e-8);
  const lf::Model flow = lf::load_model("convection-diffusion", {.constants = {{"eps", 0.05}}});
  NEAR(lf::analyze(flow, {}, {}, {.cells = 16}).factor, 0.144466, searched);

  const lf::Model stokes = lf::gallery::stokes();
  const lf::Cycle vanka{lf::Vanka{}, 1, 1, 2};
  const std::optional<lf::Weights> published = lf::published_weights(stokes, vanka);
  CHECK(published == lf::Weights{{"tau", 1.05}, {"omega0", 0.74}, {"omega1", 0.78}});
  CHECK(!lf::published_weights(poisson(), {}));
  const lf::Analysis paper = lf::analyze(stokes, vanka, {});
  NEAR(paper.factor, 0.122021, searched);
  CHECK(paper.limit_at_zero);

  const lf::Symbol laplace = lf::operator_symbol(poisson(), {pi, pi / 2}, 2);
  CHECK(laplace.size == 1);
  NEAR(std::abs(laplace.values.at(0) - 24.0), 0, 1e-12);
  NEAR(lf::operator_symbol(poisson(1), {pi}).values.at(0).real(), 4 * 64 * 64, 1e-8);
  CHECK(lf::operator_symbol(stokes, {0.5, 0.25}).size == 9);
  // In 1D with omega = 2/3 the eigenvalues are 0 and 1/9 at every frequency.
  const lf::Weights two_thirds{{"omega", 2.0 / 3}};
  for (const lf::Symbol& symbol : {lf::cycle_symbol(poisson(1), {}, two_thirds, {0.5}),
                                   lf::cycle_symbol(poisson(1), {}, two_thirds, {0.9}, 8)}) {
    CHECK(symbol.size == 2 && symbol.values.size() == 4);
    NEAR(std::abs(symbol.values.at(0) + symbol.values.at(3) - 1.0 / 9), 0, 1e-12);
  }
}

void cycles() {
  const lf::Model model = poisson();
  const lf::Model stokes = lf::gallery::stokes();
  const lf::Model mac = lf::load_model("stokes-mac");
  const lf::Model quartic = lf::load_model("poisson-fe", {1, 4});
  const lf::Model wind = lf::load_model("convection-diffusion", {.constants = {{"eps", 0.05}}});
  const lf::Weights saddle{{"omega", 0.7}, {"alpha", 1.2}, {"beta", 0.8}};
  const lf::Weights two{{"omega0", 0.65}, {"omega1", 0.1}};
  NEAR(factor(model, {lf::Jacobi{}, 2, 1}, damped()), 0.216, searched);
  NEAR(factor(model, {lf::RedBlack{}}), 2.0 / 27, searched);
  NEAR(factor(lf::load_model("biharmonic"), {lf::CollectiveJacobi{}}, damped()), 0.36, searched);
  NEAR(factor(model, {lf::BlockJacobi{}}, damped()), 0.325083, searched);
  NEAR(factor(model, {lf::BlockJacobi{{2, 1}}}, damped()), 0.36, searched);
  NEAR(factor(wind, {lf::LineJacobi{}}, damped()), 0.36, searched);
  NEAR(factor(wind, {lf::LineJacobi{{0, 1}}}, damped()), 0.120611, searched);
  NEAR(factor(wind, {lf::GaussSeidel{}}), 0.174568, searched);
  NEAR(factor(wind, {lf::GaussSeidel{Direction::backward}}), 0.2315, searched);
  NEAR(factor(wind, {lf::GaussSeidel{Direction::symmetric}}), 0.100668, searched);
  NEAR(factor(model, {lf::Chebyshev{}}), 0.259068, searched);
  NEAR(factor(model, {lf::Chebyshev{3, Kind::first, 0.2, 1.1}}), 0.07716, searched);
  NEAR(factor(model, {lf::Chebyshev{.kind = Kind::fourth}}), 0.12222, searched);
  NEAR(factor(model, {lf::Vanka{"cell"}}, damped()), 0.16, searched);
  NEAR(factor(quartic, {lf::Vanka{"vertex"}}, damped()), 0.2075, searched);
  NEAR(factor(mac, {lf::Vanka{"pressure"}}, damped()), 0.48, searched);
  NEAR(factor(model, {lf::ColouredVanka{}}, damped()), 0.039533, searched);
  NEAR(factor(poisson(1), {lf::ColouredVanka{"cell", 3}}, damped()), 0.006431, searched);
  NEAR(factor(mac, {lf::BraessSarazin{}}, saddle), 0.501736, searched);
  NEAR(factor(stokes, {lf::BraessSarazin{lf::exact}}, saddle), 0.350554, searched);
  NEAR(factor(mac, {lf::Uzawa{2}}, saddle), 0.599394, searched);
  NEAR(factor(stokes, {.gamma = lf::exact}, saddle), 0.199834, searched);
  NEAR(factor(stokes, {.inner_pre = 2, .inner_post = 0}, saddle), 0.68243, searched);
  NEAR(factor(poisson(1), {.levels = 4}, two), 0.722073, searched);
  NEAR(factor(poisson(1), {.levels = 4, .shape = lf::Shape::W}, two), 0.463331, searched);
  NEAR(factor(poisson(1), {.levels = 4, .shape = lf::Shape::F}, two), 0.505362, searched);
  NEAR(factor(model, {.relaxation = lf::RedBlack{}, .coarse = lf::CoarseOperator::galerkin}),
       0.0625, searched);
  NEAR(factor(model, {.coarsening = {3}}, damped()), 0.64, searched);
  NEAR(factor(quartic, {.coarse_degree = 2}, damped()), 0.626606, searched);
}

void importing() {
  constexpr int n = 31;
  lf::AssembledSystem system{.dimension = 1};
  lf::SparseMatrix prolongation;
  const auto add = [](lf::SparseMatrix& matrix, int column, int columns, double value) {
    if (column < 0 || column >= columns) return;
    matrix.columns.push_back(column);
    matrix.values.push_back(value);
  };
  for (int i = 0; i < n; ++i) {
    system.points.push_back({(i + 1.0) / (n + 1), 0, 0});
    for (const int j : {i - 1, i, i + 1}) add(system.matrix, j, n, j == i ? 2 : -1);
    system.matrix.row_starts.push_back(std::ssize(system.matrix.values));
    if (i % 2 == 0) add(prolongation, i / 2 - 1, n / 2, 0.5);
    add(prolongation, i / 2, n / 2, i % 2 == 0 ? 0.5 : 1);
    prolongation.row_starts.push_back(std::ssize(prolongation.values));
  }
  const lf::Model plain = lf::import_model(system);
  CHECK(plain.name() == "imported" && plain.dimension() == 1);
  NEAR(factor(plain, {}, {{"omega", 2.0 / 3}}), 1.0 / 9, searched);

  system.fields.assign(n, "t");
  system.prolongation = prolongation;
  system.cell_size = {1.0 / (n + 1)};
  const lf::Model named = lf::import_model(system, "rod");
  CHECK(named.name() == "rod" && named.fields() == Names{"t"});
  NEAR(factor(named, {}, {{"omega", 2.0 / 3}}), 1.0 / 9, searched);

  system.matrix.values[system.matrix.row_starts[n / 2] + 1] = 5;
  CHECK(throws<lf::InputError>([&] { lf::import_model(system); }));
}

void measuring() {
  CHECK(is(lf::full_depth(poisson(), {}, lf::Problem::dirichlet, 64), 5));
  const lf::Measurement periodic =
      lf::measure(poisson(), {}, damped(), {lf::Problem::periodic, 16, 3, 1e-8, 7});
  NEAR(periodic.asymptotic_factor, 0.36, 2e-3);
  NEAR(periodic.factor, 0.35, 0.02);
  NEAR(periodic.iterations.value_or(-1), 23, 2);
  NEAR(periodic.fgmres_iterations.value_or(-1), 11, 2);
  CHECK(periodic.residuals.size() > 10 && periodic.residuals.back() < 1e-8);
  NEAR(lf::measure(poisson(1), {}, {{"omega", 2.0 / 3}}).asymptotic_factor, 1.0 / 9, 2e-3);
  CHECK(!lf::measure(poisson(), {}, {{"omega", 0.05}}, {.cells = 8, .runs = 1}).iterations);
}

void solving() {
  const lf::Model stokes = lf::gallery::stokes();
  const lf::Flow step = lf::solve(stokes, {.levels = 5, .shape = lf::Shape::W}, {});
  CHECK(step.converged && step.unknowns == 28291 && step.dimension == 2);
  CHECK(std::ssize(step.residuals) == step.iterations + 1 && step.residuals.back() < 1e-10);
  CHECK(step.setup_seconds >= 0 && step.solve_seconds >= 0);

  // u = (y^2, x^2) and p = x - 1/2 lie in the finite-element spaces.
  const lf::VectorField velocity = [](const lf::Vector3& x) {
    return lf::Vector3{x[1] * x[1], x[0] * x[0], 0};
  };
  const lf::VectorField forcing = [](const lf::Vector3&) { return lf::Vector3{-1, -2, 0}; };
  const lf::Flow flow =
      lf::solve(stokes, {}, {}, {lf::Problem::dirichlet, 8, 1e-11, 100, true, forcing, velocity});
  CHECK(flow.converged && flow.unknowns == 659 && flow.points.size() == 289);
  CHECK(flow.cells.size() == 1024 &&
        *std::max_element(flow.cells.begin(), flow.cells.end()) == 288);
  double error = 0;
  for (std::size_t i = 0; i < flow.points.size(); ++i) {
    const lf::Vector3& x = flow.points[i];
    for (int axis = 0; axis < 3; ++axis)
      error += std::abs(flow.velocity.at(i)[axis] - velocity(x)[axis]);
    error += std::abs(flow.pressure.at(i) - (x[0] - 0.5));
  }
  NEAR(error, 0, 1e-5);

  const lf::Flow cut =
      lf::solve(stokes, {}, {},
                {.problem = lf::Problem::cavity, .cells = 8, .max_iterations = 2, .fgmres = false});
  CHECK(!cut.converged && cut.iterations == 2);

  lf::write_vtu(flow, "flow.vtu");
  std::ifstream file("flow.vtu");
  const std::string text(std::istreambuf_iterator<char>(file), {});
  for (const char* word : {"UnstructuredGrid", "velocity", "pressure"})
    CHECK(text.find(word) != std::string::npos);
  CHECK(throws<lf::ComputationError>([&] { lf::write_vtu(flow, "flow.vtu/inside.vtu"); }));
}

void preconditioning() {
  static_assert(std::is_nothrow_move_constructible_v<lf::Multigrid>);
  static_assert(std::is_nothrow_move_assignable_v<lf::Multigrid>);
  lf::Multigrid first(poisson(1), {}, damped());
  CHECK(is(first.size(), std::size_t{63}));
  first = lf::Multigrid(poisson(1), {lf::RedBlack{}}, {}, {lf::Problem::dirichlet, 8});
  lf::Multigrid cycle(std::move(first));
  CHECK(is(cycle.fields(), Ints(7, 0)));
  const std::vector<lf::Vector3> points = cycle.points();
  const lf::SparseMatrix matrix = cycle.matrix();
  CHECK(points.size() == 7 && matrix.row_starts.size() == 8 && matrix.values.size() == 19);

  // In 1D a red-black cycle is a direct solver, and differences are exact for -u'' = 2.
  const Reals b(7, 2.0);
  const Reals x = cycle.apply(b);
  CHECK(x == cycle.apply(std::span<const double>(b)));
  for (std::size_t i = 0; i < points.size(); ++i) {
    NEAR(x.at(i), points[i][0] * (1 - points[i][0]), 1e-12);
    double product = 0;
    for (std::int64_t k = matrix.row_starts.at(i); k < matrix.row_starts.at(i + 1); ++k)
      product += matrix.values.at(k) * x.at(matrix.columns.at(k));
    NEAR(product, 2, 1e-10);
  }
  const Ints fields = lf::Multigrid(lf::gallery::stokes(), {}, {}, {.cells = 8}).fields();
  CHECK(std::count(fields.begin(), fields.end(), 1) == 225);
  CHECK(std::count(fields.begin(), fields.end(), 2) == 81);
}

void optimizing() {
  const lf::Model model = poisson();
  const lf::Optimum best = lf::optimize(model, {});
  NEAR(best.weights.at("omega0"), 0.8, 5e-3);
  NEAR(best.factor, 0.36, 2e-3);
  NEAR(best.smoothing_factor.value_or(-1), 0.6, 2e-3);
  NEAR(best.optima.at(0).factor, 0.36, 2e-3);
  NEAR(best.optima.at(0).weights.at("omega0"), 0.8, 5e-3);
  NEAR(best.ranges.at("omega0").low, 2 * (1 - std::sqrt(0.396)), 0.01);
  NEAR(best.ranges.at("omega0").high, (1 + std::sqrt(0.396)) / 2, 0.01);
  CHECK(!best.robust_factor && !best.worst_constant && !best.interrupted && best.evaluations > 0);
  for (const bool measured : {false, true}) {
    CHECK(std::any_of(best.checks.begin(), best.checks.end(), [&](const lf::Check& x) {
      return x.measured == measured && std::abs(x.factor - 0.36) < 0.05 && !x.much_worse;
    }));
  }

  const lf::Optimum smooth =
      lf::optimize(poisson(1), {}, {.goal = lf::OptimizeOptions::Goal::smoothing, .check = false});
  NEAR(smooth.smoothing_factor.value_or(-1), 1.0 / 3, 2e-3);
  CHECK(smooth.checks.empty());
  NEAR(lf::optimize(model, {}, {.robust = 0.05, .check = false}).robust_factor.value_or(-1), 0.4096,
       2e-3);
  const lf::Optimum over =
      lf::optimize(model, {}, {.over = lf::Range{"eps", 0.5, 1, 2}, .check = false});
  NEAR(over.factor, 25.0 / 49, 2e-3);
  CHECK(over.worst_constant.has_value());

  std::atomic<int> lines = 0;
  const lf::Search search{.bounds = {{"omega", {0.1, 0.5}}},
                          .start = {{"omega", 0.3}},
                          .starts = 2,
                          .seed = 5,
                          .time_limit = 600,
                          .stop = [] { return false; },
                          .progress = [&](const std::string&) { ++lines; }};
  NEAR(lf::optimize(model, {}, {.search = search, .check = false}).factor, 0.5625, 2e-3);
  CHECK(lines > 0);
  const lf::Optimum deep = lf::optimize(
      poisson(1), {.levels = 3},
      {.search = {.fixed = {{"omega0", 0.6}}, .per_level = true}, .grid = 16, .check = false});
  CHECK(deep.weights.at("omega0") == 0.6 && deep.weights.contains("omega1"));
  CHECK(lf::optimize(model, {}, {.search = {.stop = [] { return true; }}}).interrupted);
}

void tuning() {
  const lf::TuneOptions options{.search = {.start = {{"omega", 0.5}}},
                                .measure = {lf::Problem::periodic, 16, 2}};
  const lf::Tuning tuned = lf::tune(poisson(), {}, options);
  NEAR(tuned.weights.at("omega0"), 0.8, 0.03);
  NEAR(tuned.measured.asymptotic_factor, 0.36, 0.02);
  NEAR(tuned.given.value_or(lf::Measurement{}).asymptotic_factor, 0.5625, 0.01);
  const lf::Tuning::Finer finer = tuned.finer.value_or(lf::Tuning::Finer{});
  CHECK(finer.cells > 16 && finer.levels >= 2 && tuned.evaluations > 0 && !tuned.interrupted);
  NEAR(finer.measured.asymptotic_factor, 0.36, 0.04);
  NEAR(lf::tune(poisson(1), {}).measured.asymptotic_factor, 1.0 / 9, 0.02);
  const lf::Tuning krylov = lf::tune(
      poisson(), {}, {{}, lf::TuneOptions::Goal::fgmres_iterations, {.cells = 8, .runs = 2}});
  CHECK(krylov.measured.fgmres_iterations.value_or(100) <= 15 && !krylov.given);

  for (const std::vector<lf::RankedCycle>& ranking :
       {lf::rank_cycles(poisson(1), {}),
        lf::rank_cycles(poisson(1), {}, {.measure = {.cells = 8, .runs = 1}})}) {
    const lf::RankedCycle& fastest = ranking.at(0);
    CHECK(ranking.size() > 1 && fastest.iterations && fastest.seconds >= 0);
    CHECK(lf::measure(poisson(1), fastest.cycle, fastest.weights, {.cells = 8, .runs = 1})
              .asymptotic_factor < 1);
  }
}

void sweeping() {
  const std::vector<lf::SweepPoint> map =
      lf::sweep(poisson(), {}, {}, {{{"omega", 0.5, 0.75, 2}, {"eps", 0.5, 1, 2}}});
  CHECK(map.size() == 4 && map.at(1).values == Reals{0.5, 1} && !map.at(1).measured);
  for (const lf::SweepPoint& point : map) {
    const double omega = point.values.at(0);
    const double eps = point.values.at(1);
    NEAR(point.predicted, std::pow(1 - omega * eps / (1 + eps), 2), searched);
  }
  const auto measured = lf::sweep(poisson(), {}, damped(),
                                  {.axes = {{"eps", 0.5, 1, 2}},
                                   .measure = lf::MeasureOptions{lf::Problem::periodic, 16, 2},
                                   .grid = 8,
                                   .progress = [](const std::string&) {}});
  NEAR(measured.at(1).predicted, 0.2906824985, 1e-8);
  NEAR(measured.at(1).measured.value_or(-1), 0.35, 0.02);
  CHECK(std::isinf(lf::sweep(poisson(), {}, {}, {{{"omega", 1, 1e300, 2}}}).at(1).predicted));
}

}  // namespace

/// Writes model.toml and flow.vtu to the working directory.
int main() {
  for (const auto part : {runtime, relaxation_aggregates, model_aggregates, solver_aggregates,
                          optimizer_aggregates, errors, models, analysis, cycles, importing,
                          measuring, solving, preconditioning, optimizing, tuning, sweeping}) {
    try {
      part();
    } catch (const std::exception& error) {
      std::fprintf(stderr, "unexpected exception: %s\n", error.what());
      ++failures;
    }
  }
  if (failures > 0) return 1;
  std::puts("all checks passed");
  return 0;
}
