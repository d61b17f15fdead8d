#include "model/gallery.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "lfakit/error.hpp"
#include "model/element.hpp"
#include "support/text.hpp"

namespace lfakit::detail {
namespace {

using Constants = std::map<std::string, double>;

constexpr std::array<const char*, 3> components{"ux", "uy", "uz"};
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

void convection_diffusion(ModelData& model, int dimension) {
  model.layout = {dimension, {{"u"}}};
  add_laplacian(model, 0, diffusion(model));
  for (int axis = 0; axis < dimension; ++axis) {
    const double b = model.options.constants.at(velocities[axis]);
    if (b == 0) continue;
    model.terms.push_back({{0, 0, {}, std::abs(b)}, along(axis, 1)});
    model.terms.push_back({{0, 0, along(axis, b > 0 ? -1 : 1), -std::abs(b)}, along(axis, 1)});
  }
}

/// -lap u - v = 0, -lap v = f
void biharmonic(ModelData& model, int dimension) {
  model.layout = {dimension, {{"u"}, {"v"}}};
  add_laplacian(model, 0);
  add_laplacian(model, 1);
  model.terms.push_back({{0, 1, {}, -1}});
}

void stokes_mac(ModelData& model, int dimension) {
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
    add_laplacian(model, u);
    for (const Entry& entry : {Entry{u, p, {}, 1}, Entry{u, p, along(u, -1), -1},
                               Entry{p, u, {}, 1}, Entry{p, u, along(u, 1), -1}}) {
      model.terms.push_back({entry, along(u, 1)});
    }
  }
}

void poisson_fe(ModelData& model, int dimension) {
  const Basis basis{gauss_lobatto_nodes(*model.options.degree)};
  model.layout = {dimension, {element_field("u", dimension, basis)}};
  model.weak_form = true;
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

/// grad u : grad v - p div v - q div u. Three nodes to a side make the velocity Q2 if they carry
/// one polynomial, and Q1isoQ2 if they carry hat functions.
void stokes_elements(ModelData& model, int dimension, Interpolation velocity) {
  auto fields = vector_field(dimension, {{0, 0.5, 1}, velocity});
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
  stokes_elements(model, dimension, Interpolation::lagrange);
}

void stokes_iso(ModelData& model, int dimension) {
  stokes_elements(model, dimension, Interpolation::linear);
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
        fmt::format("model '{}' has no degree to choose; poisson-fe and elasticity do", name));
  }
  Constants constants = entry->constants;
  for (int axis = dimension; axis < 3; ++axis) constants.erase(velocities[axis]);
  apply_constants(*model, constants, options);
  entry->build(*model, dimension);
  apply_stretch(*model, options.stretch);
  model->default_relaxation = entry->relaxation;
  model->default_coarse = CoarseOperator::rediscretized;
  return Model(model);
}

}  // namespace lfakit::detail

namespace lfakit::gallery {

std::vector<std::string> names() {
  return detail::names_of(detail::entries(), [](const auto& entry) { return entry.name; });
}

Model stokes(const ModelOptions& options) { return load_model("stokes", options); }

}  // namespace lfakit::gallery
