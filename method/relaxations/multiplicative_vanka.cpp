// Multiplicative Vanka: one patch after another, x fastest, with the residual updated after each.
#include <fmt/format.h>
#include "method/relaxations/relatives.hpp"
#include "method/schemes/patches.hpp"
#include "model/files/model_file.hpp"

namespace lfakit::detail {
namespace {

// On a grid: block SOR on the enlarged system V K V^T, in which each patch has a copy of its
// unknowns.
Transformed patches_in_turn(const Settings& settings, const Relaxed& relaxed) {
  const GridUnknowns& on = relaxed.grid();
  const Layout cell = on.layout.untiled();
  const auto patches = vanka_patches(setting<std::string>(settings, "patch"), on.model, cell);
  std::vector<Field> fields = cell.fields();
  SweepOrder order{on.model.sweep.axes, on.model.sweep.signs};
  std::vector<int> kinds;  // for each copy, the point of the cell that it duplicates
  for (int field = 0; field < std::ssize(fields); ++field) {
    fields[field].positions.clear();
    for (int patch = 0; patch < std::ssize(patches); ++patch) {
      for (const Site& member : patches[patch]) {
        if (cell[member.point].field != field || member.point % cell.parts() != 0) continue;
        fields[field].positions.push_back(cell[member.point].position);
        order.places.push_back(-1 * to_real(member.tile));
        order.turns.push_back(patch);
        for (int part = 0; part < cell.parts(); ++part) kinds.push_back(member.point + part);
      }
    }
  }
  if (const auto count = std::ssize(kinds) * volume(on.layout.tile()); count > 2 * max_tile_points)
    throw InputError(
        "patch",
        fmt::format(
            "the patches of one period have {} members, and the limit is {}; use coloured-vanka",
            count, 2 * max_tile_points));
  const Layout members(cell.dimension(), fields, on.layout.tile());
  Stencil copies;
  for (int point = 0; point < members.size(); ++point)
    copies.push_back(
        {point, on.layout.site(kinds[members[point].kind], members[point].cell).point, {}, 1});
  return {members,
          {ones, copies, copies},
          sor_scheme(relaxed, in_direction(block_pass(members, order), settings))};
}

/// On a sparse matrix: visits the patches directly, since the enlarged system would take several
/// times the memory of the matrix.
Scheme patch_sweeps(const Settings& settings, const Relaxed& on) {
  const auto patches = std::make_shared<const std::vector<Patch>>(
      on.unknowns.named_patches(setting<std::string>(settings, "patch")).patches);
  Scheme scheme;
  for (const Pass& pass : in_direction({}, settings))
    scheme.stages.emplace_back(Solve{PatchSweep{on.matrix, patches, pass.is_backward, on.omega}});
  return scheme;
}

}  // namespace

RelaxationKind multiplicative_vanka_kind() {
  RelaxationKind kind = vanka_kind();
  kind.name = "multiplicative-vanka";
  kind.options.push_back(direction_option());
  kind.needs = [](const Settings&, int) { return Needs{.stored_rows = true}; };
  kind.scheme = patch_sweeps;
  kind.transformed = patches_in_turn;
  return kind;
}

}  // namespace lfakit::detail
