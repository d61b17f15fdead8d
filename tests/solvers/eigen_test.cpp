// The views for users of Eigen.
#include "lfakit/eigen.hpp"
#include "tests/common/testing.hpp"

namespace lfakit::testing {

TEST_CASE("a solver written in Eigen runs on views of the matrix and the cycle", "[solvers]") {
  const Model model = load_model("convection-diffusion", {.constants = {{"eps", 0.1}}});
  Multigrid cycle(model, {.relaxation = GaussSeidel{}, .levels = 3}, {}, {.cells = 16});
  const SparseMatrix matrix = cycle.matrix();
  const auto view = as_eigen(matrix);
  const Eigen::VectorXd wanted = Eigen::VectorXd::LinSpaced(view.rows(), -1, 2);
  Eigen::VectorXd x = Eigen::VectorXd::Zero(view.rows());
  for (int iteration = 0; iteration < 40; ++iteration) {
    Eigen::VectorXd step = view * (wanted - x);
    const std::vector<double> copy = cycle.apply(as_span(step));
    cycle.apply(as_span(step), as_span(step));
    REQUIRE((as_eigen(copy) - step).norm() == 0);
    x += step;
  }
  CHECK((x - wanted).norm() < 1e-9);
  for (auto k = matrix.row_starts[20]; k < matrix.row_starts[21]; ++k)
    CHECK(view.coeff(20, matrix.columns[k]) == matrix.values[k]);
  std::vector<double> short_one(3);
  CHECK_THAT(refusal([&] { cycle.apply(as_span(x), short_one); }), mentions("3 entries"));
}

TEST_CASE("a symbol's view has its rows and columns", "[solvers]") {
  const Symbol symbol = operator_symbol(load_model("biharmonic"), {0.3, 0.5});
  CHECK(as_eigen(symbol)(0, 1) == symbol.values[1]);
  CHECK(as_eigen(symbol)(0, 1) != as_eigen(symbol)(1, 0));
}

}  // namespace lfakit::testing
