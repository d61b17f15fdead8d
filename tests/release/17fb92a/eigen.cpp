// lfakit/eigen.hpp of release 17fb92a.

#include <cmath>
#include <utility>
#include <vector>

#include <lfakit/eigen.hpp>
#include <lfakit/lfakit.hpp>

#include "checks.hpp"

namespace {

namespace lf = lfakit;

template <class T>
concept Viewable = requires {
  lf::as_eigen(std::declval<T>());
};
static_assert(Viewable<lf::Symbol&> && !Viewable<lf::Symbol>);
static_assert(!Viewable<std::vector<double>> && !Viewable<lf::SparseMatrix>);

void views() {
  const lf::Model model = lf::load_model("poisson", {.dimension = 1});
  const lf::Symbol symbol{2, {1.0, 2.0, 3.0, 4.0}};
  CHECK(lf::as_eigen(symbol).rows() == 2 && lf::as_eigen(symbol)(0, 1) == 2.0);

  lf::Multigrid cycle(model, {}, {{"omega0", 0.5}}, {.cells = 8});
  const lf::SparseMatrix matrix = cycle.matrix();
  CHECK(lf::as_eigen(matrix).cols() == 7 && lf::as_eigen(matrix, 9).cols() == 9);
  NEAR(lf::as_eigen(matrix).coeff(2, 3) / lf::as_eigen(matrix).coeff(2, 2), -0.5, 1e-15);

  std::vector<double> values(7, 1.0);
  lf::as_eigen(values)[2] = 5;
  CHECK(values[2] == 5 && lf::as_eigen(std::as_const(values)).data() == values.data());
  const Eigen::VectorXd b = lf::as_eigen(values);
  Eigen::VectorXd x(7);
  cycle.apply(lf::as_span(b), lf::as_span(x));
  CHECK(x[3] == cycle.apply(values).at(3));
}

}  // namespace

int main() { return pin::run({views}); }
