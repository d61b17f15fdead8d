// Methods against closed forms, and against the same mathematics written another way.
#include <cmath>
#include "method/weights/published.hpp"
#include "tests/common/testing.hpp"

namespace lfakit::testing {
namespace {

double factor_on_grid(const Model& model, const Cycle& cycle, const Weights& weights = {}) {
  return analyze(model, cycle, weights, {.grid = 16}).factor;
}

}  // namespace

TEST_CASE("methods have the factors of an independent calculation", "[method]") {
  const Model model = load_model("poisson");
  const auto method = [&](const std::string& name) {
    return load_method(data_path("methods/" + name + ".toml"), model);
  };
  CHECK_THAT(analyze(model, method("two_weights"), {}).factor, near(0.2213, 5e-4));
  CHECK_THAT(analyze(model, method("two_weights"), {{"before", 0.8}, {"after", 0.8}}).factor,
             near(0.36, 1e-5));
  CHECK_THAT(analyze(model, method("mixed"), {}).factor, near(0.0865, 5e-4));
  const Analysis mass = analyze(model, method("mass"), {});
  CHECK_THAT(mass.factor, near(1.0 / 3, 1e-5));
  CHECK_THAT(mass.smoothing_factor.value(), near(1.0 / 3, 1e-5));
}

TEST_CASE("a method in C++ is optimized over the names that it uses", "[method]") {
  const Method method{.pre = {{Jacobi{}, "before"}}, .post = {{Jacobi{}, "after"}}};
  const Optimum best = optimize(load_model("poisson"), method, {.check = false});
  CHECK_THAT(best.factor, near(9.0 / 41, 1e-4));  // 1 / T_2(5/3), on [1/2, 2]
  CHECK(best.weights.size() == 2);
}

TEST_CASE("the best cubic smoother is Chebyshev's", "[method]") {
  const Model model = load_model("poisson");
  const Cycle cycle = load_method(example_path("methods/polynomial.toml"), model);
  const Optimum best =
      optimize(model, cycle,
               {.search = {.starts = 2}, .goal = OptimizeOptions::Goal::smoothing, .check = false});
  CHECK_THAT(best.smoothing_factor.value(), near(27.0 / 365, 2e-4));  // 1 / T_3(5/3)
}

TEST_CASE("distributive Gauss-Seidel smooths as Gauss-Seidel does on Poisson", "[method]") {
  const Model model = load_model("stokes-mac");
  const Cycle cycle = load_method(example_path("methods/distributive.toml"), model);
  CHECK_THAT(analyze(model, cycle, {}).smoothing_factor.value(), near(0.5, 1e-4));
}

TEST_CASE("the sweep on gradients is what makes curl-curl converge", "[method]") {
  const Model model = load_model(example_path("curl_curl.toml"));
  const Cycle cycle = load_method(example_path("methods/hiptmair.toml"), model);
  const double predicted = analyze(model, cycle, {}, {.cells = 32}).factor;
  CHECK(predicted < 0.5);
  CHECK_THAT(measure(model, cycle, {}, {.cells = 32, .runs = 1}).asymptotic_factor,
             near(predicted, 0.02));
  CHECK(analyze(model, cycle, {{"nodes", 0}}, {.cells = 32}).factor > 0.99);
}

TEST_CASE("steps equal the built-in relaxations that they spell out", "[method]") {
  const Model model =
      load_model("convection-diffusion", {.constants = {{"eps", 0.03}, {"by", 0.4}}});
  const auto same = [&](const std::vector<Step>& steps, const Relaxation& relaxation, int sweeps) {
    CHECK_THAT(factor_on_grid(model, {.levels = 3, .method = Method{steps}}),
               near(factor_on_grid(
                        model, {.relaxation = relaxation, .pre = sweeps, .post = 0, .levels = 3},
                        {{"omega", 0.8}}),
                    1e-9));
  };
  same({{.relax = Jacobi{}, .omega = 0.8, .colour = "(i + j) % 2"}}, RedBlack{}, 1);
  same({{.relax = Vanka{}, .omega = 0.8, .colour = "i % 2 + 2 * (j % 2)"}}, ColouredVanka{}, 1);
  same({{.relax = Jacobi{}, .omega = 0.8, .polynomial = {2, -0.8}}}, Jacobi{}, 2);
  same({{.relax = GaussSeidel{}, .omega = "4 / 5", .fields = {"u"}}}, GaussSeidel{}, 1);
  same({{LineJacobi{{0}}, 0.8}, {LineJacobi{{1}}, 0.8}}, LineJacobi{{0, 1}}, 1);
}

TEST_CASE("sigma scales the coarse correction, from its level down", "[method]") {
  const Model model = load_model("poisson", {.dimension = 1});
  // With the Galerkin operator, I - sigma P K_c^-1 R K has the eigenvalues 1 and 1 - sigma.
  CHECK_THAT(factor_on_grid(model, {.pre = 0, .post = 0}, {{"sigma0", 3.5}}), near(2.5, 1e-9));
  const Cycle deep{.levels = 4};
  const double all = factor_on_grid(model, deep, {{"omega", 0.6}, {"sigma", 0.7}});
  CHECK(all == factor_on_grid(model, deep, {{"omega", 0.6}, {"sigma0", 0.7}, {"sigma2", 0.7}}));
  CHECK(all > 0.01 + factor_on_grid(model, deep, {{"omega", 0.6}, {"sigma0", 0.7}, {"sigma2", 1}}));
  const Model stokes = gallery::stokes();
  CHECK(factor_on_grid(stokes, {}, {{"sigma0", 0.8}}) ==
        factor_on_grid(stokes, {}, {{"tau", 0.8}}));
}

TEST_CASE("the top of a method holds on every level that has no rule of its own", "[method]") {
  const Method plain{{{Vanka{}, 0.7}}};
  Method scaled = plain;
  scaled.scale = 0.5;
  CHECK(factor_on_grid(gallery::stokes(), scaled) ==
        factor_on_grid(gallery::stokes(), plain, {{"tau", 0.5}, {"sigma1", 0.5}}));
  const Model quartic = load_model("poisson-fe", {.dimension = 1, .degree = 4});
  Method linear = plain;
  linear.levels[0].degree = 1;
  CHECK(factor_on_grid(quartic, {.coarse_degree = 3, .method = linear}) ==
        factor_on_grid(quartic, linear));
}

TEST_CASE("a built-in cycle and its method file give the same factor", "[method]") {
  const auto same = [](const Model& model, const Cycle& cycle, const Weights& weights) {
    const std::string text = method_file(model, cycle, weights);
    INFO(text);
    const Cycle copy = parse_method(text, "copy.toml", model);
    CHECK(factor_on_grid(model, copy) == factor_on_grid(model, cycle, weights));
    CHECK(method_file(model, copy) == text);
  };
  const Model stokes = gallery::stokes();
  for (const auto& row : detail::published_two_grid()) same(stokes, row.cycle, row.weights);
  for (const int gamma : {0, exact}) same(stokes, {Uzawa{exact}, 2, 0, gamma}, {{"omega", 0.5}});
  same(stokes, {Vanka{}, 0, 1, 2, 2, 0, 3, Shape::F}, {{"omega2", 0.5}, {"sigma2", 1.1}});
  const Model poisson = load_model("poisson");
  for (const Relaxation& relaxation : std::vector<Relaxation>{
           BlockJacobi{{2, 1}}, LineJacobi{{1, 0}}, GaussSeidel{GaussSeidel::Direction::symmetric},
           Chebyshev{3, Chebyshev::Kind::first, 0.3, 1.1}, ColouredVanka{"cell"}})
    same(poisson, {.relaxation = relaxation, .levels = 3, .coarsening = {2, 1}},
         {{"omega1", 0.7}, {"sigma", 0.9}});
  same(load_model("poisson-fe"), {.levels = 3, .coarse_degree = 1}, {{"omega", 0.7}});
  const Model edges = load_model(example_path("curl_curl.toml"));
  same(edges, load_method(example_path("methods/hiptmair.toml"), edges), {{"nodes", 0.7}});
}

TEST_CASE("a watch stops a call, and validate needs no command line", "[method]") {
  const Model model = load_model("poisson");
  const Validation result = validate(model, {}, {{"omega", 0.8}}, {.cells = 32, .runs = 2});
  CHECK_THAT(result.measured.asymptotic_factor, near(result.predicted.factor.value(), 0.01));
  const Watch watch([] { return true; });
  CHECK_THROWS_AS(analyze(model, {}, {}), Interrupted);
}

}  // namespace lfakit::testing
