#include "tests/common/sweep_cases.hpp"

#include "method/weights/weights.hpp"
#include "support/random.hpp"
#include "tests/common/testing.hpp"

namespace lfakit::testing {
namespace {

SweepCase sweep_case(const std::string& label, const Model& model, const Cycle& cycle,
                     bool needs_grid) {
  detail::Random random(label.size());
  Weights weights = weights_in_use(detail::plan_hierarchy(model, cycle), {}, true);
  for (auto& [name, value] : weights) value *= random.uniform(0.7, 0.95);
  return {label, model, cycle, weights, needs_grid};
}

}  // namespace

std::vector<SweepCase> sweep_cases() {
  const std::string complex_flow = data_path("models/complex_flow.toml");
  const std::vector<std::pair<std::string, Relax>> relaxations{
      {"convection-diffusion", "jacobi"},
      {"convection-diffusion", "red-black"},
      {"convection-diffusion", "gauss-seidel"},
      {"convection-diffusion", {"gauss-seidel", {{"direction", "symmetric"}}}},
      {"convection-diffusion", {"line-gauss-seidel", {{"axis", "x,y"}}}},
      {"convection-diffusion", "zebra"},
      {"convection-diffusion", {"chebyshev", {{"order", "3"}}}},
      {"convection-diffusion", "ilu"},
      {"elasticity", "l1-jacobi"},
      {"elasticity", {"collective-gauss-seidel", {{"direction", "backward"}}}},
      {"curl-curl", "hiptmair"},
      {"stokes-mac", "distributive-gauss-seidel"},
      {"stokes-mac", "coloured-vanka"},
      {"stokes-mac", {"multiplicative-vanka", {{"direction", "symmetric"}}}},
      {"stokes-mac", {"braess-sarazin", {{"schur-sweeps", "exact"}}}},
      {"stokes-q1q1", {"braess-sarazin", {{"schur-sweeps", "exact"}}}},
      {"stokes-q1q1", {"braess-sarazin", {{"schur-sweeps", "3"}}}},
      {"stokes-q1q1", {"uzawa", {{"velocity", "gauss-seidel"}}}},
      {"stokes-q1q1", {"braess-sarazin", {{"velocity", "ilu"}, {"schur-sweeps", "2"}}}},
      {"stokes-q1q1", {"braess-sarazin", {{"velocity", "collective-jacobi"}}}},
      {"stokes-q1q1", "vanka"},
      {complex_flow, "braess-sarazin"},
      {complex_flow, "collective-gauss-seidel"},
      {"stokes", "braess-sarazin"},
      {"stokes", "vanka"}};
  std::vector<SweepCase> cases;
  for (const auto& [name, relax] : relaxations) {
    const Model model = load_model(name);
    const Cycle cycle{.pre = 2, .levels = 3, .shape = Shape::W, .relax = relax};
    std::string label = name + " " + relax.name;
    for (const auto& option : relax.options) label += " " + option.second;
    cases.push_back(
        sweep_case(label, model, cycle,
                   detail::relaxation_kind(relax.name).needs_grid || model.data().has_low_order()));
  }
  const Model flow = load_model("stokes-q1q1");
  const Method polynomial{.pre = {{.relax = "vanka", .omega = "w", .polynomial = {"c", "-w*c/2"}}},
                          .post = {{.relax = "gauss-seidel", .omega = "w", .fields = {"ux", "uy"}}},
                          .weights = {{"w", 0.8}, {"c", 1.2}}};
  cases.push_back(
      sweep_case("a polynomial, and a step on fields", flow, {.method = polynomial}, false));
  cases.push_back(
      sweep_case("wall sweeps", flow, {.relax = "braess-sarazin", .wall_sweeps = 1}, true));
  return cases;
}

}  // namespace lfakit::testing
