// With K' = E K U for diagonal E and U, the cycle must be B' = U^-1 B E^-1.
#include <algorithm>

#include "assembly/patch_rows.hpp"
#include "method/shorthand.hpp"
#include "solvers/measuring.hpp"
#include "support/random.hpp"
#include "tests/common/testing.hpp"

namespace lfakit::testing {
namespace {

using namespace detail;

const Weights damped{{"tau", 0.9}, {"omega0", 0.7}, {"alpha0", 1.3}, {"beta0", 0.75}};

Model rescaled(const Model& model, const Units& units) {
  auto data = std::make_shared<ModelData>(model.data());
  for (auto* terms : {&data->terms, &data->low_order_terms}) {
    for (Term& term : *terms) {
      term.entry.value *= units.equations[data->layout[term.entry.row].field] *
                          units.unknowns[data->layout[term.entry.column].field];
    }
  }
  return Model(data);
}

/// The operator; the first or last field, or its equation; and all of them at once.
std::vector<Units> other_units(std::size_t fields) {
  const std::vector<double> same(fields, 1);
  std::vector<Units> all;
  for (const double factor : {1e10, 1e-10}) {
    all.push_back({std::vector(fields, factor), same});
    if (fields == 1) continue;
    for (const std::size_t field : {std::size_t{0}, fields - 1}) {
      auto one = same;
      one[field] = factor;
      all.insert(all.end(), {{one, same}, {same, one}});
    }
    Units& mixed = all.emplace_back(Units{same, same});
    for (std::size_t field = 0; field < fields; ++field) {
      mixed.equations[field] = field % 2 == 0 ? factor : 1 / factor;
      mixed.unknowns[field] = field == 0 ? factor : 1 / factor;
    }
  }
  return all;
}

/// Field by field, so that a small one cannot hide behind a large one.
void check_units(const Model& model, const Cycle& cycle, const MeshOptions& mesh) {
  CAPTURE(model.name(), resolve_cycle(model, cycle).relax.value_or(Relax()).name, cycle.levels,
          mesh.problem);
  Multigrid plain(model, cycle, damped, mesh);
  const std::vector<int> fields = plain.fields();
  Random random(3);
  std::vector<double> b(plain.size());
  for (double& entry : b) entry = random.uniform(-1, 1);
  const auto expected = plain.apply(b);
  for (const Units& units : other_units(model.fields().size())) {
    CAPTURE(units.equations, units.unknowns);
    auto scaled = b;
    for (std::size_t i = 0; i < b.size(); ++i) scaled[i] *= units.equations[fields[i]];
    const auto x = Multigrid(rescaled(model, units), cycle, damped, mesh).apply(scaled);
    std::vector<double> gaps(units.unknowns.size());
    auto sizes = gaps;
    for (std::size_t i = 0; i < x.size(); ++i) {
      gaps[fields[i]] += std::abs(x[i] * units.unknowns[fields[i]] - expected[i]);
      sizes[fields[i]] += std::abs(expected[i]);
    }
    for (std::size_t field = 0; field < gaps.size(); ++field)
      CHECK(gaps[field] < 1e-8 * sizes[field]);
  }
}

void check_units_of_every_relaxation(const Model& model, int levels, CoarseOperator coarse) {
  std::vector<Relaxation> relaxations{BraessSarazin{exact}, Uzawa{exact}, BraessSarazin{3},
                                      GaussSeidel{GaussSeidel::Direction::symmetric}};
  for (const std::string& name : relaxation_names()) {
    if (const auto type = relaxation_named(name)) relaxations.push_back(*type);
  }
  int fitting = 0;
  for (const Relaxation& relaxation : relaxations) {
    const Cycle cycle{.relaxation = relaxation, .levels = levels, .coarse = coarse};
    if (!refusal([&] { plan_hierarchy(model, cycle); }).empty()) continue;
    ++fitting;
    check_units(model, cycle, {Problem::periodic, 8});
    // On the far walls, a block of finite elements holds a pressure and nothing else.
    if (model.data().layout.has_constraint() && std::holds_alternative<BlockJacobi>(relaxation))
      continue;
    if (has_walls(model)) check_units(model, cycle, {Problem::dirichlet, 8});
  }
  CHECK(fitting >= 7);
}

}  // namespace

TEST_CASE("units do not change a cycle", "[solvers]") {
  for (const char* name : {"stokes-mac", "biharmonic", "convection-diffusion"})
    check_units_of_every_relaxation(load_model(name), 2, CoarseOperator::galerkin);
  check_units(gallery::stokes(), {.relaxation = Vanka{}, .levels = 3}, {Problem::step, 16});
}

TEST_CASE("units do not change a cycle of any model or depth", "[solvers][slow]") {
  for (const std::string& name : gallery::names()) {
    check_units_of_every_relaxation(
        load_model(name), 2,
        name == "diffusion" ? CoarseOperator::averaged : CoarseOperator::rediscretized);
    check_units_of_every_relaxation(load_model(name), 3, CoarseOperator::galerkin);
  }
  check_units_of_every_relaxation(load_model(data_path("models/coupled.toml")), 3,
                                  CoarseOperator::galerkin);
  for (const Relax& relax :
       {Relax("dgs"), Relax("multiplicative-vanka"), Relax("bs", {{"velocity", "ilu"}})})
    check_units(load_model("oseen"), {.relax = relax}, {Problem::dirichlet, 8});
  for (const char* relax : {"zebra", "ilu"})
    check_units(load_model("biharmonic"), {.relax = relax}, {Problem::periodic, 8});
  check_units(load_model("stokes-mac", {.dimension = 3}), {Vanka{}}, {Problem::dirichlet, 4});
}

TEST_CASE("units change neither the null space nor the entries that Vanka keeps", "[solvers]") {
  const Model model = load_model("stokes-q2q1");
  const auto entries = [](const Model& each) {
    const LevelRows rows(each, {Vanka{}}, {Problem::dirichlet, 8});
    const auto& patches = rows.hierarchy.levels[0].relaxers[0].scheme.colourable.patches;
    return 1.0 * Operator(patch_rows(patches, rows.levels[0].op).update).nonzeros();
  };
  for (const Units& units : other_units(3)) {
    CAPTURE(units.equations, units.unknowns);
    const Model scaled = rescaled(model, units);
    CHECK_THAT(entries(scaled) / entries(model), near(1, 0.01));  // rounding decides on a few
    CHECK(MeshLevels(scaled, {Vanka{}}, {Problem::dirichlet, 8}).null_space().size() == 1);
    const MeshLevels levels(scaled, {Vanka{}}, {Problem::periodic, 8});
    REQUIRE(levels.null_space().size() == 3);
    for (const Vector& null : levels.null_space()) {
      std::vector<bool> touched(3);
      for (const Site& site : levels.grid().free_sites()) {
        if (null[levels.grid().index(site)] != 0)
          touched[levels.grid().layout()[site.point].field] = true;
      }
      CHECK(std::count(touched.begin(), touched.end(), true) == 1);
    }
  }
}

TEST_CASE("a viscosity does not change the measured factor", "[solvers]") {
  const auto factor = [](double viscosity) {
    const Model model =
        rescaled(load_model("stokes-q2q1"), {{viscosity, viscosity, 1}, {1, 1, 1 / viscosity}});
    const MeshLevels levels(model, {Vanka{}}, {Problem::dirichlet, 16});
    CycleRunner runner(levels, resolve_weights(levels.hierarchy(), {{"omega0", 0.8}}));
    return asymptotic_factor(runner, 1);
  };
  CHECK_THAT(factor(1), near(0.719, 0.01));
  CHECK_THAT(factor(1e6), near(factor(1), 1e-3));
}

}  // namespace lfakit::testing
