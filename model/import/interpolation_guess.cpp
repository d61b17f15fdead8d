#include "model/import/interpolation_guess.hpp"

#include <fmt/format.h>
#include <algorithm>
#include "lfakit/error.hpp"
#include "model/files/model_file.hpp"
#include "model/import/cell_sides.hpp"
#include "model/transfers/interpolation.hpp"
#include "support/text.hpp"
#include "support/value.hpp"

namespace lfakit::detail {
namespace {

/// How well the stencil fits a mesh of simplices.
struct Triangulation {
  Index3 diagonal = ones;  ///< of the triangulation whose faces the fewest entries cross
  bool fits = false;       ///< no entry crosses a face of that triangulation
  bool all_fit = true;     ///< every triangulation fits, as for the five-point stencil
};

Triangulation triangulation_of(const PeriodicMesh& mesh) {
  Triangulation result;
  int fewest = -1;
  for (const Index3& flips : box({1, mesh.dimension() > 1 ? 2 : 1, mesh.dimension() > 2 ? 2 : 1})) {
    const Index3 diagonal = ones - flips - flips;
    int count = 0;
    for (int i = 0; i < mesh.dimension(); ++i) {
      for (int j = 0; j <= i; ++j) {
        Real3 normal{};
        normal[j] = -diagonal[j];
        normal[i] = diagonal[i];
        count += crossings(mesh, normal);
      }
    }
    if (fewest < 0 || count < fewest)
      std::tie(fewest, result.diagonal) = std::pair(count, diagonal);
    result.all_fit = result.all_fit && count == 0;
  }
  result.fits = fewest == 0 && mesh.dimension() > 1;
  return result;
}

bool has_shared_points(const PeriodicMesh& mesh, int field) {
  return std::any_of(mesh.cell.begin(), mesh.cell.end(), [&](const CellPoint& point) {
    return point.field == field && point.lean != Real3{};
  });
}

/// The interpolation, assuming quadrilateral or hexahedral elements. A field with several points
/// per cell that couples across a whole cell is taken to be a Lagrange element.
Interpolation on_boxes(const PeriodicMesh& mesh, int field, const Field& description) {
  if (has_shared_points(mesh, field)) return Interpolation::discontinuous;
  const bool reaches_across =
      std::any_of(mesh.stencil.begin(), mesh.stencil.end(), [&](const Entry& entry) {
        return mesh.cell[entry.row].field == field && entry.row == entry.column &&
               entry.offset != Index3{};
      });
  return reaches_across && description.positions.size() > 1 ? Interpolation::lagrange
                                                            : Interpolation::linear;
}

bool is_tensor_grid(const Field& field) {
  return coordinates(field, 0).size() * coordinates(field, 1).size() *
             coordinates(field, 2).size() ==
         field.positions.size();
}

/// Whether the unknowns look like nodal values, whose row sums nearly vanish. The row sums of edge
/// elements do not.
bool has_point_values(const PeriodicMesh& mesh, int field) {
  for (int point = 0; point < std::ssize(mesh.cell); ++point) {
    double sum = 0;
    double size = 0;
    for (const Entry& entry : row_of(mesh.stencil, point)) {
      if (mesh.cell[point].field != field || mesh.cell[entry.column].field != field) continue;
      sum += entry.value;
      size += std::abs(entry.value);
    }
    if (std::abs(sum) > 0.05 * size) return false;
  }
  return true;
}

/// Whether the field's points determine its interpolation.
bool can_interpolate(const PeriodicMesh& mesh, int field, const Field& description) {
  for (const CellPoint& a : mesh.cell) {
    for (const CellPoint& b : mesh.cell) {
      if (a.field == field && b.field == field && &a != &b && a.place == b.place)
        return false;  // several elements in a cell
    }
  }
  const Layout layout(mesh.dimension(), {description});
  try {
    make_transfers({}, true, layout, layout, on_axes(mesh.dimension(), 2, 1));
  } catch (const InputError&) {
    return false;
  }
  return true;
}

}  // namespace

Assumption choose_interpolation(const PeriodicMesh& mesh, const std::string& name,
                                std::vector<Field>& fields) {
  const Triangulation triangulation = triangulation_of(mesh);
  bool is_plain = true;
  for (int field = 0; field < std::ssize(fields); ++field) {
    fields[field].prolongation = on_boxes(mesh, field, fields[field]);
    is_plain = is_plain && fields[field].prolongation == Interpolation::linear &&
               is_tensor_grid(fields[field]);
  }
  const bool on_simplices = triangulation.fits && !(triangulation.all_fit && is_plain);
  std::vector<std::string> texts;
  for (int field = 0; field < std::ssize(fields); ++field) {
    Field& current = fields[field];
    if (on_simplices && current.prolongation != Interpolation::discontinuous)
      current.prolongation = Interpolation::simplex;
    if (!name.empty())
      current.prolongation =
          Interpolation{Value("interpolation", name).choice(interpolation_names)};
    if (current.prolongation == Interpolation::simplex) current.diagonal = triangulation.diagonal;
    current.restriction = current.prolongation;
    const std::string& kind = interpolation_names[static_cast<int>(current.prolongation)];
    const bool is_doubtful = name.empty() && !is_tensor_grid(current) &&
                             !has_shared_points(mesh, field) && !has_point_values(mesh, field);
    if (is_doubtful || !can_interpolate(mesh, field, current)) {
      throw InputError(name.empty() ? "prolongation" : "interpolation",
                       name.empty() ? fmt::format("is needed: the {} unknowns of field '{}' in a "
                                                  "cell do not show how to interpolate them",
                                                  current.positions.size(), current.name)
                                    : fmt::format("{} does not fit the {} unknowns of field '{}' "
                                                  "in a cell; give the --prolongation",
                                                  kind, current.positions.size(), current.name));
    }
    texts.push_back(fields.size() == 1 ? kind : fmt::format("{} for '{}'", kind, current.name));
  }
  if (!name.empty()) return {"interpolation", join(texts) + ", as given"};
  const bool may_be_triangles = triangulation.fits && !on_simplices;
  return {"interpolation",
          join(texts) +
              (may_be_triangles
                   ? "; linear elements on triangles or tetrahedra have the same matrix, and need "
                     "--interpolation simplex or their --prolongation"
                   : "; if yours is another, give the --prolongation or name the --interpolation"),
          true};
}

}  // namespace lfakit::detail
