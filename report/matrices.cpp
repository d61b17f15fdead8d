#include "report/matrices.hpp"

#include <fmt/format.h>
#include <algorithm>
#include "lfakit/error.hpp"
#include "method/hierarchy.hpp"
#include "model/files/calculator.hpp"
#include "model/stencil/centres.hpp"
#include "model/user_matrices.hpp"
#include "solvers/mesh_check.hpp"
#include "support/lists.hpp"
#include "support/text.hpp"

namespace lfakit::app {
namespace {

using namespace detail;

const std::vector<Field>& fields_to_solve(const Model& model) {
  return has_matrices(model) ? model.data().matrices->fields : model.data().layout.fields();
}

}  // namespace

std::vector<double> solver_vector(std::span<const std::complex<double>> values,
                                  const Model& model) {
  const bool is_complex = model.is_complex();
  std::vector<double> result;
  result.reserve(values.size());
  for (const auto value : values) {
    if (!is_complex && value.imag() != 0) throw InputError("rhs", "is complex, and must be real");
    result.push_back(value.real());
    if (is_complex) result.push_back(value.imag());
  }
  return result;
}

bool has_matrices(const Model& model) { return model.data().matrices != nullptr; }
bool has_stencil(const Model& model) { return model.data().has_stencil; }
bool is_flow(const Model& model) { return is_flow_model(model); }

Json matrices_json(const Model& model) {
  Json constraints = Json::array();
  for (const Field& field : fields_to_solve(model)) {
    if (field.constraint) constraints.push_back(field.name);
  }
  return {{"unknowns", model.data().matrices->matrix.height() / model.data().matrices->parts},
          {"field_names", solver_fields(model)},
          {"constraints", constraints},
          {"diagonal_ratio", diagonal_ratio(model)},
          {"diagonal_sign", diagonal_sign(model)},
          {"complex", model.is_complex()}};
}

Model outline_of(const std::vector<std::string>& fields,
                 const std::vector<std::string>& constraints) {
  std::vector<Field> own;
  own.reserve(fields.size());
  for (const std::string& name : fields)
    own.push_back({.name = name, .constraint = contains(constraints, name)});
  return Model(std::make_shared<ModelData>(outline_model("matrix", own)));
}

double diagonal_ratio(const Model& model) {
  const auto of_stencil = [&] {
    const LevelOperator level = finest_level(model, mesh_size(MeshOptions().cells));
    return centre_sizes(level.stencil, level.layout);
  };
  auto values = has_matrices(model) ? diagonal(model.data().matrices->matrix) : of_stencil();
  for (double& value : values) value = std::abs(value);
  const auto [least, most] = std::minmax_element(values.begin(), values.end());
  return std::min(1e300, *most / *least);
}

int diagonal_sign(const Model& model) {
  const auto of_stencil = [&] {
    const LevelOperator level = finest_level(model, mesh_size(MeshOptions().cells));
    return diagonal(level.stencil, level.layout.size());
  };
  const auto values = has_matrices(model) ? diagonal(model.data().matrices->matrix) : of_stencil();
  const auto [least, most] = std::minmax_element(values.begin(), values.end());
  if (*least > 0) return 1;
  return *most < 0 ? -1 : 0;
}

std::vector<std::string> solver_fields(const Model& model) {
  return names_of(fields_to_solve(model), [](const Field& field) { return field.name; });
}

std::vector<double> right_hand_side(const std::string& expression, const Model& model,
                                    const Multigrid& cycle) {
  const auto points = cycle.points();
  const auto fields = cycle.fields();
  Calculator calculator;
  const int axes = points.empty() ? 0 : model.dimension();
  for (int axis = 0; axis < axes; ++axis) calculator.define(axis_names[axis], 0.37);
  try {
    model.is_complex() ? calculator.evaluate_complex(expression) : calculator.evaluate(expression);
  } catch (const InputError& error) {
    throw InputError(
        "rhs", points.empty()
                   ? fmt::format("there is no file '{}', nor is it a number; matrices have no "
                                 "coordinates for a formula",
                                 expression)
                   : fmt::format("there is no such file, and as arithmetic: {}", error.what()));
  }
  std::vector<double> values(fields.size());
  const ParsedArithmetic formula(expression);
  for (std::size_t i = 0; i < values.size(); i += model.is_complex() ? 2 : 1) {
    if (fields_to_solve(model)[fields[i]].constraint) continue;
    for (int axis = 0; axis < axes; ++axis) calculator.define(axis_names[axis], points[i][axis]);
    const auto value = at_origin("rhs", [&] { return calculator.value_of(formula); });
    values[i] = value.real();
    if (model.is_complex()) values[i + 1] = value.imag();
  }
  return values;
}

}  // namespace lfakit::app
