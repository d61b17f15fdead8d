#include "model/gallery.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lfakit/error.hpp"
#include "model/files/model_file.hpp"
#include "model/stencil/complex_form.hpp"
#include "model/stencil/element.hpp"
#include "support/text.hpp"

namespace lfakit::detail {
namespace {

using Constants = std::map<std::string, double>;

constexpr std::array<const char*, 3> components{"ux", "uy", "uz"};
constexpr std::array<const char*, 3> edge_components{"ex", "ey", "ez"};
constexpr std::array<const char*, 3> velocities{"bx", "by", "bz"};

Index3 along(int axis, int steps) {
  Index3 step{};
  step[axis] = steps;
  return step;
}

double constant_in(const ModelData& model, const std::string& name, double above, double below) {
  const double value = model.options.constants.at(name);
  if (value > above && value < below) return value;
  throw InputError("const", std::isinf(below)
                                ? fmt::format("{} must be above {}, not {}", name, above, value)
                                : fmt::format("{} must lie between {} and {}, not {}", name, above,
                                              below, value));
}

double diffusion(const ModelData& model) { return constant_in(model, "eps", 0, INFINITY); }

/// -coefficient d^2/dx^2, by second differences.
void add_second_difference(ModelData& model, int point, int axis, double coefficient) {
  for (const int step : {-1, 0, 1}) {
    const double value = step == 0 ? 2 * coefficient : -coefficient;
    model.terms.push_back({{point, point, along(axis, step), value}, along(axis, 2)});
  }
}

void add_laplacian(ModelData& model, int point, double coefficient = 1) {
  for (int axis = 0; axis < model.dimension(); ++axis) {
    add_second_difference(model, point, axis, coefficient);
  }
}

void poisson(ModelData& model, int dimension) {
  model.layout = {dimension, {{"u"}}};
  for (int axis = 0; axis < dimension; ++axis) {
    add_second_difference(model, 0, axis, axis == 0 ? diffusion(model) : 1);
  }
}

/// b . grad u, by first-order upwind differences.
void add_convection(ModelData& model, int point) {
  for (int axis = 0; axis < model.dimension(); ++axis) {
    const double b = model.options.constants.at(velocities[axis]);
    if (b == 0) continue;
    model.terms.push_back({{point, point, {}, std::abs(b)}, along(axis, 1)});
    model.terms.push_back(
        {{point, point, along(axis, b > 0 ? -1 : 1), -std::abs(b)}, along(axis, 1)});
  }
}

void convection_diffusion(ModelData& model, int dimension) {
  model.layout = {dimension, {{"u"}}};
  add_laplacian(model, 0, diffusion(model));
  add_convection(model, 0);
}

void helmholtz(ModelData& model, int dimension) {
  model.layout = {dimension, {{"u"}}};
  add_laplacian(model, 0);
  const double square = std::pow(model.options.constants.at("k"), 2);
  const double damping = model.options.constants.at("shift") * square;
  model.terms.push_back({{0, 0, {}, -square}});
  if (damping != 0) add_imaginary_parts(model, {{{{0, 0, {}, damping}}}});
}

/// Finite volumes with harmonic means. The period is four cells along each axis. The coefficient is
/// `jump` in a block two cells wide, and 1 elsewhere.
void jumping_diffusion(ModelData& model, int dimension) {
  const double jump = constant_in(model, "jump", 0, INFINITY);
  const Real3 centre = 0.5 * to_real(on_axes(dimension, 1, 0));
  model.layout = {
      dimension,
      {{"u", {centre}, Interpolation::from_operator, Interpolation::from_operator, Wall::odd}}};
  model.period = on_axes(dimension, 4, 1);
  const auto coefficient = [&](const Index3& cell) {
    return max_norm(to_real(floor_mod(cell, model.period))) < 2 ? jump : 1;
  };
  for (const Index3& cell : box(model.period)) {
    for (int axis = 0; axis < dimension; ++axis) {
      for (const int step : {-1, 1}) {
        const double face = 2 / (1 / coefficient(cell) + 1 / coefficient(cell + along(axis, step)));
        model.terms.push_back({{0, 0, {}, face}, along(axis, 2), cell});
        model.terms.push_back({{0, 0, along(axis, step), -face}, along(axis, 2), cell});
      }
    }
  }
}

/// -lap u - v = 0, -lap v = f
void biharmonic(ModelData& model, int dimension) {
  model.layout = {dimension, {{"u"}, {"v"}}};
  add_laplacian(model, 0);
  add_laplacian(model, 1);
  model.terms.push_back({{0, 1, {}, -1}});
}

void staggered_flow(ModelData& model, int dimension, double viscosity) {
  const Real3 centre = 0.5 * to_real(on_axes(dimension, 1, 0));
  std::vector<Field> fields;
  for (int axis = 0; axis < dimension; ++axis) {
    Real3 face = centre;
    face[axis] = 0;
    fields.push_back(
        {components[axis], {face}, Interpolation::linear, Interpolation::constant, Wall::odd});
  }
  fields.push_back(
      {"p", {centre}, Interpolation::constant, Interpolation::constant, Wall::even, true});
  model.layout = {dimension, fields};
  const int p = dimension;
  for (int u = 0; u < dimension; ++u) {
    add_laplacian(model, u, viscosity);
    for (const Entry& entry : {Entry{u, p, {}, 1}, Entry{u, p, along(u, -1), -1},
                               Entry{p, u, {}, 1}, Entry{p, u, along(u, 1), -1}}) {
      model.terms.push_back({entry, along(u, 1)});
    }
  }
}

void stokes_mac(ModelData& model, int dimension) { staggered_flow(model, dimension, 1); }

void oseen(ModelData& model, int dimension) {
  staggered_flow(model, dimension, diffusion(model));
  for (int u = 0; u < dimension; ++u) add_convection(model, u);
}

void scalar_elements(ModelData& model, int dimension) {
  const Basis basis{gauss_lobatto_nodes(*model.options.degree)};
  model.layout = {dimension, {element_field("u", dimension, basis)}};
  model.weak_form = true;
}

void heat_step(ModelData& model, int dimension) {
  scalar_elements(model, dimension);
  add_integral(model.terms, model.layout, {0}, {0}, 1);
  for (int axis = 0; axis < dimension; ++axis)
    add_integral(model.terms, model.layout, {0, axis}, {0, axis},
                 constant_in(model, "dt", 0, INFINITY));
}

/// Lowest-order edge elements. Each unknown is the tangential component on its edge.
void curl_curl(ModelData& model, int dimension) {
  std::vector<Field> fields(dimension);
  for (int axis = 0; axis < dimension; ++axis) {
    fields[axis].name = edge_components[axis];
    fields[axis].positions[0][axis] = 0.5;
    fields[axis].prolongation = fields[axis].restriction = Interpolation::constant;
  }
  model.layout = {dimension, fields};
  model.weak_form = true;
  for (int i = 0; i < dimension; ++i) {
    add_integral(model.terms, model.layout, {i}, {i}, constant_in(model, "sigma", 0, INFINITY));
    for (int j = 0; j < dimension; ++j) {
      if (i == j) continue;
      add_integral(model.terms, model.layout, {i, j}, {i, j}, 1);
      add_integral(model.terms, model.layout, {i, j}, {j, i}, -1);
    }
  }
}

void poisson_fe(ModelData& model, int dimension) {
  scalar_elements(model, dimension);
  for (int axis = 0; axis < dimension; ++axis) {
    add_integral(model.terms, model.layout, {0, axis}, {0, axis}, axis == 0 ? diffusion(model) : 1);
  }
}

std::vector<Field> vector_field(int dimension, const Basis& basis) {
  std::vector<Field> fields;
  fields.reserve(dimension);
  for (int axis = 0; axis < dimension; ++axis) {
    fields.push_back(element_field(components[axis], dimension, basis));
  }
  return fields;
}

/// 2 mu eps(u) : eps(v) + lambda div u div v, for Young's modulus 1; plane strain in 2D.
void elasticity(ModelData& model, int dimension) {
  const double nu = constant_in(model, "nu", -1, 0.5);
  const double mu = 1 / (2 * (1 + nu));
  const double lambda = nu / ((1 + nu) * (1 - 2 * nu));
  model.layout = {dimension, vector_field(dimension, {gauss_lobatto_nodes(*model.options.degree)})};
  model.weak_form = true;
  for (int i = 0; i < dimension; ++i) {
    for (int j = 0; j < dimension; ++j) {
      add_integral(model.terms, model.layout, {i, j}, {i, j}, mu);
      add_integral(model.terms, model.layout, {i, j}, {j, i}, mu);
      add_integral(model.terms, model.layout, {i, i}, {j, j}, lambda);
    }
  }
}

/// grad u : grad v - p div v - q div u. With three nodes per side, the velocity is Q2 for a
/// Lagrange basis and Q1isoQ2 for hat functions.
void stokes_elements(ModelData& model, int dimension, const Basis& velocity) {
  auto fields = vector_field(dimension, velocity);
  fields.push_back(element_field("p", dimension, {{0, 1}}));
  fields.back().wall = Wall::natural;
  fields.back().constraint = true;
  model.layout = {dimension, fields};
  model.weak_form = true;
  const int p = dimension;
  for (int u = 0; u < dimension; ++u) {
    for (int axis = 0; axis < dimension; ++axis) {
      add_integral(model.terms, model.layout, {u, axis}, {u, axis}, 1);
    }
    add_integral(model.terms, model.layout, {u, u}, {p}, -1);
    add_integral(model.terms, model.layout, {p}, {u, u}, -1);
  }
}

void stokes_q2q1(ModelData& model, int dimension) {
  stokes_elements(model, dimension, {{0, 0.5, 1}, Interpolation::lagrange});
}

void stokes_iso(ModelData& model, int dimension) {
  stokes_elements(model, dimension, {{0, 0.5, 1}, Interpolation::linear});
}

/// Stabilized by -delta h^2 grad p . grad q (Brezzi and Pitkaranta, 1984), with a separate h along
/// each axis.
void stokes_q1q1(ModelData& model, int dimension) {
  stokes_elements(model, dimension, {{0, 1}});
  for (int axis = 0; axis < dimension; ++axis) {
    const std::size_t first = model.terms.size();
    add_integral(model.terms, model.layout, {dimension, axis}, {dimension, axis},
                 -constant_in(model, "delta", 0, INFINITY));
    for (Term& term : std::span(model.terms).subspan(first)) term.order[axis] -= 2;
  }
}

void stokes_preconditioned(ModelData& model, int dimension) {
  stokes_q2q1(model, dimension);
  ModelData low{model.name};
  stokes_iso(low, dimension);
  model.low_order_terms = std::move(low.terms);
  model.layout = low.layout;  // only the companion is ever coarsened
  model.has_published_weights = dimension == 2;
}

struct GalleryEntry {
  const char* name;
  const char* description;
  void (*build)(ModelData&, int);
  const char* relaxation;
  int lowest_dimension;
  Constants constants{};
  std::optional<int> degree{};
  CoarseOperator coarse = CoarseOperator::rediscretized;
};

const std::vector<GalleryEntry>& entries() {
  static const std::vector<GalleryEntry> table{
      {"stokes", "Q2/Q1 Stokes, preconditioned by Q1isoQ2/Q1 multigrid", stokes_preconditioned,
       "braess-sarazin", 2},
      {"stokes-q2q1", "Q2/Q1 (Taylor-Hood) Stokes", stokes_q2q1, "braess-sarazin", 2},
      {"stokes-iso", "Q1isoQ2/Q1 Stokes", stokes_iso, "braess-sarazin", 2},
      {"stokes-mac", "Stokes on the staggered (MAC) grid", stokes_mac, "braess-sarazin", 2},
      {"poisson",
       "-eps u_xx - u_yy - u_zz, second-order differences",
       poisson,
       "jacobi",
       1,
       {{"eps", 1}}},
      {"convection-diffusion",
       "-eps lap u + b . grad u, first-order upwind",
       convection_diffusion,
       "gauss-seidel",
       1,
       {{"eps", 1}, {"bx", 1}, {"by", 0}, {"bz", 0}}},
      {"poisson-fe",
       "-eps u_xx - u_yy - u_zz, Lagrange elements on Gauss-Lobatto nodes",
       poisson_fe,
       "jacobi",
       1,
       {{"eps", 1}},
       2},
      {"biharmonic", "lap^2 u as two Poisson equations, second-order differences", biharmonic,
       "collective-jacobi", 1},
      {"elasticity",
       "linear elasticity with Poisson's ratio nu, Lagrange elements",
       elasticity,
       "gauss-seidel",
       2,
       {{"nu", 0.3}},
       1},
      {"helmholtz",
       "-lap u - k^2 (1 - i shift) u, second-order differences",
       helmholtz,
       "red-black",
       1,
       {{"k", 5}, {"shift", 0.5}},
       {},
       CoarseOperator::galerkin},
      {"curl-curl",
       "curl curl E + sigma E, lowest-order edge elements",
       curl_curl,
       "hiptmair",
       2,
       {{"sigma", 1}}},
      {"oseen",
       "-eps lap u + b . grad u + grad p on the staggered grid, first-order upwind",
       oseen,
       "distributive-gauss-seidel",
       2,
       {{"eps", 1}, {"bx", 1}, {"by", 0}, {"bz", 0}}},
      {"stokes-q1q1",
       "Q1/Q1 Stokes, stabilized by delta h^2 lap p",
       stokes_q1q1,
       "distributive-gauss-seidel",
       2,
       {{"delta", 1.0 / 24}}},
      {"diffusion",
       "-div(b grad u) on cell centres, with b = jump in a square of every 4 x 4 cells",
       jumping_diffusion,
       "ilu",
       1,
       {{"jump", 1000}},
       {},
       CoarseOperator::galerkin},
      {"heat",
       "one implicit time step, mass + dt stiffness, Lagrange elements",
       heat_step,
       "gauss-seidel",
       1,
       {{"dt", 0.001}},
       1},
  };
  return table;
}

}  // namespace

std::optional<Model> gallery_model(const std::string& name, const ModelOptions& options) {
  const auto entry = std::find_if(entries().begin(), entries().end(),
                                  [&](const GalleryEntry& e) { return e.name == name; });
  if (entry == entries().end()) return {};

  const int dimension = options.dimension.value_or(2);
  require_range("dim", dimension, entry->lowest_dimension, 3);
  auto model = std::make_shared<ModelData>(ModelData{name, entry->description});
  model->options.dimension = dimension;
  if (entry->degree) {
    constexpr Index3 highest_degree{32, 16, 6};  // keeps a cell under 300 points
    model->options.degree = options.degree.value_or(*entry->degree);
    require_range("degree", *model->options.degree, 1, highest_degree[dimension - 1]);
  } else if (options.degree) {
    throw InputError(
        "degree",
        fmt::format("model '{}' has no degree to choose; poisson-fe, elasticity and heat do",
                    name));
  }
  Constants constants = entry->constants;
  for (int axis = dimension; axis < 3; ++axis) constants.erase(velocities[axis]);
  apply_constants(*model, constants, options);
  entry->build(*model, dimension);
  apply_stretch(*model, options.stretch);
  warn_of_contrast(*model);
  model->default_relaxation = entry->relaxation;
  model->default_coarse = entry->coarse;
  return Model(model);
}

}  // namespace lfakit::detail

namespace lfakit::gallery {

std::vector<std::string> names() {
  return detail::names_of(detail::entries(), [](const auto& entry) { return entry.name; });
}

Model stokes(const ModelOptions& options) { return load_model("stokes", options); }

}  // namespace lfakit::gallery
