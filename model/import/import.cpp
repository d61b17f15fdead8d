#include "lfakit/import.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "lfakit/error.hpp"
#include "model/import/cells.hpp"
#include "model/model_file.hpp"
#include "support/parallel.hpp"
#include "support/text.hpp"

namespace lfakit::detail {
namespace {

constexpr double snap_distance = 3e-3;  // in cells

/// The tile and the place in it; places near a simple fraction are exactly that.
std::pair<Index3, Real3> tile_and_place(const Real3& cells) {
  Index3 tile{};
  Real3 place{};
  for (int axis = 0; axis < 3; ++axis) {
    tile[axis] = static_cast<int>(std::floor(cells[axis] + snap_distance));
    place[axis] = cells[axis] - tile[axis];
    if (std::abs(std::remainder(place[axis], 1.0 / 12)) <= snap_distance)
      place[axis] = std::round(12 * place[axis]) / 12 + 0.0;
  }
  return {tile, place};
}

class Importer {
 public:
  Importer(const AssembledSystem& system, const MeshPoints& points,
           const std::vector<std::string>& names)
      : points_(points),
        names_(names),
        rows_(lines_of(system.matrix, points.size(), false, "matrix"), points,
              MeshRows::Kind::of_operator),
        interior_(interior_unknowns(points, rows_)),
        cells_(find_cells(points, rows_, interior_, system.cell_size)) {
    model_.layout = {points.dimension, interior_fields()};
    std::vector<Member> members;
    members.reserve(interior_.size());
    for (const int unknown : interior_)
      members.push_back({unknown, site_of(unknown).point, points.position(unknown)});
    for (const Member& typical : typical_members(members, rows_, "matrix")) {
      const Site row = site_of(typical.row);
      for (const Coupling& entry : rows_[typical.row]) {
        const Site column = site_of(entry.unknown);
        model_.terms.push_back({{row.point, column.point, column.tile - row.tile, entry.value}});
      }
    }
    if (system.prolongation) read_prolongation(*system.prolongation);
    choose_interpolation();
    complete_model(model_);
  }

  [[nodiscard]] const ModelData& model() const { return model_; }

 private:
  /// A row, the point of the layout that it belongs to, and where it is centred.
  struct Member {
    int row, point;
    Real3 position;
  };

  [[nodiscard]] std::string describe(int field, const Real3& position) const {
    return fmt::format("field '{}' at {}", names_[field], points_.text(position));
  }

  [[nodiscard]] std::vector<Field> interior_fields() const {
    std::vector<Field> fields;
    fields.reserve(names_.size());
    for (const std::string& name : names_)
      fields.push_back(
          {.name = name, .positions = {}, .wall = Wall::undefined, .origin = "the matrix"});
    int count = 0;
    for (const int unknown : interior_) {
      throw_if_stopped();
      const Real3 place = tile_and_place(cells_.in_cells(points_.position(unknown))).second;
      auto& positions = fields[points_.field(unknown)].positions;
      if (std::any_of(positions.begin(), positions.end(),
                      [&](const Real3& x) { return length(x - place) < 2 * snap_distance; }))
        continue;
      positions.push_back(place);
      if (++count > max_tile_points)
        throw InputError(
            "coordinates",
            fmt::format("a cell has over {} unknowns: is the mesh uniform?", max_tile_points));
    }
    for (Field& field : fields) {
      if (field.positions.empty())
        throw InputError(
            "fields",
            fmt::format("field '{}' has no unknowns in the interior of the mesh", field.name));
      std::sort(field.positions.begin(), field.positions.end(),
                [](const Real3& a, const Real3& b) { return lexicographic_sign(b - a) > 0; });
    }
    return fields;
  }

  [[nodiscard]] std::optional<Site> site_at(int field, const Real3& cells) const {
    throw_if_stopped();
    const auto [tile, place] = tile_and_place(cells);
    for (int point = 0; point < model_.layout.size(); ++point) {
      if (model_.layout[point].field == field &&
          length(model_.layout[point].position - place) < 2 * snap_distance)
        return Site{point, tile};
    }
    return {};
  }

  [[nodiscard]] Site site_of(int unknown) const {
    const auto site = site_at(points_.field(unknown), cells_.in_cells(points_.position(unknown)));
    if (!site) {
      throw InputError(
          "matrix",
          fmt::format(
              "the interior has no unknown like that of {}: the mesh is too small, or not uniform",
              describe(points_.field(unknown), points_.position(unknown))));
    }
    return *site;
  }

  /// One member for each point of the layout, after checking that all its others are like it.
  [[nodiscard]] std::vector<Member> typical_members(const std::vector<Member>& members,
                                                    const MeshRows& rows,
                                                    const std::string& what) const {
    std::vector<Member> typical;
    for (int point = 0; point < model_.layout.size(); ++point) {
      auto own = members;
      std::erase_if(own, [&](const Member& member) { return member.point != point; });
      if (own.size() < 2) throw_mesh_too_small();
      const auto unlike = [&](const Member& model) {
        auto others = own;
        std::erase_if(others, [&](const Member& other) {
          return rows.are_alike(model.row, other.row, other.position - model.position);
        });
        return others;
      };
      auto odd = unlike(own.front());
      if (odd.empty()) {
        typical.push_back(own.front());
        continue;
      }
      const bool first_is_odd = 2 * odd.size() > own.size();  // then blame it, not all the others
      const Member usual = first_is_odd ? odd.back() : own.front();
      if (first_is_odd) odd = unlike(usual);
      throw InputError(what, fmt::format("the interior is not periodic: the entries for {} differ "
                                         "from those at {} ({} of {} such places "
                                         "differ, for cells of {})",
                                         describe(model_.layout[point].field, odd.front().position),
                                         points_.text(usual.position), odd.size(), own.size(),
                                         points_.text(cells_.size)));
    }
    return typical;
  }

  /// A coarse unknown lies where its function is 1 and all others vanish; failing that, at the
  /// centre of its weights.
  [[nodiscard]] Real3 centre_of(const std::vector<Coupling>& column,
                                const MeshRows& by_rows) const {
    std::vector<Real3> nodes;
    Real3 moment{};
    double mass = 0;
    for (const Coupling& entry : column) {
      if (std::abs(entry.value - 1) < 1e-8 && by_rows[entry.unknown].size() == 1)
        nodes.push_back(points_.position(entry.unknown));
      moment = moment + std::abs(entry.value) * points_.position(entry.unknown);
      mass += std::abs(entry.value);
    }
    return nodes.size() == 1 ? nodes.front() : (1 / mass) * moment;
  }

  void read_prolongation(const SparseMatrix& matrix) {
    const MeshRows by_rows(lines_of(matrix, points_.size(), false, "prolongation"), points_,
                           MeshRows::Kind::of_transfer);
    const MeshRows columns(lines_of(matrix, points_.size(), true, "prolongation"), points_,
                           MeshRows::Kind::of_transfer);
    std::vector<Member> members;  // `point` holds the field at first
    for (int column = 0; column < points_.size(); ++column) {
      throw_if_stopped();
      if (columns[column].empty()) continue;
      const int field = points_.field(columns[column].front().unknown);
      for (const Coupling& entry : columns[column]) {
        if (points_.field(entry.unknown) != field)
          throw InputError("prolongation",
                           fmt::format("column {} (counting from 0) mixes fields", column));
      }
      const Real3 centre = centre_of(columns[column], by_rows);
      if (points_.is_inside(centre, columns.reach(column, centre) + 0.5 * cells_.size))
        members.push_back({column, field, centre});
    }
    if (members.empty()) throw_mesh_too_small();
    const Index3 ratio = model_.own_transfers.ratio = coarsening_of(members);

    // A coarse vertex has the widest function; a cell-centred one gives the corner half a cell off.
    const Member& widest =
        *std::max_element(members.begin(), members.end(), [&](const Member& a, const Member& b) {
          return columns[a.row].size() < columns[b.row].size();
        });
    const Real3 own_place = model_.layout.fields()[widest.point].positions.front();
    const Index3 corner =
        tile_and_place(cells_.in_cells(widest.position) - to_real(ratio) * own_place).first;
    const auto coarse_site = [&](int field, const Real3& position) {
      const auto site = site_at(field, (cells_.in_cells(position) - to_real(corner)) / ratio);
      if (!site)
        throw InputError("prolongation",
                         fmt::format("a coarser mesh of the same elements has no unknown of {}",
                                     describe(field, position)));
      return *site;
    };
    for (Member& member : members) member.point = coarse_site(member.point, member.position).point;
    for (const Member& typical : typical_members(members, columns, "prolongation")) {
      const Index3 base =
          corner + ratio * coarse_site(model_.layout[typical.point].field, typical.position).tile;
      for (const Coupling& entry : columns[typical.row]) {
        const Site fine = site_of(entry.unknown);
        model_.own_transfers.prolongation.push_back(
            {typical.point, fine.point, fine.tile - base, entry.value});
      }
    }
  }

  /// From the distance after which the coarse unknowns of one field have filled a cell.
  [[nodiscard]] Index3 coarsening_of(const std::vector<Member>& members) const {
    Index3 ratio = ones;
    const int field = members.front().point;
    for (int axis = 0; axis < points_.dimension; ++axis) {
      std::vector<double> along;
      for (const Member& member : members) {
        if (member.point == field) along.push_back(cells_.in_cells(member.position)[axis]);
      }
      std::sort(along.begin(), along.end());
      along.erase(std::unique(along.begin(), along.end(),
                              [](double a, double b) { return b - a < 2 * snap_distance; }),
                  along.end());
      const std::size_t per_cell = coordinates(model_.layout.fields()[field], axis).size();
      if (along.size() <= per_cell) throw_mesh_too_small();
      const std::size_t first = (along.size() - per_cell - 1) / 2;
      ratio[axis] = static_cast<int>(std::lround(along[first + per_cell] - along[first]));
    }
    if (ratio == ones || volume(ratio) < 1)
      throw InputError("prolongation", "it does not come from a coarser mesh");
    return ratio;
  }

  /// A field whose vertices couple right across a cell with more points in it is one polynomial
  /// there.
  void choose_interpolation() {
    std::vector<Field> fields = model_.layout.fields();
    for (const Term& term : model_.terms) {
      Field& field = fields[model_.layout[term.entry.row].field];
      if (term.entry.row == term.entry.column && term.entry.offset != Index3{} &&
          field.positions.size() > 1) {
        field.prolongation = field.restriction = Interpolation::lagrange;
      }
    }
    model_.layout = {points_.dimension, fields};
  }

  const MeshPoints& points_;
  const std::vector<std::string>& names_;
  MeshRows rows_;
  std::vector<int> interior_;
  Cells cells_;
  ModelData model_{};
};

}  // namespace
}  // namespace lfakit::detail

lfakit::Model lfakit::import_model(const AssembledSystem& system, const std::string& name) {
  using namespace detail;
  if (system.dimension < 1 || system.dimension > 3)
    throw InputError("coordinates", fmt::format("needs 1 to 3 numbers for each unknown, not {}",
                                                system.dimension));
  if (system.points.empty()) throw InputError("coordinates", "there are none");
  if (!system.fields.empty() && system.fields.size() != system.points.size()) {
    throw InputError("fields", fmt::format("there are {}, for {} unknowns", system.fields.size(),
                                           system.points.size()));
  }
  int dimension = system.dimension;  // many packages give a plane mesh three coordinates
  const auto is_level = [&](const Vector3& point) {
    return point[dimension - 1] == system.points.front()[dimension - 1];
  };
  while (dimension > 1 && std::all_of(system.points.begin(), system.points.end(), is_level))
    --dimension;
  std::vector<std::string> names;
  std::vector<int> fields;
  std::vector<Real3> positions = system.points;
  for (std::size_t i = 0; i < positions.size(); ++i) {
    throw_if_stopped();
    std::fill(positions[i].begin() + dimension, positions[i].end(), 0.0);
    if (!std::isfinite(length(positions[i])))
      throw InputError("coordinates",
                       fmt::format("those of unknown {} (counting from 0) are not finite", i));
    const std::string own = system.fields.empty() ? "u" : system.fields[i];
    fields.push_back(static_cast<int>(std::find(names.begin(), names.end(), own) - names.begin()));
    if (fields.back() == std::ssize(names)) names.push_back(own);
    if (std::ssize(names) > max_fields)
      throw InputError("fields", fmt::format("the limit is {} different ones", max_fields));
  }
  const MeshPoints points(dimension, std::move(positions), std::move(fields));
  return parse_model(write_model_file(Importer(system, points, names).model()), name);
}
