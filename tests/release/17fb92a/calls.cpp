// The functions and classes that release 17fb92a added. Run it in this folder; it writes no file.
//
// Most values are closed forms for Poisson's equation with a Jacobi sweep before and after the
// correction: 1/9 in 1D with omega = 2/3, and 0.6^2 in 2D with omega = 0.8.

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

#include <lfakit/lfakit.hpp>

#include "checks.hpp"

namespace {

namespace lf = lfakit;
using Ints = std::vector<int>;
using Reals = std::vector<double>;
using Complex = std::complex<double>;

constexpr double pi = std::numbers::pi;
constexpr double searched = 1e-4;  // a supremum
constexpr double optimized = 2e-3;

lf::Model poisson(int dimension = 2) { return lf::load_model("poisson", {.dimension = dimension}); }
lf::Weights damped(int dimension = 2) { return {{"omega0", dimension == 2 ? 0.8 : 2.0 / 3}}; }

double factor(const lf::Model& model, const lf::Cycle& cycle, const lf::Weights& weights = {}) {
  return lf::analyze(model, cycle, weights).factor;
}

void methods() {
  const lf::Relax by_name("chebyshev", {{"order", "3"}});
  CHECK(by_name.name == "chebyshev" && by_name.options.at("order") == "3");
  CHECK(lf::Relax().name.empty() && lf::Relax("ilu") == lf::Relax(std::string("ilu")));
  CHECK(lf::Relax(lf::RedBlack{}) == lf::Relax(lf::Relaxation(lf::RedBlack{})));
  NEAR(factor(poisson(), {.relax = by_name}),
       factor(poisson(), {.relaxation = lf::Chebyshev{.order = 3}}), 1e-12);
  CHECK(lf::Weight("a + b").text() == "a + b" && lf::Weight(std::string("w")) == lf::Weight("w"));
  CHECK(std::stod(lf::Weight(0.8).text()) == 0.8 && lf::Weight(1) == lf::Weight(1.0));
  CHECK(lf::Step{"jacobi", 0.8} == lf::Step{.relax = "jacobi", .omega = 0.8});

  const lf::Method method{
      .pre = {{lf::Jacobi{}, "w"}}, .post = {{"jacobi", "w"}}, .weights = {{"w", 0.8}}};
  const lf::Cycle cycle = method;
  CHECK(cycle.levels == 2 && cycle.method.has_value());
  NEAR(factor(poisson(), method), 0.36, searched);
  NEAR(factor(poisson(), method, {{"w", 0.5}}), 0.5625, searched);
  const lf::Method by_stencil{.pre = {{.omega = 0.8, .multiply = "N"}},
                              .operators = {{"N", {{"u", "u", {{{0, 0, 0}, 0.25}}, {-2}}}}}};
  NEAR(factor(poisson(), by_stencil), 0.6, searched);

  const std::string text = lf::method_file(poisson(), {}, damped());
  NEAR(factor(poisson(), lf::parse_method(text, "text", poisson())), 0.36, searched);
  NEAR(factor(poisson(), lf::parse_method(lf::method_file(poisson(), method), "text", poisson())),
       0.36, searched);
  const char* sweep = "pre = [{ relax = 'jacobi' }]";
  CHECK(lf::parse_method(sweep, "text", poisson(), {.levels = 3}).levels == 3);
  CHECK(lf::load_method("methods/polynomial.toml", poisson(), {.levels = 3}).levels == 3);
  CHECK(pin::throws<lf::InputError>([] { lf::load_method("missing.toml", poisson()); }));
}

void analysis() {
  const lf::Boundaries sides{{lf::Side::east, lf::Boundary::neumann}};
  const lf::Analysis all = lf::analyze(
      poisson(), {}, damped(), {.condition = true, .norm = true, .walls = true, .boundary = sides});
  NEAR(all.eigenvalue_range.value()[0], 0.64, searched);
  NEAR(all.eigenvalue_range.value()[1], 1, searched);
  NEAR(all.condition_number.value(), 1 / 0.64, 1e-3);
  NEAR(all.norm.value(), 0.36, 1e-3);
  NEAR(all.walls.value().factor, 0.36, 0.01);
  CHECK(all.walls->limit == "interior" && !all.walls->parts.empty());
  NEAR(lf::spectral_radius(lf::cycle_symbol(poisson(1), {}, damped(1), {0.3})), 1.0 / 9, 1e-10);

  using Goal = lf::OptimizeOptions::Goal;
  const auto best = [](const lf::OptimizeOptions& options) {
    return lf::optimize(poisson(1), {}, options);
  };
  NEAR(best({.goal = Goal::condition, .check = false}).condition_number.value(), 1.125, optimized);
  NEAR(best({.goal = Goal::norm, .check = false}).norm.value(), 0.1723, optimized);
  NEAR(best({.check = false, .walls = true}).walls.value().factor, 1.0 / 9, 0.01);

  const lf::MeasureOptions mesh{.problem = lf::Problem::periodic, .cells = 16, .runs = 2};
  const lf::Validation both = lf::validate(poisson(1), {}, damped(1), mesh);
  NEAR(both.predicted.factor.value(), 1.0 / 9, searched);
  NEAR(both.predicted.on_mesh.value(), 1.0 / 9, searched);
  NEAR(both.measured.asymptotic_factor, 1.0 / 9, 1e-3);
  const lf::Validation again = lf::validate(poisson(1), {}, damped(1), mesh, both.measured);
  CHECK(again.measured.factor == both.measured.factor && !again.verdict.empty());
}

void symbols() {
  using Part = lf::Symbols::Part;
  const lf::Symbols parts(poisson(1), {}, damped(1), 1);
  const lf::SymbolFunction K = parts.matrix();
  const lf::SymbolFunction P = parts.prolongation();
  const lf::SymbolFunction I = parts.identity();
  const Reals theta{0.3};
  const auto same = [&](const lf::SymbolFunction& a, const lf::SymbolFunction& b) {
    const std::vector<Complex> gaps = (a - b).at(theta);
    return std::all_of(gaps.begin(), gaps.end(), [](Complex x) { return std::abs(x) < 1e-12; });
  };
  CHECK(parts.levels() == 2 && parts.warnings().empty() && parts.unknowns().at(0).first == "u");
  CHECK(P.rows() == 2 && P.columns() == 1 && P.period() == Ints{2} && !same(K, I));
  NEAR(K.at(theta).at(0).real(), 2 - 2 * std::cos(0.3), 1e-12);
  NEAR(K.spectral_radii(theta).at(0), 2 + 2 * std::cos(0.3), 1e-12);
  CHECK(same(parts.matrix(0, Part::diagonal), 2.0 * I) && same(K.power(0), I));
  CHECK(same(parts.matrix(0, Part::lower) + parts.matrix(0, Part::upper) + I * 2.0, K));
  CHECK(same(parts.restriction(0), P.adjoint() * 0.5));
  CHECK(
      same(parts.coarse_correction(), I - P * parts.matrix(1).power(-1) * parts.restriction() * K));
  CHECK(same(parts.pre(), I - K * (1.0 / 3)) && same(parts.post(0), parts.pre(0)));
  CHECK(same(parts.smoother({.pre = {{"jacobi", 0.5}}}), I - K * 0.25));
  CHECK(same(parts.stencil({{"u", "u", {{{-1, 0, 0}, -1}, {{0, 0, 0}, 2}, {{1, 0, 0}, -1}}}}), K));
  CHECK(same(parts.formula([](const Reals& at) { return lf::operator_symbol(poisson(1), at, 1); }),
             K));
  const lf::SymbolFunction G = parts.patch({{"u", {0, 0, 0}}, {"u", {1, 0, 0}}}, {2});
  CHECK(same(G.adjoint() * parts.patch_matrix({{3.0, 0.0}, {0.0, 3.0}}, {2}) * G, 3.0 * I));
  CHECK(lf::Symbols(poisson(1), {}, {}, 64, {4}).identity().rows() == 4);
  CHECK(pin::throws<lf::InputError>([&] { return P * P; }));

  NEAR(lf::supremum(parts.high_pass() * parts.pre()).value, 1.0 / 3, searched);
  const auto cycle = [&](const lf::Weights& weights) {
    const lf::SymbolFunction S = I - K * (weights.at("w") / 2);
    return S * parts.coarse_correction() * S;
  };
  NEAR(lf::supremum(cycle({{"w", 2.0 / 3}}), 8).value, 1.0 / 9, 1e-10);
  NEAR(lf::minimax(cycle, {.bounds = {{"w", {0, 1}}}}).maximum.value, 1.0 / 9, optimized);
}

void searches() {
  const auto bump = [](const Reals& theta) { return std::cos(theta[0] - 1); };
  const lf::Maximum top = lf::supremum(bump, {.dimension = 1});
  NEAR(top.value, 1, searched);
  NEAR(top.theta.at(0), 1, 0.02);
  const lf::Frequencies high{.dimension = 1, .part = lf::Frequencies::Part::high};
  NEAR(lf::supremum(bump, high).value, std::cos(pi / 2 - 1), searched);
  const auto jacobi = [](const Reals& theta, const lf::Weights& weights) {
    return std::abs(1 - weights.at("w") * (1 - std::cos(theta[0])));
  };
  const lf::Minimax best = lf::minimax(jacobi, high, {.bounds = {{"w", {0, 2}}}});
  NEAR(best.weights.at("w"), 2.0 / 3, 0.01);
  NEAR(best.maximum.value, 1.0 / 3, optimized);
  CHECK(!best.optima.empty() && !best.interrupted);
  CHECK(pin::throws<std::domain_error>(
      [&] { lf::supremum([](const Reals&) -> double { throw std::domain_error(""); }, high); }));
  CHECK(pin::throws<lf::ComputationError>(
      [&] { lf::supremum([](const Reals&) { return std::nan(""); }, high); }));
}

void watching() {
  {
    const lf::Watch watch([] { return true; });
    CHECK(pin::throws<lf::Interrupted>([] { lf::measure(poisson(), {}, damped()); }));
  }
  const lf::Watch watch({}, [](const std::string&) {});
  NEAR(factor(poisson(), {}, damped()), 0.36, searched);
}

void meshes() {
  const lf::MeshOptions mesh{.box = {16, 8}, .boundary = {{lf::Side::east, lf::Boundary::neumann}}};
  CHECK(lf::mesh_depth(poisson(), {}, mesh) == 2 && lf::mesh_depth(poisson(), {}, {}) == 5);
  CHECK(lf::Multigrid(poisson(), {}, damped(), mesh).size() == 16 * 7);
  const lf::Measurement measured =
      lf::measure(poisson(), {.wall_sweeps = 1}, {{"omega0", 0.8}, {"wall_omega", 0.8}},
                  {.runs = 1, .tolerance = 0, .relative_tolerance = 1e-4, .box = mesh.box});
  CHECK(measured.iterations.has_value() && measured.asymptotic_factor < 0.36);
  const lf::Flow flow = lf::solve(
      lf::gallery::stokes(), {}, {},
      {.problem = lf::Problem::cavity, .tolerance = 0, .relative_tolerance = 1e-6, .box = {8, 4}});
  CHECK(flow.converged && flow.points.size() == 17 * 9);
}

/// rod/ has the matrix [-1, 2, -1] on 31 points, linear prolongations, and b = K (1, ..., 1).
void matrices() {
  const lf::Matrices own = lf::load_matrices("rod/K.mtx", {"rod/P.mtx"}, "rod/fields.txt");
  CHECK(own.fields.size() == 31 && lf::load_matrices("rod/K.mtx", {"rod/P.mtx"}).fields.empty());
  const Reals b = lf::load_vector("rod/b.txt", 31);
  const Reals parts = lf::load_complex_vector("rod/b.txt", 31);
  CHECK(parts.size() == 62 && parts[0] == 1 && parts[1] == 0 && parts[60] == 1);
  CHECK(lf::matrix_model(own).name() == "matrix" && lf::matrix_model(own, "rod").name() == "rod");
  for (const lf::Model& model : {lf::matrix_model(own), poisson(1).with_matrices(own)}) {
    CHECK(!model.is_complex() && lf::mesh_depth(model, {}, {}) == 2);
    NEAR(lf::measure(model, {}, damped(1), {.runs = 1}).asymptotic_factor, 1.0 / 9, 1e-3);
    lf::Multigrid cycle(model, {}, damped(1));
    Reals x = b;
    cycle.apply(x, std::span<double>(x));
    CHECK(x == cycle.apply(b));
    for (const auto solver : {lf::Solver::fgmres, lf::Solver::stationary, lf::Solver::cg}) {
      const lf::Solution solution = cycle.solve(b, {.solver = solver});
      CHECK(solution.converged && solution.iterations > 0 && !solution.residuals.empty());
      NEAR(solution.x.at(15), 1, 1e-6);
    }
    CHECK(!cycle.solve(b, {.solver = lf::Solver::stationary, .max_iterations = 1}).converged);
  }

  lf::Matrices turned = own;  // (1 + i) K, so that x = (1 - i) / 2
  turned.matrix.imaginary = turned.matrix.values;
  const lf::Model complex = lf::matrix_model(turned);
  const Reals x = lf::Multigrid(complex, {}, damped(1)).solve(parts).x;
  CHECK(complex.is_complex() && std::abs(Complex(x.at(30), x.at(31)) - Complex(0.5, -0.5)) < 1e-6);
}

void importing() {
  lf::AssembledSystem system =
      lf::load_system({"rod/K.mtx", "rod/x.txt", "rod/fields.txt", "rod/P.mtx", "rod/coarse_x.txt",
                       "rod/coarse_fields.txt", "rod/P2.mtx"});
  CHECK(system.dimension == 1 && system.coarse_points.size() == 15 && system.second_prolongation);
  NEAR(factor(lf::import_model(system), {}, damped(1)), 1.0 / 9, searched);
  const lf::Model model = lf::import_model({.dimension = 1,
                                            .matrix = system.matrix,
                                            .shape = {31},
                                            .interpolation = "linear",
                                            .walls = {{"", "zero"}},
                                            .orders = {{"", 2}}});
  NEAR(factor(model, {.coarse = lf::CoarseOperator::rediscretized}, damped(1)), 1.0 / 9, searched);
  const std::vector<lf::Assumption>& settled = model.assumptions();
  CHECK(std::any_of(settled.begin(), settled.end(),
                    [](const lf::Assumption& each) { return each.topic == "cell"; }));
  const std::string text = poisson().to_toml();
  CHECK(poisson().source().empty() && lf::parse_model(text, "text").source() == text);
  CHECK(poisson().warnings().empty() && !lf::load_model("models/rounded.toml").warnings().empty());
}

}  // namespace

int main() {
  return pin::run({methods, analysis, symbols, searches, watching, meshes, matrices, importing});
}
