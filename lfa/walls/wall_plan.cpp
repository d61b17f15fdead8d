#include "lfa/walls/wall_plan.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "lfakit/error.hpp"
#include "support/lists.hpp"
#include "support/text.hpp"

namespace lfakit::detail {
namespace {

constexpr double most_rows = 2e5;  // of a strip: about a minute

using Kind = std::optional<Boundary>;

/// The walls across one axis.
struct Across {
  int axis;
  Kind low, high;
  std::vector<int> sides;  // the sides that these walls stand for
};

const Model& with_known_walls(const Model& model) {
  if (has_walls(model)) return model;
  throw InputError("walls", fmt::format("model '{}' does not say what its stencils do at a wall; "
                                        "give each field a `wall`",
                                        model.name()));
}

class StripPlanner {
 public:
  StripPlanner(const Model& model, const Cycle& cycle, const Boundaries& boundary,
               const Symmetries& symmetries, WallScope scope)
      : model_(model),
        plan_(plan_hierarchy(model, cycle)),
        domain_(with_known_walls(model), {.boundary = boundary}),
        symmetries_(symmetries),
        scope_(scope) {
    require_auxiliary_walls(cycle, domain_);
    for (int axis = 0; axis < model.dimension(); ++axis) {
      if (domain_.is_periodic(axis)) continue;
      walls_.push_back(
          {axis, domain_.side(2 * axis), domain_.side(2 * axis + 1), {2 * axis, 2 * axis + 1}});
    }
    if (walls_.empty()) throw InputError("walls", "every side is periodic, so there are none");
  }

  [[nodiscard]] std::vector<PlannedStrip> plan() const {
    std::vector<PlannedStrip> strips;
    for (const Across& across : distinct_walls())
      strips.push_back(strip(name_of_walls(across), {across}));
    if (scope_ == WallScope::narrow) return strips;
    if (walls_.size() == 3) {
      std::vector<std::vector<int>> groups;  // of the axes that edges run along
      for (int axis = 2; axis >= 0; --axis) {
        const auto like = std::find_if(groups.begin(), groups.end(), [&](const auto& group) {
          return are_alike(walls_[axis], walls_[group.back()]);
        });
        if (like == groups.end())
          groups.push_back({axis});
        else
          like->insert(like->begin(), axis);
      }
      for (const auto& group : groups) {
        auto others = walls_;
        others.erase(others.begin() + group.back());
        strips.push_back(
            strip("edges along " + join(names_of(group, [](int axis) { return axis_names[axis]; })),
                  others));
      }
    }
    if (walls_.size() > 1)
      strips.push_back(
          strip(std::ssize(walls_) == model_.dimension() ? "corners" : "edges", walls_));
    return strips;
  }

 private:
  [[nodiscard]] std::string name_of_kind(Kind kind) const {
    return kind ? boundary_names[static_cast<int>(*kind)]
                : problem_name(model_, Problem::dirichlet);
  }

  [[nodiscard]] std::string name_of_walls(const Across& across) const {
    if (name_of_kind(across.low) != name_of_kind(across.high))
      return fmt::format("{} wall {}, {} wall {}", name_of_kind(across.low),
                         side_names[across.sides[0]], name_of_kind(across.high),
                         side_names[across.sides[1]]);
    return fmt::format("{} wall{} {}", name_of_kind(across.low), across.sides.size() > 1 ? "s" : "",
                       join(names_of(across.sides, [](int side) { return side_names[side]; })));
  }

  /// A swap of axes may swap fields too, so all fields but the constraints must have the same wall
  /// condition.
  [[nodiscard]] bool are_alike(const Across& a, const Across& b) const {
    if (a.low != b.low || a.high != b.high) return false;
    if (a.axis == b.axis) return true;
    std::optional<Wall> wall;
    for (const Field& field : model_.data().layout.fields()) {
      if (!field.constraint && std::exchange(wall, field.wall).value_or(field.wall) != field.wall)
        return false;
    }
    return is_swapped(symmetries_, a.axis, b.axis);
  }

  /// If the cycle is mirror symmetric, each kind of wall gets a strip with that kind on both sides.
  [[nodiscard]] std::vector<Across> distinct_walls() const {
    std::vector<Across> all;
    for (const Across& across : walls_) {
      if (walls_.size() == 1 || across.low == across.high ||
          !is_mirrored(symmetries_, across.axis)) {
        all.push_back(across);
        continue;
      }
      all.push_back({across.axis, across.low, across.low, {across.sides[0]}});
      all.push_back({across.axis, across.high, across.high, {across.sides[1]}});
    }
    std::vector<Across> distinct;
    for (const Across& across : all) {
      const auto like = std::find_if(distinct.begin(), distinct.end(), [&](const Across& other) {
        return across.low == across.high && are_alike(across, other);
      });
      if (like == distinct.end())
        distinct.push_back(across);
      else
        append(like->sides, across.sides);
    }
    return distinct;
  }

  /// Unknowns of the finest level, with all harmonics.
  [[nodiscard]] double rows(const std::vector<Across>& walls, int width) const {
    Real3 cells = to_real(plan_.levels.back().span());
    for (const Across& across : walls) cells[across.axis] = width;
    return cells[0] * cells[1] * cells[2] * model_.data().layout.size();
  }

  /// For 2D Stokes, the factors at widths of 8 and 16 cells differ by 0.014 for strips and by 0.017
  /// for boxes, and at 16 cells they are within 0.005 of a large box. So the usual width is 16.
  /// Cheap models get twice that width; edges and corners in 3D get half.
  void choose_width(PlannedStrip& strip, const std::vector<Across>& walls) const {
    const bool is_whole = scope_ == WallScope::whole;
    const bool is_wide = is_whole && (model_.dimension() < 3 || walls.size() == 1);
    const double cheap_rows = walls.size() == 1 ? 300 : 4100;
    int width = is_wide ? 16 : 8;
    if (is_whole && rows(walls, 2 * width) <= cheap_rows) width *= 2;
    const Level& coarsest = plan_.levels.back();
    for (const Across& across : walls) {
      strip.width_step = std::lcm(strip.width_step, coarsest.span()[across.axis]);
      strip.least_width = std::max(strip.least_width, 2 * coarsest.cell[across.axis]);
      if (is_wide) width = std::max(width, 4 * coarsest.cell[across.axis]);
    }
    for (const Relaxer& relaxer : plan_.levels[0].relaxers)  // with an interior between two bands
      strip.least_width = std::max(strip.least_width, 2 * relaxer.step.wall_width.value_or(0) + 4);
    width = std::max(width, strip.least_width);
    strip.width = (width + strip.width_step - 1) / strip.width_step * strip.width_step;
    strip.rows = rows(walls, strip.width);
  }

  [[nodiscard]] PlannedStrip strip(std::string name, const std::vector<Across>& walls) const {
    PlannedStrip result{std::move(name), {.problem = Problem::dirichlet}, 0, {}};
    choose_width(result, walls);
    if (result.rows > most_rows) {
      throw InputError("walls", fmt::format("the {} would take {:.0f} unknowns, and the limit is "
                                            "{:.0f}; use fewer levels, or `validate`",
                                            result.name, result.rows, most_rows));
    }
    for (int axis = 0; axis < model_.dimension(); ++axis) {
      const auto across = std::find_if(walls.begin(), walls.end(),
                                       [&](const Across& other) { return other.axis == axis; });
      const bool is_along = across == walls.end();
      if (is_along) result.axes_along.push_back(axis);
      result.mesh.box.push_back(is_along ? plan_.levels.back().span()[axis] : result.width);
      for (const int end : {0, 1}) {
        if (const Kind kind = is_along ? Boundary::periodic : end == 0 ? across->low : across->high)
          result.mesh.boundary[Side{2 * axis + end}] = *kind;
      }
    }
    return result;
  }

  const Model& model_;
  Hierarchy plan_;
  Domain domain_;
  const Symmetries& symmetries_;
  WallScope scope_;
  std::vector<Across> walls_;
};

/// The group always contains theta -> -theta, by conjugation. That map, and with it every other
/// member of the group, is a symmetry of the stencils only if the symbols are real.
bool has_isometry(const Symmetries& symmetries, const Isometry& map) {
  return symmetries.arithmetic.is_real() && contains(symmetries.group, map);
}

}  // namespace

std::optional<PlannedStrip> PlannedStrip::with_width(int most) const {
  PlannedStrip other = *this;
  other.width = most / width_step * width_step;
  for (int axis = 0; axis < std::ssize(mesh.box); ++axis) {
    if (contains(axes_along, axis)) continue;
    other.mesh.box[axis] = other.width;
    other.rows *= 1.0 * other.width / width;
  }
  if (other.width < least_width || other.rows > most_rows) return {};
  return other;
}

std::vector<PlannedStrip> plan_strips(const Model& model, const Cycle& cycle,
                                      const Boundaries& boundary, const Symmetries& symmetries,
                                      WallScope scope) {
  return StripPlanner(model, cycle, boundary, symmetries, scope).plan();
}

bool is_mirrored(const Symmetries& symmetries, int axis) {
  Isometry mirror;
  mirror.signs[axis] = -1;
  return has_isometry(symmetries, mirror);
}

bool is_swapped(const Symmetries& symmetries, int a, int b) {
  Isometry swap;
  std::swap(swap.axes[a], swap.axes[b]);
  return has_isometry(symmetries, swap);
}

}  // namespace lfakit::detail
