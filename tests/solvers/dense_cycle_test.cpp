// The solver against a dense cycle, on random combinations of models, relaxations and sides, on the
// mesh and on its matrices.
#include <fmt/format.h>

#include "reference/dense_cycle.hpp"
#include "support/parallel.hpp"
#include "support/random.hpp"
#include "tests/common/testing.hpp"

namespace lfakit::testing {
namespace {

struct DenseComparison {
  std::string label;
  double measured = NAN;
  double expected = 0;
};

class Combination {
 public:
  explicit Combination(std::uint64_t seed) : seed_(seed), random_(seed) {}

  DenseComparison compare() {
    const Model model = draw_model();
    const MeshOptions mesh = draw_mesh(model);
    auto problem = reference::dense_problem(model, mesh);
    const bool on_matrices = model.name() == "stokes-q2q1" || random_.uniform() < 0.4;
    if (on_matrices) problem = reference::shuffled(problem, seed_);
    const reference::DenseCycle dense = draw_cycle(model, on_matrices);

    Relax relax(dense.relax);
    if (dense.relax.starts_with("line")) relax.options["axis"] = std::string(1, "xy"[dense.axis]);
    const Cycle cycle{
        .pre = dense.pre, .post = dense.post, .coarse = CoarseOperator::galerkin, .relax = relax};
    MeasureOptions options{.runs = 1, .seed = seed_};
    if (!on_matrices) {
      options.cells = mesh.cells;
      options.boundary = mesh.boundary;
    }
    DenseComparison result{fmt::format("seed {}: {}{} {} axis {}, omega {}, sweeps {} and {}{}",
                                       seed_, model.name(), label_, dense.relax, dense.axis,
                                       dense.omega, dense.pre, dense.post,
                                       on_matrices ? ", on matrices" : "")};
    try {
      result.expected = dense_factor(problem, dense);
      result.measured = measure(on_matrices ? matrix_model(as_matrices(problem)) : model, cycle,
                                {{"omega0", dense.omega}}, options)
                            .asymptotic_factor;
    } catch (const Error& error) {
      result.label += std::string("; ") + error.what();
    }
    return result;
  }

 private:
  template <class Item>
  Item one_of(std::initializer_list<Item> items) {
    return items.begin()[static_cast<int>(random_.uniform(0, static_cast<double>(items.size())))];
  }

  Model draw_model() {
    const std::string name = one_of({"poisson", "poisson-fe", "diffusion", "convection-diffusion",
                                     "elasticity", "elasticity", "stokes-q1q1", "stokes-q2q1"});
    ModelOptions options;
    if (name.starts_with("poisson")) options.constants["eps"] = one_of({1.0, 0.1, 1e-4});
    if (name == "convection-diffusion") options.constants["eps"] = one_of({1.0, 0.1});
    if (name == "stokes-q1q1") options.constants["delta"] = 0.1;
    for (const auto& [constant, value] : options.constants)
      label_ += fmt::format(" {}={}", constant, value);
    return load_model(name, options);
  }

  MeshOptions draw_mesh(const Model& model) {
    MeshOptions mesh{.cells = model.name() == "stokes-q2q1" ? 4
                              : model.fields().size() > 1   ? 6
                                                            : 8};
    const bool floats = random_.uniform() < 0.5;  // then the matrix is singular
    for (const int low : {0, 2}) {
      const bool is_periodic = random_.uniform() < 0.3;
      for (const int side : {low, low + 1}) {
        const Boundary wall =
            floats ? Boundary::neumann : one_of({Boundary::dirichlet, Boundary::neumann});
        mesh.boundary[Side{side}] = is_periodic ? Boundary::periodic : wall;
        label_ += fmt::format(" {}", "DNP"[static_cast<int>(mesh.boundary[Side{side}])]);
      }
    }
    return mesh;
  }

  reference::DenseCycle draw_cycle(const Model& model, bool on_matrices) {
    const bool is_saddle = model.name().starts_with("stokes");
    std::string relax;
    if (on_matrices) {
      relax = is_saddle ? one_of({"vanka", "multiplicative-vanka", "braess-sarazin", "uzawa"})
                        : one_of({"jacobi", "l1-jacobi", "gauss-seidel", "ilu"});
    } else {
      relax = one_of({"line-jacobi", "line-gauss-seidel", "l1-jacobi", "collective-gauss-seidel",
                      is_saddle ? "line-gauss-seidel" : "gauss-seidel",
                      model.fields().size() > 1 ? "collective-jacobi" : "jacobi"});
    }
    return {relax, one_of({0, 1}), one_of({0.5, 0.68, 0.9}), one_of({1, 1, 2}), one_of({0, 1})};
  }

  std::uint64_t seed_;
  detail::Random random_;
  std::string label_;
};

}  // namespace

TEST_CASE("the solver has the factor of a dense cycle, in random combinations", "[solvers][slow]") {
  std::vector<DenseComparison> results(150);
  detail::parallel_for(results.size(),
                       [&](std::size_t k) { results[k] = Combination(k + 1).compare(); });
  for (const auto& [label, measured, expected] : results) {
    INFO(label);
    CHECK_THAT(measured, near(expected, 1e-5 * std::max(1.0, expected)));
  }
}

}  // namespace lfakit::testing
