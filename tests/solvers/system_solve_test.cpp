// `Multigrid::solve` on matrices whose solution is known: any scale of the rows, restarts, complex
// systems, and null vectors that no coarse level has.
#include <fmt/format.h>

#include <complex>

#include "reference/dense_cycle.hpp"
#include "support/random.hpp"
#include "support/text.hpp"
#include "tests/common/testing.hpp"

namespace lfakit::testing {
namespace {

/// The 5-point Laplacian with entries of size 1, on 15 x 15 points.
Matrices unit_laplacian() {
  Matrices matrices = as_matrices(reference::dense_problem(load_model("poisson"), {.cells = 16}));
  for (double& value : matrices.matrix.values) value /= 256;
  return matrices;
}

/// Calls visit(row, column, index of the entry).
void for_each_stored(const SparseMatrix& matrix,
                     const std::function<void(int, int, std::int64_t)>& visit) {
  for (int row = 0; row + 1 < std::ssize(matrix.row_starts); ++row) {
    for (auto k = matrix.row_starts[row]; k < matrix.row_starts[row + 1]; ++k)
      visit(row, static_cast<int>(matrix.columns[k]), k);
  }
}

struct Manufactured {
  Solution solution;
  double error = 0;  ///< the largest, relative to `scale`
};

/// Solves for a random x with entries of size `scale`.
Manufactured solve_manufactured(const Matrices& matrices, const IterationOptions& options = {},
                                double scale = 1, const std::string& relax = "gauss-seidel",
                                double omega = 1) {
  const SparseMatrix& matrix = matrices.matrix;
  const std::size_t parts = matrix.imaginary.empty() ? 1 : 2;
  detail::Random random(1);
  std::vector<double> x(parts * (matrix.row_starts.size() - 1));
  for (double& entry : x) entry = scale * random.uniform(0.5, 1);
  std::vector<double> b(x.size());
  for_each_stored(matrix, [&](int row, int column, std::int64_t k) {
    b[parts * row] += matrix.values[k] * x[parts * column];
    if (parts == 1) return;
    b[parts * row] -= matrix.imaginary[k] * x[parts * column + 1];
    b[parts * row + 1] +=
        matrix.values[k] * x[parts * column + 1] + matrix.imaginary[k] * x[parts * column];
  });
  Manufactured result{
      Multigrid(matrix_model(matrices), {.relax = relax}, {{"omega0", omega}}).solve(b, options)};
  for (std::size_t i = 0; i < x.size(); ++i)
    result.error = std::max(result.error, std::abs(result.solution.x[i] - x[i]) / scale);
  return result;
}

void check_solved(const Manufactured& result) {
  CHECK(result.solution.converged);
  CHECK(result.error < 1e-5);
}

Matrices shifted_laplacian(std::complex<double> shift) {
  Matrices matrices = unit_laplacian();
  SparseMatrix& matrix = matrices.matrix;
  if (shift.imag() != 0) matrix.imaginary.resize(matrix.values.size());
  for_each_stored(matrix, [&](int row, int column, std::int64_t k) {
    if (row != column) return;
    matrix.values[k] += shift.real();
    if (shift.imag() != 0) matrix.imaginary[k] = shift.imag();
  });
  return matrices;
}

}  // namespace

TEST_CASE("penalties do not hide the other rows, however many they are", "[solvers]") {
  const double penalty = GENERATE(1e8, 1e30);
  const bool is_imaginary = GENERATE(false, true);
  const int free_within = GENERATE(2, 6);
  CAPTURE(penalty, is_imaginary, free_within);
  Matrices matrices = unit_laplacian();
  SparseMatrix& matrix = matrices.matrix;
  if (is_imaginary) matrix.imaginary.resize(matrix.values.size());
  for_each_stored(matrix, [&](int row, int column, std::int64_t k) {
    if (row == column && std::max(std::abs(row % 15 - 7), std::abs(row / 15 - 7)) > free_within)
      (is_imaginary ? matrix.imaginary : matrix.values)[k] += penalty;
  });
  check_solved(solve_manufactured(matrices));
}

TEST_CASE("a stiff inclusion does not hide the soft rows, with any solver", "[solvers]") {
  Matrices matrices = unit_laplacian();
  const auto is_stiff = [](int unknown) { return unknown % 15 < 7; };
  for_each_stored(matrices.matrix, [&](int row, int column, std::int64_t k) {
    if (is_stiff(row) && is_stiff(column)) matrices.matrix.values[k] *= 1e9;
  });
  for (const Solver solver : {Solver::fgmres, Solver::stationary, Solver::cg}) {
    const Manufactured result = solve_manufactured(matrices, {.solver = solver});
    check_solved(result);
    REQUIRE(result.solution.warnings.size() == 1);
    CHECK_THAT(result.solution.warnings[0], mentions("small rows were unsolved"));
  }
  CHECK(solve_manufactured(unit_laplacian()).solution.warnings.empty());
}

TEST_CASE("a penalty that ties two unknowns gives the solution or no convergence", "[solvers]") {
  Matrices matrices = unit_laplacian();
  for_each_stored(matrices.matrix, [&](int row, int column, std::int64_t k) {
    const auto is_tied = [](int unknown) { return unknown % 15 == 7 || unknown % 15 == 8; };
    if (is_tied(row) && is_tied(column) && row / 15 == column / 15)
      matrices.matrix.values[k] += row == column ? 1e8 : -1e8;
  });
  check_solved(solve_manufactured(matrices, {.max_iterations = 1000}, 1, "ilu"));
  const Manufactured slow = solve_manufactured(matrices, {.max_iterations = 40});
  CHECK((!slow.solution.converged || slow.error < 1e-3));
}

TEST_CASE("a penalty whose rounding hides the other rows brings a warning", "[solvers]") {
  Matrices matrices = unit_laplacian();
  for_each_stored(matrices.matrix, [&](int row, int column, std::int64_t k) {
    if (row / 2 == 50 && column / 2 == 50)
      matrices.matrix.values[k] += row == column ? 1e14 : -1e14;
  });
  const Manufactured result = solve_manufactured(matrices);
  CHECK(result.solution.converged);
  CHECK(result.error < 0.02);
  CHECK_THAT(detail::join(result.solution.warnings), mentions("may be inaccurate"));
}

TEST_CASE("the size of the right-hand side does not matter", "[solvers]") {
  const int usual = solve_manufactured(unit_laplacian()).solution.iterations;
  for (const double scale : {1e-300, 1e-170, 1e200}) {
    const Manufactured result = solve_manufactured(unit_laplacian(), {}, scale);
    check_solved(result);
    CHECK(result.solution.iterations == usual);
  }
}

TEST_CASE("FGMRES lengthens a restart that stalls, unless it is given", "[solvers]") {
  const Matrices indefinite = shifted_laplacian(-2.5);
  const auto solved = [&](std::optional<int> restart) {
    return solve_manufactured(indefinite, {.restart = restart}, 1, "jacobi", 0.5);
  };
  CHECK_FALSE(solved(20).solution.converged);
  check_solved(solved({}));
  check_solved(solved(60));
  CHECK_THAT(refusal([&] { solved(0); }), mentions("restart: must be"));
}

TEST_CASE("FGMRES on a complex system has complex coefficients", "[solvers]") {
  // A complex scale of the correction is then of no account. With Jacobi, K B is such a multiple of
  // that of a real matrix if K is.
  Matrices turned = unit_laplacian();
  turned.matrix.imaginary = turned.matrix.values;
  const Manufactured result = solve_manufactured(turned, {}, 1, "jacobi", 0.8);
  check_solved(result);
  CHECK(result.solution.iterations <=
        solve_manufactured(unit_laplacian(), {}, 1, "jacobi", 0.8).solution.iterations + 1);
  // Two complex unknowns span a space of complex dimension 2, and of real dimension 4.
  const Matrices tiny{{{0, 2, 4}, {0, 1, 0, 1}, {1, 2, 0.3, -1}, 2, {2, -1, 0.7, 3}},
                      {{{0, 1, 2}, {0, 0}, {1, 1}}}};
  CHECK(solve_manufactured(tiny, {}, 1, "jacobi", 0.3).solution.iterations <= 2);
}

TEST_CASE("null vectors are found that the coarse level lacks", "[solvers][null]") {
  auto problem = reference::shuffled(
      reference::dense_problem(load_model("elasticity"),
                               {.cells = 6,
                                .boundary = {{Side::west, Boundary::neumann},
                                             {Side::east, Boundary::neumann},
                                             {Side::south, Boundary::neumann},
                                             {Side::north, Boundary::neumann}}}),
      1);
  detail::Random random(0);
  for (int row = 0; row < problem.prolongation.rows(); ++row) {
    const double scale = random.uniform(0.99, 1.01);
    for (int column = 0; column < problem.prolongation.columns(); ++column)
      problem.prolongation[row][column] *= scale;
  }
  problem.restriction = transposed(problem.prolongation);
  const Model model = matrix_model(as_matrices(problem));
  const Cycle cycle{.relax = "gauss-seidel"};
  const double expected = dense_factor(problem, {"gauss-seidel"});
  REQUIRE(expected < 0.9);
  CHECK_THAT(measure(model, cycle, {}, {.runs = 1}).asymptotic_factor, near(expected, 1e-6));
  CHECK(tune(model, cycle, {.measure = {.runs = 1}}).measured.asymptotic_factor < expected + 1e-6);

  Multigrid solver(model, cycle, {});
  const Solution solution = solver.solve(std::vector(solver.size(), 1.0));
  CHECK(solution.converged);
  REQUIRE(solution.warnings.size() == 1);
  CHECK_THAT(solution.warnings[0], mentions("least squares"));
}

TEST_CASE("so are those of unsymmetric matrices, and of rounded ones", "[solvers][null]") {
  const Boundaries floating{{Side::west, Boundary::neumann},
                            {Side::east, Boundary::neumann},
                            {Side::south, Boundary::neumann},
                            {Side::north, Boundary::neumann}};
  const auto plain =
      reference::shuffled(reference::dense_problem(load_model("poisson-fe", {.degree = 1}),
                                                   {.cells = 12, .boundary = floating}),
                          1);
  const int n = plain.matrix.rows();
  const auto scale = [](int i) { return 1 + 0.3 * std::sin(i); };
  const auto measured = [](const reference::DenseProblem& problem) {
    return measure(matrix_model(as_matrices(problem)), {.relax = "gauss-seidel"}, {}, {.runs = 1});
  };
  for (const bool is_symmetric : {false, true}) {
    auto problem = plain;
    for (int i = 0; i < n; ++i) {
      for (int j = 0; j < n; ++j) problem.matrix[i][j] *= (is_symmetric ? scale(i) : 1) * scale(j);
    }
    const auto expected = near(dense_factor(problem, {"gauss-seidel"}), 1e-4);
    CHECK_THAT(measured(problem).asymptotic_factor, expected);
    if (!is_symmetric) continue;  // its coarse matrix is singular too, which rounding changes
    for (int i = 0; i < n; ++i) {
      for (int j = 0; j < n; ++j)
        problem.matrix[i][j] = std::stod(fmt::format("{:.7g}", problem.matrix[i][j]));
    }
    const Measurement rounded = measured(problem);
    CHECK_THAT(rounded.asymptotic_factor, expected);
    CHECK_THAT(detail::join(rounded.warnings), mentions("rounded to 7 digits"));
  }
}

TEST_CASE("fill from a dense first row is refused", "[solvers]") {
  constexpr int n = 5000;
  Matrices arrow{.prolongations = {{.column_count = 1}}};
  for (int row = 0; row < n; ++row) {
    for (int column = 0; column < n; column += row == 0 ? 1 : column == 0 ? row : n) {
      arrow.matrix.columns.push_back(column);
      arrow.matrix.values.push_back(row == column ? 1 : 1e-4);
    }
    arrow.matrix.row_starts.push_back(std::ssize(arrow.matrix.values));
    arrow.prolongations[0].columns.push_back(0);
    arrow.prolongations[0].values.push_back(1);
    arrow.prolongations[0].row_starts.push_back(row + 1);
  }
  const Cycle cycle{.relax = Relax("ilu", {{"fill", "1"}})};
  CHECK_THAT(refusal([&] { Multigrid(matrix_model(arrow), cycle, {}); }),
             mentions("number that unknown last"));
}

TEST_CASE("a dense row and column cost no more than their entries", "[solvers]") {
  // A chain of velocities, each with a constraint; the last velocity enters every row. The Schur
  // complement would have 1e10 entries.
  constexpr int n = 100'000;
  Matrices matrices{.prolongations = {{.column_count = 1}}};
  SparseMatrix& matrix = matrices.matrix;
  const auto add = [&](int column, double value) {
    matrix.columns.push_back(column);
    matrix.values.push_back(value);
  };
  for (int row = 0; row <= 2 * n; ++row) {
    for (int column = row < 2 * n ? row / 2 * 2 : 0; column < std::min(row / 2 * 2 + 2, 2 * n);
         ++column)
      add(column, row == 2 * n ? 1e-4 : column != row ? 1 : row % 2 == 0 ? 2 : -0.1);
    add(2 * n, row == 2 * n ? 2 : 1e-4);
    matrix.row_starts.push_back(std::ssize(matrix.values));
    matrices.fields.emplace_back(row % 2 == 0 ? "u" : "p");
    SparseMatrix& prolongation = matrices.prolongations[0];
    prolongation.columns.push_back(0);
    prolongation.values.push_back(row == 2 * n ? 1 : 0);
    prolongation.row_starts.push_back(row + 1);
  }
  for (const char* relax : {"braess-sarazin", "uzawa", "ilu", "vanka"}) {
    CAPTURE(relax);
    check_solved(solve_manufactured(matrices, {.relative_tolerance = 1e-10}, 1, relax, 0.8));
  }
  matrices.fields.back() = "p";
  CHECK_THAT(refusal([&] { solve_manufactured(matrices, {}, 1, "vanka"); }),
             mentions("the limit is 1500"));
}

}  // namespace lfakit::testing
