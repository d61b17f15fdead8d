// Our sparse solves and small eigenvalue problems against SuiteSparse and LAPACK.
#include <fmt/format.h>

#include <Eigen/CholmodSupport>
#include <Eigen/UmfPackSupport>
#include <stdexcept>

#include "assembly/factorization.hpp"
#include "bench/bench.hpp"
#include "lfakit/lfakit.hpp"
#include "support/linalg/dense.hpp"
#include "support/random.hpp"

extern "C" void dhseqr_(const char* job, const char* compz, const int* n, const int* low,
                        const int* high, double* h, const int* ldh, double* real, double* imaginary,
                        double* z, const int* ldz, double* work, const int* work_size, int* info,
                        std::size_t, std::size_t);
extern "C" void dgeev_(const char* left, const char* right, const int* n, double* a, const int* lda,
                       double* real, double* imaginary, double* vl, const int* ldvl, double* vr,
                       const int* ldvr, double* work, const int* work_size, int* info, std::size_t,
                       std::size_t);

namespace lfakit::bench {
namespace {

using namespace detail;

/// With Dirichlet walls but for one side, so that it is regular.
EigenSparse matrix_of(const std::string& name, int dimension, int cells) {
  const Model model = load_model(name, {.dimension = dimension});
  const SparseMatrix rows =
      Multigrid(model, {.levels = 3}, {},
                {.cells = cells, .boundary = {{Side::east, Boundary::neumann}}})
          .matrix();
  std::vector<Eigen::Triplet<double>> entries;
  const int size = static_cast<int>(rows.row_starts.size()) - 1;
  for (int row = 0; row < size; ++row) {
    for (auto k = rows.row_starts[row]; k < rows.row_starts[row + 1]; ++k)
      entries.emplace_back(row, static_cast<int>(rows.columns[k]), rows.values[k]);
  }
  EigenSparse matrix(size, size);
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

struct SolverTimes {
  double factorize, solve;
};

/// `factorize` returns a function that solves in place.
template <class Factorize>
SolverTimes times_of(const EigenSparse& matrix, const Factorize& factorize) {
  std::function<void(Eigen::VectorXd&)> solve;
  const double setup = seconds([&] { solve = factorize(); }, 3);
  const Eigen::VectorXd b = matrix * Eigen::VectorXd::Ones(matrix.rows());
  Eigen::VectorXd x;
  const double time = seconds([&] { solve(x = b); }, 21);
  if ((matrix * x - b).norm() > 1e-8 * b.norm()) throw std::runtime_error("a solve is wrong");
  return {setup, time};
}

template <class Solver>
SolverTimes library_times(const EigenSparse& matrix) {
  return times_of(matrix, [&] {
    const auto solver = std::make_shared<Solver>();
    if constexpr (requires { solver->umfpackControl(); })
      solver->umfpackControl()[UMFPACK_IRSTEP] = 0;
    solver->compute(matrix);
    return [solver](Eigen::VectorXd& x) { x = solver->solve(Eigen::VectorXd(x)); };
  });
}

void compare_solves(const std::string& name, int dimension, int cells) {
  const EigenSparse matrix = matrix_of(name, dimension, cells);
  const bool is_saddle = name.starts_with("stokes");
  const SolverTimes ours = times_of(matrix, [&] { return factorization(matrix).value().solve; });
  const SolverTimes theirs = is_saddle
                                 ? library_times<Eigen::UmfPackLU<EigenSparse>>(matrix)
                                 : library_times<Eigen::CholmodDecomposition<EigenSparse>>(matrix);
  fmt::print(
      "{} {}D, {} unknowns: {} takes {:.2g} times as long to solve, and {:.2g} times to factorize; "
      "our "
      "factorization costs {:.0f} solves\n",
      name, dimension, matrix.rows(), is_saddle ? "UMFPACK" : "CHOLMOD", theirs.solve / ours.solve,
      theirs.factorize / ours.factorize, ours.factorize / ours.solve);
}

void compare_eigenvalues(int n, bool is_hessenberg) {
  Random random(n);
  Blocks matrix(1, n, n);
  std::vector<double> by_columns(static_cast<std::size_t>(n) * n);
  for (int i = 0; i < n; ++i) {
    for (int j = is_hessenberg ? std::max(i - 1, 0) : 0; j < n; ++j)
      by_columns[j * n + i] = matrix[i][j] = random.uniform(-1, 1);
  }
  const int one = 1;
  const int work_size = 64 * n;
  std::vector<double> real(n);
  std::vector<double> imaginary(n);
  std::vector<double> work(work_size);
  const auto lapack = [&] {
    std::vector<double> a = by_columns;
    int info = 0;
    if (is_hessenberg)
      dhseqr_("E", "N", &n, &one, &n, a.data(), &n, real.data(), imaginary.data(), nullptr, &one,
              work.data(), &work_size, &info, 1, 1);
    else
      dgeev_("N", "N", &n, a.data(), &n, real.data(), imaginary.data(), nullptr, &one, nullptr,
             &one, work.data(), &work_size, &info, 1, 1);
    if (info != 0) throw std::runtime_error("LAPACK did not converge");
  };
  const double ours =
      seconds([&] { (is_hessenberg ? hessenberg_eigenvalues : eigenvalues)(matrix); }, 51);
  fmt::print("{} matrix of order {}: LAPACK takes {:.2g} times as long as {}\n",
             is_hessenberg ? "Hessenberg" : "full", n, seconds(lapack, 51) / ours,
             is_hessenberg ? "our QR iteration" : "Eigen");
}

}  // namespace
}  // namespace lfakit::bench

int main() try {
  using namespace lfakit::bench;
  for (const int cells : {8, 32}) compare_solves("stokes-q2q1", 2, cells);
  compare_solves("stokes-q2q1", 3, 8);
  for (const int cells : {16, 128}) compare_solves("elasticity", 2, cells);
  compare_solves("elasticity", 3, 12);
  for (const int order : {9, 24, 80}) compare_eigenvalues(order, true);
  for (const int order : {9, 36, 144}) compare_eigenvalues(order, false);
} catch (const std::exception& error) {
  fmt::print(stderr, "{}\n", error.what());
  return 1;
}
