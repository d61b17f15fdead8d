#include "model/transfers/turned_lattice.hpp"
#include <cmath>
#include <utility>
#include "support/lists.hpp"

namespace lfakit::detail {
namespace {

Real3 coordinates_in(const LatticeBasis& dual, const Real3& place) {
  return {dot(dual.vectors[0], place), dot(dual.vectors[1], place), dot(dual.vectors[2], place)};
}

bool is_lattice_point(const LatticeBasis& dual, const Index3& place) {
  const Real3 in_basis = coordinates_in(dual, to_real(place));
  return length(in_basis - to_real(rounded(in_basis))) < 1e-9;
}

}  // namespace

LatticeBasis::LatticeBasis(const Index3& sides) {
  for (int axis = 0; axis < 3; ++axis) vectors[axis][axis] = sides[axis];
}

Real3 LatticeBasis::operator()(const Real3& coordinates) const {
  return coordinates[0] * vectors[0] + coordinates[1] * vectors[1] + coordinates[2] * vectors[2];
}

LatticeBasis LatticeBasis::dual() const {
  LatticeBasis result;
  for (int k = 0; k < 3; ++k) {
    const Real3 normal = cross(vectors[(k + 1) % 3], vectors[(k + 2) % 3]);
    result.vectors[k] = (1 / dot(normal, vectors[k])) * normal;
  }
  return result;
}

double LatticeBasis::volume() const {
  return std::abs(dot(vectors[0], cross(vectors[1], vectors[2])));
}

Index3 LatticeBasis::period() const {
  const LatticeBasis inverse = dual();
  Index3 sides{};
  for (int axis = 0; axis < 3; ++axis) {
    Index3 step{};
    do ++step[axis];
    while (!is_lattice_point(inverse, step));
    sides[axis] = step[axis];
  }
  return sides;
}

LatticeBasis LatticeBasis::power(int times) const {
  LatticeBasis result;
  for (; times > 0; --times) {
    for (Real3& vector : result.vectors) vector = (*this)(vector);
  }
  return result;
}

std::vector<Field> fields_on(const LatticeBasis& lattice, const Layout& model) {
  const Index3 cell = lattice.period();
  const LatticeBasis inverse = lattice.dual();
  // All lattice points in one cell: the sums of basis vectors, modulo the period.
  std::vector<Index3> corners{{}};
  for (std::size_t k = 0; k < corners.size(); ++k) {
    for (const Real3& vector : lattice.vectors) {
      const Index3 next = floor_mod(corners[k] + rounded(vector), cell);
      if (!contains(corners, next)) corners.push_back(next);
    }
  }
  std::vector<Field> fields = model.fields();
  for (Field& field : fields) {
    const auto model_positions = std::exchange(field.positions, {});
    for (const Index3& corner : corners) {
      for (const Real3& position : model_positions) {
        for (double& x : field.positions.emplace_back((to_real(corner) + lattice(position)) / cell))
          x = std::max(0.0, x - std::floor(x + position_tolerance));
      }
    }
    if (lattice.vectors == LatticeBasis(cell).vectors) continue;
    field.to_lattice = inverse.vectors;
    for (Real3& row : *field.to_lattice) row = row * to_real(cell);
  }
  return fields;
}

Stencil turned_transfer(const Stencil& transfer, const Layout& model,
                        const LatticeBasis& coarsening, int level, const Layout& coarse,
                        const Layout& fine) {
  const LatticeBasis lattice = coarsening.power(level);
  const Real3 coarse_cell = to_real(coarsening.power(level + 1).period());
  const Index3 fine_cell = lattice.period();
  Stencil stencil;
  for (int point = 0, first = 0, model_first = 0; point < coarse.size(); ++point) {
    const int field = coarse[point].field;
    while (coarse[first].field < field) ++first;
    while (model[model_first].field < field) ++model_first;
    const int kind =
        model_first +
        (point - first) %
            (model.parts() * static_cast<int>(model.field_of(model_first).positions.size()));
    for (const Entry& entry : transfer) {
      if (entry.row != kind) continue;
      const Real3 step =
          model.position({entry.column, entry.offset}) - coarsening(model[kind].position);
      const Site site =
          fine.find(model[entry.column].field,
                    (coarse_cell * coarse[point].position + lattice(step)) / fine_cell)
              .value();
      stencil.push_back({point, site.point + entry.column % model.parts(), site.tile, entry.value});
    }
  }
  return stencil;
}

}  // namespace lfakit::detail
