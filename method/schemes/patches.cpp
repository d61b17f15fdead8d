#include "method/schemes/patches.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lfakit/error.hpp"
#include "support/linalg/elimination.hpp"
#include "support/text.hpp"

namespace lfakit::detail {
namespace {

constexpr std::size_t max_patch_size = 1500;

/// Each constraint unknown with the other fields' unknowns in the closed cells that touch it.
std::vector<Patch> pressure_patches(const Layout& cell) {
  std::vector<Patch> patches;
  for (int point = 0; point < cell.size(); ++point) {
    if (!cell.is_constraint(point) || point % cell.parts() != 0) continue;
    Real3 low{};
    for (int axis = 0; axis < 3; ++axis) {
      low[axis] = cell[point].position[axis] < position_tolerance ? -1 : 0;
    }
    patches.push_back(unknowns_within(cell, low, {1, 1, 1}, false));
    for (int part = 0; part < cell.parts(); ++part) patches.back().push_back({point + part});
  }
  return patches;
}

Patch placed(const Patch& patch, const Layout& layout, const Index3& cell) {
  Patch result;
  for (const Site& site : patch) result.push_back(layout.site(site.point, cell + site.tile));
  return result;
}

}  // namespace

Patch unknowns_within(const Layout& layout, const Real3& low, const Real3& high, bool constraints) {
  Patch patch;
  for (int field = 0; field < std::ssize(layout.fields()); ++field) {
    if (layout.fields()[field].constraint && !constraints) continue;
    const auto sites = layout.sites_within(field, low, high);
    patch.insert(patch.end(), sites.begin(), sites.end());
  }
  return patch;
}

std::string default_patch(const ModelData& model) {
  if (model.patches.size() == 1) return model.patches.begin()->first;
  return model.layout.has_constraint() ? "pressure" : "cell";
}

std::vector<Patch> vanka_patches(const std::string& name, const ModelData& model,
                                 const Layout& cell) {
  auto choices = model.patches;
  // The model's patches are for another degree.
  if (cell.size() != model.layout.size()) choices.clear();
  if (cell.has_constraint()) choices.try_emplace("pressure", pressure_patches(cell));
  const Real3 inside = (1 - 2 * position_tolerance) * Real3{1, 1, 1};
  choices.try_emplace("cell", 1, unknowns_within(cell, {}, {1, 1, 1}, true));
  choices.try_emplace("vertex", 1, unknowns_within(cell, -1 * inside, inside, true));

  const auto chosen = choices.find(name.empty() ? default_patch(model) : name);
  if (chosen == choices.end())
    throw InputError("patch", unknown_choice("patch", name, keys_of(choices)));
  std::vector<bool> covered(cell.size());
  for (const Patch& patch : chosen->second) {
    if (patch.size() > max_patch_size) {
      throw InputError("patch", fmt::format("'{}' has {} unknowns; the limit is {}", chosen->first,
                                            patch.size(), max_patch_size));
    }
    for (const Site& site : patch) covered[site.point] = true;
  }
  for (int point = 0; point < cell.size(); ++point) {
    if (covered[point]) continue;
    throw InputError("patch",
                     fmt::format("'{}' leaves out unknowns of field '{}', which would never "
                                 "be relaxed",
                                 chosen->first, cell.field_of(point).name));
  }
  return chosen->second;
}

std::vector<std::vector<Patch>> coloured(const std::vector<Patch>& patches, const Layout& layout,
                                         const Index3& colours) {
  std::vector<std::vector<Patch>> stages(volume(colours));
  for (const Index3& cell : box(layout.tile())) {
    for (const Patch& patch : patches) {
      stages[flat_index(floor_mod(cell, colours), colours)].push_back(placed(patch, layout, cell));
    }
  }
  return stages;
}

PatchSet in_every_cell(const std::vector<Patch>& patches, const Layout& layout) {
  PatchSet all{coloured(patches, layout, ones).front()};
  for (const Index3& cell : box(layout.tile()))
    all.cells.insert(all.cells.end(), patches.size(), cell);
  return all;
}

Blocks patch_matrix(const Patch& patch,
                    const std::function<std::span<const Entry>(const Site&)>& row_at) {
  const int size = static_cast<int>(patch.size());
  std::map<Site, int> members;
  for (int i = 0; i < size; ++i) members[patch[i]] = i;
  Blocks matrix(1, size, size);
  for (int i = 0; i < size; ++i) {
    for (const Entry& entry : row_at(patch[i])) {
      const auto member = members.find({entry.column, patch[i].tile + entry.offset});
      if (member != members.end()) matrix[i][member->second] += entry.value;
    }
  }
  return matrix;
}

Blocks patch_inverse(const Patch& patch,
                     const std::function<std::span<const Entry>(const Site&)>& row_at) {
  auto result = inverse(patch_matrix(patch, row_at));
  if (!result && patch.size() == 1)
    throw ComputationError(
        "an unknown has a zero diagonal on this mesh; check the `wall` of its field, or choose "
        "another relaxation");
  if (!result) {
    throw ComputationError(fmt::format(
        "the matrix of a patch of {} unknowns is singular; choose another patch or relaxation",
        patch.size()));
  }
  return *std::move(result);
}

}  // namespace lfakit::detail
