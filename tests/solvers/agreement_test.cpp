// The solver knows no symbol, so where the two agree, both are right.
#include <algorithm>

#include "lfa/cycle_factor.hpp"
#include "method/shorthand.hpp"
#include "reference/plain_solver.hpp"
#include "solvers/measuring.hpp"
#include "support/lists.hpp"
#include "support/random.hpp"
#include "tests/common/testing.hpp"

namespace lfakit::testing {
namespace {

using namespace detail;

const Weights mild{{"tau", 0.9},    {"omega0", 0.7}, {"omega1", 0.8},
                   {"omega2", 0.6}, {"alpha0", 1.3}, {"beta0", 0.75}};

void check_agreement(const Model& model, const Cycle& cycle, int cells,
                     const Weights& named = mild) {
  CAPTURE(model.name(), model.dimension(), method_file(model, cycle), cells);
  const MeshLevels levels(model, cycle, {Problem::periodic, cells});
  const CycleWeights weights = resolve_weights(levels.hierarchy(), named);
  CycleRunner runner(levels, weights);
  const double predicted = CycleFactor(analyzable_hierarchy(model, cycle, cells))
                               .on_periodic_mesh(weights, on_axes(model.dimension(), cells, 1));
  CHECK_THAT(asymptotic_factor(runner, 1, 200), near(predicted, 1e-6 * std::max(predicted, 1.0)));
}

/// From docs/relaxations.md.
bool is_meant_for(const std::string& relaxation, const Model& model) {
  const auto is_one_of = [&](std::initializer_list<std::string> names) {
    return contains(names, relaxation);
  };
  const Layout& layout = model.data().layout;
  const bool has_diagonal = !layout.has_constraint() || model.name() == "stokes-q1q1" ||
                            model.name().ends_with("complex_flow.toml");
  if (is_one_of({"line-jacobi", "zebra", "line-gauss-seidel"}))
    return has_diagonal && model.dimension() > 1;
  if (is_one_of({"jacobi", "collective-jacobi", "red-black", "gauss-seidel", "chebyshev",
                 "l1-jacobi", "collective-gauss-seidel"}))
    return has_diagonal;
  if (is_one_of({"braess-sarazin", "uzawa"})) return layout.has_constraint();
  if (is_one_of({"distributive-jacobi", "distributive-gauss-seidel"}))
    return layout.has_constraint() && layout.size() == layout.parts() * std::ssize(layout.fields());
  if (relaxation == "hiptmair") return model.name() == "curl-curl";
  constexpr int most_points = 16;  // in a cell, or the period of 4 x 4 x 4 cells has too many
  return relaxation != "chequered-blocks" || layout.size() <= most_points;
}

/// Every relaxation that is meant for the model runs, and the others are refused. Returns how many
/// were compared.
int check_every_relaxation(const Model& model, int cells, int levels = 2) {
  int fitting = 0;
  for (const std::string& name : relaxation_names()) {
    const Cycle cycle{.levels = levels, .relax = name};
    const std::string refused = refusal([&] { analyzable_hierarchy(model, cycle, cells); });
    CAPTURE(model.name(), model.dimension(), levels, name, refused);
    CHECK(refused.empty() == is_meant_for(name, model));
    if (!refused.empty()) continue;
    // In one dimension ILU is exact, and singular; a constraint may have no pivot.
    if (name == "ilu" && (model.dimension() == 1 || model.data().layout.has_constraint())) continue;
    // The newer ones sweep, and on a periodic mesh that is dear for large cells.
    if (model.data().layout.size() > 3 && (levels > 2 || model.dimension() == 3) &&
        !relaxation_named(name) && name != "distributive-gauss-seidel")
      continue;
    check_agreement(model, cycle, cells);
    ++fitting;
  }
  return fitting;
}

std::vector<Complex> iteration_eigenvalues(const Cycle& cycle, int cells) {
  const MeshLevels levels(gallery::stokes(), cycle, {Problem::periodic, cells});
  CycleRunner runner(
      levels, resolve_weights(levels.hierarchy(), *published_weights(gallery::stokes(), cycle)));
  const auto sites = levels.grid().free_sites();
  const int n = static_cast<int>(sites.size());
  Blocks transpose(1, n, n);
  Vector r = levels.make_vector();
  Vector correction = levels.make_vector();
  for (int j = 0; j < n; ++j) {
    Vector x = levels.make_vector();
    x[levels.grid().index(sites[j])] = 1;
    levels.op().apply(x, r);
    runner.apply(r, correction);
    x.add(-1, correction);
    x.project_out(levels.null_space());
    for (int i = 0; i < n; ++i) transpose[j][i] = x[levels.grid().index(sites[i])];
  }
  return eigenvalues(transpose);
}

std::vector<Complex> symbol_eigenvalues(const Cycle& cycle, int cells) {
  const CycleSymbol symbol(analyzable_hierarchy(gallery::stokes(), cycle, cells));
  const CycleWeights weights =
      resolve_weights(symbol.hierarchy(), *published_weights(gallery::stokes(), cycle));
  std::vector<Complex> all;
  for (const Real3& theta : lattice_frequencies({2, symbol.span()}, cells, false)) {
    const auto own =
        eigenvalues(Propagator(symbol.hierarchy(), symbol.at(theta), weights).matrix());
    all.insert(all.end(), own.begin(), own.end());
  }
  return all;
}

}  // namespace

TEST_CASE("the iteration matrix has the eigenvalues of the symbols", "[solvers][slow]") {
  for (const int levels : {2, 3}) {
    for (Cycle cycle : {Cycle{BraessSarazin{}}, Cycle{Vanka{}, 1, 1, 2}}) {
      cycle.levels = levels;
      const auto real = iteration_eigenvalues(cycle, 8);
      auto predicted = symbol_eigenvalues(cycle, 8);
      REQUIRE(predicted.size() == real.size());
      for (std::size_t k = 0; k < 60; ++k) {  // each predicted one is matched once only
        const auto match = std::min_element(
            predicted.begin(), predicted.end(),
            [&](Complex a, Complex b) { return std::abs(a - real[k]) < std::abs(b - real[k]); });
        CHECK(std::abs(*match - real[k]) < 1e-8);
        predicted.erase(match);
      }
      for (const Complex left : predicted) CHECK(std::abs(left) < std::abs(real[59]) + 1e-8);
    }
  }
}

TEST_CASE("solver and symbols agree for every model and relaxation", "[solvers][slow]") {
  for (const std::string& name : gallery::names()) {
    CHECK(check_every_relaxation(load_model(name), 8) >= 4);
    if (refusal([&] { load_model(name, {.dimension = 1}); }).empty())
      CHECK(check_every_relaxation(load_model(name, {.dimension = 1}), 16, 3) == 12);
  }
}

TEST_CASE("they agree for model files, with every relaxation that needs no constraint",
          "[solvers]") {
  for (const char* file : {"rotated", "coupled", "everything"}) {
    CHECK(check_every_relaxation(load_model(data_path("models/") + file + ".toml"), 8) == 16);
  }
  check_agreement(load_model("curl-curl"), {}, 4);
}

TEST_CASE("they agree in three dimensions and at three levels", "[solvers][slow]") {
  for (const std::string& name : gallery::names()) {
    if (contains(std::array{"helmholtz", "oseen", "stokes-q1q1", "diffusion", "heat"}, name)) {
      // Others here have their layouts, and so their kernels.
      check_agreement(load_model(name, {.dimension = 3}), {}, 4);
      check_agreement(load_model(name), {.levels = 3}, 8);
      continue;
    }
    CHECK(check_every_relaxation(load_model(name, {.dimension = 3}), 4) >= 3);
    CHECK(check_every_relaxation(load_model(name), 8, 3) >= 4);
  }
}

TEST_CASE("they agree for every setting of a cycle", "[solvers]") {
  const Model poisson = load_model("poisson", {.constants = {{"eps", 0.3}}});
  const Model oblique =
      load_model("convection-diffusion", {.constants = {{"eps", 0.05}, {"by", -0.5}}});
  const auto galerkin = CoarseOperator::galerkin;
  for (const Model& model : {poisson, oblique}) {
    check_agreement(model, {.relaxation = RedBlack{}, .coarsening = {3}}, 12);
    check_agreement(model, {.relaxation = BlockJacobi{{3, 2}}, .levels = 3, .coarse = galerkin},
                    12);
    check_agreement(model, {.relaxation = Jacobi{}, .levels = 3, .coarsening = {1, 2}}, 8);
    check_agreement(model,
                    {.relaxation = Jacobi{},
                     .pre = 2,
                     .post = 0,
                     .levels = 4,
                     .shape = Shape::F,
                     .coarse = galerkin},
                    16);
    check_agreement(
        model, {.relaxation = GaussSeidel{GaussSeidel::Direction::symmetric}, .coarsening = {4, 2}},
        8);
    check_agreement(model, {LineJacobi{{0, 1}}}, 8);
    check_agreement(model, {Chebyshev{3, Chebyshev::Kind::fourth}}, 8);
    check_agreement(model, {ColouredVanka{"cell", 4}}, 8);
  }
  const Model fast_flow =
      load_model("convection-diffusion", {.constants = {{"eps", 1e-6}, {"by", 1}}});
  check_agreement(fast_flow, {GaussSeidel{}}, 8, {{"omega0", 0.98}});
  check_agreement(load_model("poisson-fe", {.degree = 4}),
                  {.relaxation = Vanka{"vertex"}, .levels = 3, .coarse_degree = 2}, 4);
  for (const Model& model : {gallery::stokes({.stretch = {1, 2}}), load_model("stokes-mac")}) {
    for (const int sweeps : {3, exact}) {
      check_agreement(model, {.relaxation = BraessSarazin{sweeps}, .coarse = galerkin}, 4);
      check_agreement(model, {Uzawa{sweeps}}, 4);
    }
  }
  for (const int gamma : {0, 3, exact})
    check_agreement(gallery::stokes(), {Vanka{}, 0, 1, gamma, 2, 0}, 4);
}

TEST_CASE("they agree for planes, fill, sweeps on the velocity and complex saddle points",
          "[solvers]") {
  const Model space =
      load_model("convection-diffusion", {.dimension = 3, .constants = {{"eps", 0.2}, {"bz", -1}}});
  for (const Relax& relax :
       {Relax("zebra", {{"axis", "xz,y"}}),
        Relax("line-gauss-seidel", {{"axis", "yz"}, {"direction", "symmetric"}}),
        Relax("ilu", {{"fill", "1"}})})
    check_agreement(space, {.relax = relax}, 4);
  for (const Model& model : {load_model("oseen", {.constants = {{"eps", 0.1}}}),
                             load_model(data_path("models/complex_flow.toml"))}) {
    CHECK(check_every_relaxation(model, 4) >= 7);
    for (const char* velocity : {"gauss-seidel", "ilu", "zebra", "chebyshev", "vanka"})
      check_agreement(model,
                      {.relax = Relax("bs", {{"velocity", velocity}, {"schur-sweeps", "2"}})}, 4);
  }
  check_agreement(
      load_model("stokes-mac"),
      {.relax = Relax("uzawa", {{"velocity", "block-jacobi"}, {"schur-sweeps", "exact"}})}, 4);
}

TEST_CASE("they agree for every kind of step", "[solvers]") {
  const Model poisson = load_model("poisson", {.constants = {{"eps", 0.4}}});
  const Model oblique =
      load_model("convection-diffusion", {.constants = {{"eps", 0.05}, {"by", -0.5}}});
  const Model mac = load_model("stokes-mac");
  const std::string skew =
      "operators.A = [{row = 'u', column = 'u', values = [[0, 0.1, 0], [0.2, 1, 0], [0, -0.1, "
      "0.05]]}]\n";
  const std::string tent =
      "operators.A = [{row = 'u', column = 'u', values = [[0, 0.5, 0.5], [0.5, 1, 0.5], [0.5, 0.5, "
      "0]]}]\n";
  const std::string damped = "pre = [{relax = 'jacobi', omega = 0.7}]\n";
  const std::vector<std::pair<Model, std::string>> cases{
      {poisson, text_of(data_path("methods/two_weights.toml"))},
      {oblique, text_of(data_path("methods/mixed.toml"))},
      {poisson, text_of(data_path("methods/mass.toml"))},
      {poisson, text_of(example_path("methods/polynomial.toml"))},
      {oblique, text_of(example_path("methods/chequered_blocks.toml"))},
      {mac, text_of(example_path("methods/distributive.toml"))},
      {load_model(example_path("curl_curl.toml")), text_of(example_path("methods/hiptmair.toml"))},
      {load_model("poisson-fe", {.degree = 4}), text_of(example_path("methods/degrees.toml"))},
      {oblique,
       "pre = [{relax = 'vanka', patch = 'cell', colour = '(i + 2*j) % 4', colour_order = [2, 0, "
       "3, 1, 0]}]"},
      {oblique, "post = [{relax = 'gauss-seidel', omega = 0.9, polynomial = [1.5, -0.6]}]"},
      {oblique, skew + "pre = [{relax = 'gauss-seidel', through = 'A'}]"},
      {oblique, skew + "pre = [{relax = 'line-jacobi', restriction = 'A', omega = 0.6}]"},
      {oblique, skew + "pre = [{relax = 'chebyshev', through = 'A', restriction = 'identity'}]"},
      {oblique, tent + damped + "coarse = 'galerkin'\nprolongation = 'A'\nlevels = 3"},
      {poisson, tent + damped +
                    "coarse = 'galerkin'\nlevel.1 = {prolongation = 'A', restriction = 'linear'}"},
      {poisson, damped + "level.0 = {coarsening = [1, 2], scale = 1.1, visits = 2}\nlevel.1 = "
                         "{coarse = 'galerkin', post = [{relax = 'red-black'}]}"},
      {poisson, damped + "levels = 4\nlevel.1 = {visits = 'exact'}"},
      {mac,
       "pre = [{relax = 'red-black', fields = ['ux']}, {relax = 'vanka', omega = 0.7}, {relax = "
       "'uzawa', alpha = 1.4, omega = 0.3}]"},
      {gallery::stokes(),
       "pre = [{relax = 'vanka', omega = 0.7}, {relax = 'jacobi', omega = 0.5, fields = ['ux', "
       "'uy']}]\nlevel.0.low_order = false"}};
  for (const auto& [model, text] : cases)
    check_agreement(model, parse_method(text, "case", model), 8, {});
}

TEST_CASE("they agree on random sequences of steps", "[solvers]") {
  const Model model = load_model(data_path("models/coupled.toml"));
  Random random(12);
  const auto pick = [&](std::size_t count) {
    return static_cast<std::size_t>(random.uniform() * count);
  };
  const auto steps = [&] {
    const std::vector<Relax> choices{"jacobi", "collective-jacobi", "block-jacobi", "line-jacobi",
                                     "sor",    "red-black",         "chebyshev",    "vanka"};
    std::vector<Step> list(pick(3));
    for (Step& step : list) {
      step = {choices[pick(choices.size())], random.uniform(0.3, 0.9),
              static_cast<int>(1 + pick(2))};
      if (pick(3) == 0) step.fields = {model.fields()[pick(2)]};
      if (pick(4) == 0) step.polynomial = {1.3, -0.4};
      if (step.relax.name == "jacobi" && pick(2) == 0) step.colour = "i % 2";
    }
    return list;
  };
  for (int run = 0; run < 20; ++run) {
    Method method{steps(), steps()};
    method.pre.push_back({"collective-jacobi", 0.7});
    method.levels[1] = {.post = steps(), .scale = random.uniform(0.8, 1.2)};
    check_agreement(model, {.levels = 3, .shape = Shape{run % 3}, .method = method}, 8,
                    {{"sigma0", 0.9}});
  }
}

TEST_CASE("one cycle equals the same on assembled sparse matrices", "[solvers]") {
  for (Cycle cycle : {Cycle{BraessSarazin{}}, Cycle{Vanka{}, 1, 1, 2}}) {
    cycle.levels = 4;
    cycle.shape = Shape::W;
    const int cells = 48;  // long enough for every branch of the line kernel
    Multigrid fast(gallery::stokes(), cycle, mild, {Problem::step, cells});
    Random random(8);
    std::vector<double> b(fast.size());
    for (double& entry : b) entry = random.uniform(-1, 1);
    const auto plain = reference::PlainStepSolver(cycle, mild, cells).apply(b);
    const auto compare = [&] {
      const auto x = fast.apply(b);
      double gap = 0;
      for (std::size_t i = 0; i < x.size(); ++i) gap = std::max(gap, std::abs(x[i] - plain[i]));
      CHECK(gap < 1e-10 * *std::max_element(plain.begin(), plain.end()));
    };
    compare();
    with_narrower_kernels(compare);
  }
}

TEST_CASE("between walls, Galerkin equals rediscretization for nested elements", "[solvers]") {
  for (const Problem problem : {Problem::dirichlet, Problem::step}) {
    const auto run = [&](CoarseOperator coarse) {
      Multigrid cycle(gallery::stokes(), {.levels = 3, .coarse = coarse}, mild, {problem, 32});
      std::vector<double> b(cycle.size());
      for (std::size_t i = 0; i < b.size(); ++i) b[i] = std::sin(static_cast<double>(i));
      return cycle.apply(b);
    };
    CHECK_THAT(run(CoarseOperator::galerkin),
               Catch::Matchers::Approx(run(CoarseOperator::rediscretized)).margin(1e-8));
  }
}

TEST_CASE("between walls, the gallery converges about as predicted", "[solvers][slow]") {
  const std::vector<std::pair<std::string, Relaxation>> cases{
      {"poisson", RedBlack{}},
      {"poisson", LineJacobi{}},
      {"convection-diffusion", GaussSeidel{}},
      {"poisson-fe", Chebyshev{}},
      {"biharmonic", CollectiveJacobi{}},
      {"elasticity", BlockJacobi{}},
      {"stokes-mac", Vanka{}},
      {"stokes-mac", BraessSarazin{exact}},
      {"stokes-q2q1", ColouredVanka{}}};
  for (const auto& [name, relaxation] : cases) {
    CAPTURE(name, name_of(relaxation));
    const double predicted = analyze(load_model(name), {relaxation}, mild, {.cells = 32}).factor;
    CHECK_THAT(
        measure(load_model(name), {relaxation}, mild, {.cells = 32, .runs = 1}).asymptotic_factor,
        near(predicted, 0.05));
  }
}

}  // namespace lfakit::testing
