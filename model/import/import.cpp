#include "lfakit/import.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <complex>
#include <map>
#include <tuple>

#include "lfakit/error.hpp"
#include "model/files/model_file.hpp"
#include "model/import/interpolation_guess.hpp"
#include "model/import/numbering.hpp"
#include "model/import/orientation.hpp"
#include "model/import/prolongation.hpp"
#include "model/stencil/complex_form.hpp"
#include "model/stencil/units.hpp"
#include "model/user_matrices.hpp"
#include "support/linalg/elimination.hpp"
#include "support/lists.hpp"
#include "support/text.hpp"
#include "support/value.hpp"

namespace lfakit::detail {
namespace {

std::vector<Real3> points_of_shape(const std::vector<int>& shape, int rows) {
  double count = 1;
  for (const int side : shape) count *= std::max(side, 0);
  if (shape.size() > 3 || count != rows)
    throw InputError(
        "shape",
        fmt::format(
            "needs one to three positive numbers whose product is the {} rows of the matrix",
            rows));
  Index3 size = ones;
  std::copy(shape.begin(), shape.end(), size.begin());
  std::vector<Real3> points;
  for (const Index3& point : box(size))
    points.push_back((1 / (max_norm(to_real(size)) + 1)) * to_real(point + ones));
  return points;
}

MeshPoints checked_points(const AssembledSystem& system, int rows, std::vector<int> fields) {
  if (!system.shape.empty())
    return {points_of_shape(system.shape, rows), static_cast<int>(system.shape.size()),
            std::move(fields)};
  if (system.dimension < 1 || system.dimension > 3)
    throw InputError("coordinates", fmt::format("needs 1 to 3 numbers for each unknown, not {}",
                                                system.dimension));
  auto points = system.points;
  for (Real3& point : points) std::fill(point.begin() + system.dimension, point.end(), 0.0);
  for (const auto& [option, positions] : {std::pair{"coordinates", &std::as_const(points)},
                                          {"coarse-coordinates", &system.coarse_points}}) {
    const auto non_finite = std::find_if(positions->begin(), positions->end(),
                                         [](const Real3& x) { return !std::isfinite(length(x)); });
    if (non_finite != positions->end())
      throw InputError(option, fmt::format("those of unknown {} (counting from 0) are not finite",
                                           non_finite - positions->begin()));
  }
  return {points, system.dimension, std::move(fields)};
}

Csr checked_matrix(const AssembledSystem& system) {
  if (!system.shape.empty() && !system.points.empty())
    throw InputError("shape", "stands in place of --coordinates; give one of them");
  if (system.shape.empty() && system.points.empty())
    throw InputError("coordinates", "there are none");
  for (const auto* given : {&system.prolongation, &system.second_prolongation}) {
    if (*given && !(*given)->imaginary.empty())
      throw InputError("prolongation",
                       "is complex; import without it, and write it into the model file");
  }
  if (system.prolongation && !system.interpolation.empty())
    throw InputError("interpolation", "stands in place of --prolongation; give one of them");
  if (!system.prolongation && (system.second_prolongation || !system.coarse_points.empty() ||
                               !system.coarse_fields.empty()))
    throw InputError("prolongation",
                     "is needed: what is given of the coarse mesh describes its columns");
  Csr matrix = checked_square(system.matrix);
  if (system.shape.empty() && matrix.height() != std::ssize(system.points))
    throw InputError("matrix", fmt::format("has {} rows, but there are coordinates for {} unknowns",
                                           matrix.height(), system.points.size()));
  return matrix;
}

/// Finds the cell over which |K| repeats. If K itself does not repeat over that cell and `may_grow`
/// is set, tries the larger cell over which the signs repeat too.
PeriodicMesh periodic_mesh(const MeshPoints& points, const MeshRows& rows,
                           const std::vector<double>& cell_size,
                           const std::vector<std::string>& names, bool may_grow) {
  if (!cell_size.empty()) return {points, rows, given_lattice(points, cell_size), names};
  const auto by = [&](Signs signs) {
    return PeriodicMesh(points, rows, find_lattice(points, rows, signs), names);
  };
  if (!may_grow) return by(Signs::ignored);
  return or_else([&] { return by(Signs::ignored); }, [&] { return by(Signs::heeded); });
}

/// Throws InputError if the symbol is singular at one generic frequency.
void require_regular(const Stencil& stencil, const Layout& layout) {
  const int size = layout.size();
  std::vector<Complex> symbol(static_cast<std::size_t>(size) * size);
  for (const Entry& entry :
       in_units(stencil, layout, natural_units(block_sizes(stencil, layout), layout.fields())))
    symbol[entry.row * size + entry.column] +=
        entry.value * std::polar(1.0, dot({1.1, 1.9, 2.6}, to_real(entry.offset)));
  if (determinant(symbol, size).smallest_pivot < 1e-14)
    throw InputError("matrix",
                     "the operator is singular at every frequency, as curl curl is by itself; add "
                     "a mass term, a stabilization or a gauge");
}

Assumption cell_assumption(const PeriodicMesh& mesh, bool is_given) {
  std::vector<std::string> sides(mesh.dimension());
  for (int axis = 0; axis < mesh.dimension(); ++axis) {
    const Real3& side = mesh.lattice.side(axis);
    sides[axis] = mesh.lattice.is_sheared()
                      ? mesh.points.step_text(side)
                      : fmt::format("{:.6g}", side[axis] * mesh.points.extent(axis));
  }
  return {"cell", fmt::format("{}, {}",
                              mesh.lattice.is_sheared() ? "with the sides " + join(sides, " and ") +
                                                              ", which are the model's axes"
                                                        : join(sides, " x "),
                              is_given ? "as given" : "over which the rows repeat")};
}

Assumption centring_assumption(const PeriodicMesh& mesh, bool is_certain) {
  const auto all_at = [&](double place) {
    return std::all_of(mesh.cell.begin(), mesh.cell.end(), [&](const CellPoint& point) {
      return point.place == place * to_real(on_axes(mesh.dimension(), 1, 0));
    });
  };
  if (all_at(0.5)) return {"centring", "cell-centred"};
  if (all_at(0))
    return {"centring",
            is_certain
                ? "vertex-centred"
                : "vertex-centred; the boundary does not show it, so give --centred vertex or cell",
            !is_certain};
  const bool leans = std::any_of(mesh.cell.begin(), mesh.cell.end(),
                                 [](const CellPoint& point) { return point.lean != Real3{}; });
  return {
      "centring",
      fmt::format("cells have a corner at {}{}{}", mesh.points.text(mesh.corner()),
                  leans ? "; unknowns that share a point are those of discontinuous elements" : "",
                  is_certain
                      ? ""
                      : "; others fit the matrix too, and the --prolongation shows which is right"),
      !is_certain};
}

/// Completes the model too, since walls and constraints depend on each other.
Assumption choose_walls(ModelData& model, const std::map<std::string, std::string>& given,
                        Wall shown) {
  complete_model(model);
  auto fields = model.layout.fields();
  const auto names = names_of(fields, [](const Field& field) { return field.name; });
  for (const std::string& name : keys_of(given)) {
    if (!name.empty() && !contains(names, name))
      throw InputError("wall", unknown_choice("field", name, names));
  }
  bool is_guess = false;
  std::vector<std::string> texts;
  for (Field& field : fields) {
    const auto given_wall =
        given.find(given.contains(field.name) || field.constraint ? field.name : "");
    if (given_wall != given.end()) {
      field.wall = Wall{Value("wall", given_wall->second).choice(wall_names)};
    } else if (shown != Wall::undefined && fields.size() == 1) {
      field.wall = shown;
    } else {
      is_guess = is_guess || field.wall != Wall::undefined;
    }
    texts.push_back(wall_names[static_cast<int>(field.wall)] +
                    (fields.size() == 1 ? "" : fmt::format(" for '{}'", field.name)));
  }
  model.layout = {model.dimension(), fields};
  const bool has_undefined_wall = std::any_of(fields.begin(), fields.end(), [](const Field& field) {
    return field.wall == Wall::undefined;
  });
  const char* advice =
      has_undefined_wall
          ? "; until --wall says, the model runs on periodic meshes only"
          : "; the boundary rows of the matrix are not used, and --wall sets another kind";
  return {"walls", join(texts) + (has_undefined_wall || is_guess ? advice : ""),
          is_guess && !has_undefined_wall};
}

Assumption choose_sweep(ModelData& model, const PeriodicMesh& mesh) {
  const auto order = find_sweep_order(mesh, model.layout);
  if (!order)
    return {"sweep",
            "Gauss-Seidel is taken as lexicographic, since the numbering of the matrix follows no "
            "such order; `validate --matrix` follows its rows",
            true};
  model.sweep = *order;
  const bool has_stages =
      std::any_of(order->stages.begin(), order->stages.end(), [](int stage) { return stage > 0; });
  return {"sweep", fmt::format("as the matrix is numbered: {}along {}",
                               has_stages ? "one kind of unknown after another, " : "",
                               join(axis_names_of(*order, model.dimension()), ", then "))};
}

/// Assigns each block its power of h, scaled so that the entries are unchanged at the mesh size
/// `h`.
void apply_orders(ModelData& model, const std::map<std::string, int>& given, double h) {
  const Layout& layout = model.layout;
  std::vector<std::string> blocks;
  for (Term& term : model.terms) {
    const std::string block =
        layout.field_of(term.entry.row).name + ":" + layout.field_of(term.entry.column).name;
    if (!contains(blocks, block)) blocks.push_back(block);
    const int constraints = (layout.is_constraint(term.entry.row) ? 1 : 0) +
                            (layout.is_constraint(term.entry.column) ? 1 : 0);
    if (!given.contains(block) && !given.contains(""))
      throw InputError("operator-order", fmt::format("there is none for the block '{}'", block));
    const int order =
        given.contains(block) ? given.at(block) : given.at("") * (2 - constraints) / 2;
    term.order = {order, 0, 0};
    term.entry.value *= std::pow(h, order);
  }
  for (const auto& [block, order] : given) {
    if (!block.empty() && !contains(blocks, block))
      throw InputError("operator-order", unknown_choice("block", block, blocks));
  }
  model.orders_per_axis = model.dimension() == 1;
}

/// The cell of a complex matrix is found from real + `imaginary_share` * imaginary. The factor is
/// chosen so that no entry cancels by chance.
constexpr double imaginary_share = 0.6180339887;

/// The real or the imaginary `part` of the stencil, read from an interior row of each point. Drops
/// entries that are rounding error in the combined matrix, or relative to the `other` part.
std::vector<Term> terms_of_part(const PeriodicMesh& mesh, const Csr& part, const Csr& other) {
  std::vector<Term> terms;
  std::vector<int> central(mesh.cell.size(), -1);
  for (int row = 0; row < part.height(); ++row) {
    const std::optional<Site>& site = mesh.sites[row];
    if (!site || mesh.depths[row] != Depth::interior) continue;
    int& best = central[site->point];
    if (best < 0 || length(mesh.cells_of(row)) < length(mesh.cells_of(best))) best = row;
  }
  for (const int row : central) {
    const Site row_site = mesh.sites.at(row).value();
    for (auto k = part.starts[row]; k < part.starts[row + 1]; ++k) {
      const auto& column = mesh.sites[part.columns[k]];
      if (column && contains(mesh.rows.matrix().columns_of(row), part.columns[k]) &&
          std::abs(part.values[k]) > 1e-14 * std::abs(other.values[k]))
        terms.push_back(
            {{row_site.point, column->point, column->tile - row_site.tile, part.values[k]}});
    }
  }
  return terms;
}

/// Whether the fields couple as in [A B^T; -B C], where a constraint's diagonal has the usual sign.
bool has_skew_coupling(const Stencil& stencil, const std::vector<int>& field_of) {
  std::map<std::tuple<int, int, Index3>, double> values;
  for (const Entry& entry : stencil) values[{entry.row, entry.column, entry.offset}] = entry.value;
  return std::any_of(stencil.begin(), stencil.end(), [&](const Entry& entry) {
    const auto mirrored = values.find({entry.column, entry.row, Index3{} - entry.offset});
    return field_of[entry.row] != field_of[entry.column] && mirrored != values.end() &&
           mirrored->second * entry.value < 0;
  });
}

/// Marks the constraints in `fields`. A field with a zero diagonal is left to `complete_model`.
/// Returns no assumption if all constraints have zero diagonals.
std::optional<Assumption> choose_constraints(std::vector<Field>& fields, const PeriodicMesh& mesh,
                                             const std::vector<std::string>& given) {
  std::vector<int> field_of;
  std::vector<double> diagonals(mesh.cell.size());
  std::vector<bool> has_diagonal(fields.size());
  for (const CellPoint& point : mesh.cell) field_of.push_back(point.field);
  for (const Entry& entry : mesh.stencil) {
    if (entry.row != entry.column || entry.offset != Index3{}) continue;
    diagonals[entry.row] = entry.value;
    has_diagonal[field_of[entry.row]] = true;
  }
  for (const std::string& name : given) {
    if (!contains(mesh.names, name) && given != std::vector<std::string>{"none"})
      throw InputError("constraint", unknown_choice("field", name, mesh.names));
  }
  const auto by_diagonal = constraints_by_diagonal(mesh.names, field_of, diagonals);
  std::vector<std::string> chosen;
  for (std::size_t field = 0; field < fields.size(); ++field) {
    fields[field].constraint = given.empty() ? by_diagonal[field] && has_diagonal[field]
                                             : contains(given, fields[field].name);
    if (fields[field].constraint) chosen.push_back("'" + fields[field].name + "'");
  }
  if (chosen.size() == fields.size())
    throw InputError("constraint", "at least one field must not be a constraint");
  if (chosen.empty() && (fields.size() == 1 || contains(has_diagonal, false))) return {};
  if (chosen.empty() && !given.empty()) return Assumption{"constraints", "none, as given"};
  if (chosen.empty()) {
    const bool is_skew = has_skew_coupling(mesh.stencil, field_of);
    return Assumption{
        "constraints",
        fmt::format("none{}; --constraint names one",
                    is_skew ? ", although two fields couple as a velocity and a pressure do" : ""),
        is_skew};
  }
  if (!given.empty()) return Assumption{"constraints", join(chosen) + ", as given"};
  return Assumption{
      "constraints",
      join(chosen) + ", by the name or by the sign of the diagonal; --constraint says otherwise",
      true};
}

ModelData model_of(PeriodicMesh& mesh, const AssembledSystem& system) {
  const CellSides sides = find_cell_sides(mesh, system.centred);
  mesh.move_corner(sides.likeliest());
  const Real3 corner = mesh.corner();
  ModelData model{};
  std::vector<Assumption> of_transfers;
  if (system.prolongation) {
    const auto [transfers, levels] = import_prolongation(mesh, sides, system, *system.prolongation);
    model.own_transfers = transfers;
    of_transfers = {{"interpolation", "the given prolongation"}, levels};
  }
  auto fields = mesh.fields();
  const auto of_constraints = choose_constraints(fields, mesh, system.constraints);
  if (!system.prolongation)
    of_transfers = {choose_interpolation(mesh, system.interpolation, fields)};
  model.layout = {mesh.dimension(), fields};
  for (const Entry& entry : mesh.stencil) model.terms.push_back({entry});

  model.assumptions = {cell_assumption(mesh, !system.cell_size.empty()),
                       centring_assumption(mesh, sides.is_certain || system.prolongation)};
  append(model.assumptions, of_transfers);
  if (of_constraints) model.assumptions.push_back(*of_constraints);
  model.assumptions.push_back(
      choose_walls(model, system.walls, mesh.corner() == corner ? sides.wall : Wall::undefined));
  model.assumptions.push_back(choose_sweep(model, mesh));
  require_regular(mesh.stencil, model.layout);
  return model;
}

void scale_entries(SparseMatrix& matrix, const std::vector<double>& rows,
                   const std::vector<double>& columns) {
  if (matrix.row_starts.size() != rows.size() + 1) return;  // refused later, with its shape
  for (std::size_t row = 0; row < rows.size(); ++row) {
    for (auto k = matrix.row_starts[row]; k < matrix.row_starts[row + 1]; ++k) {
      const double factor = rows[row] * (columns.empty() ? 1 : columns[matrix.columns[k]]);
      matrix.values[k] *= factor;
      if (!matrix.imaginary.empty()) matrix.imaginary[k] *= factor;
    }
  }
}

/// S K S and S P, for S = diag(signs). The cycle's eigenvalues are unchanged.
AssembledSystem with_signs(AssembledSystem system, const std::vector<double>& signs) {
  scale_entries(system.matrix, signs, signs);
  if (system.prolongation) {
    checked_csr(*system.prolongation, "prolongation");
    scale_entries(*system.prolongation, signs, {});
  }
  return system;
}

Assumption orientation_assumption(const std::vector<double>& signs, bool has_prolongation) {
  return {"orientation",
          fmt::format("{} of {} unknowns changed sign, so that the rows repeat from cell to cell{}",
                      std::count(signs.begin(), signs.end(), -1.0), signs.size(),
                      has_prolongation ? ""
                                       : "; signs that alternate would do so too, and give other "
                                         "factors, so give the --prolongation"),
          !has_prolongation};
}

/// `orientation` is set if the signs of the system have been changed already.
Model imported(const AssembledSystem& system, const std::string& name,
               const std::optional<Assumption>& orientation) {
  Csr matrix = checked_matrix(system);
  std::array<Csr, 2> parts;
  if (!system.matrix.imaginary.empty())
    parts = {matrix, imaginary_part(system.matrix, matrix, "matrix")};
  for (std::size_t k = 0; k < parts[1].values.size(); ++k)
    matrix.values[k] += imaginary_share * parts[1].values[k];
  const auto [names, fields] = numbered_fields(system.fields, matrix.height(), "fields");
  const MeshPoints points = checked_points(system, matrix.height(), fields);
  const MeshRows rows(matrix, points);
  std::optional<PeriodicMesh> found;
  try {
    found.emplace(periodic_mesh(points, rows, system.cell_size, names, false));
  } catch (const InputError&) {
    const auto signs =
        orientation ? std::vector<double>() : periodic_signs(points, rows, system.cell_size, names);
    if (!signs.empty())
      return imported(with_signs(system, signs), name,
                      orientation_assumption(signs, system.prolongation.has_value()));
    found.emplace(periodic_mesh(points, rows, system.cell_size, names, true));
  }
  PeriodicMesh& mesh = *found;
  ModelData model = model_of(mesh, system);
  if (orientation) model.assumptions.push_back(*orientation);
  if (!system.matrix.imaginary.empty()) {
    model.terms = terms_of_part(mesh, parts[0], parts[1]);
    add_imaginary_parts(model, {terms_of_part(mesh, parts[1], parts[0])});
  }
  model = parse_model(write_model_file(model), name).data();
  auto warnings = system.warnings;
  append(warnings, model.warnings);
  if (!system.orders.empty()) {
    // This must follow the first parse, which restores null vectors from the digits of the unscaled
    // entries.
    apply_orders(model, system.orders, mesh.lattice.side(0)[0] * points.extent(0));
    model = parse_model(write_model_file(model), name).data();
  }
  model.warnings = warnings;
  return Model(std::make_shared<ModelData>(std::move(model)));
}

}  // namespace
}  // namespace lfakit::detail

lfakit::Model lfakit::import_model(const AssembledSystem& system, const std::string& name) {
  for (const auto& item : system.orders) detail::require_range("operator-order", item.second, 0, 8);
  return detail::imported(system, name, {});
}
