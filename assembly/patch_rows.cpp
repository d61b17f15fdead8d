#include "assembly/patch_rows.hpp"

#include <algorithm>

#include "method/schemes/patches.hpp"

namespace lfakit::detail {
namespace {

/// The inverse of the patch in one tile, without the members that the boundary cuts off. `update`
/// has a row for each member, indexed as in the whole patch, with offsets relative to the member's
/// tile. The row of a member that is cut off is empty.
struct SolvedPatch {
  std::vector<Stencil> update;
  Stencil gather{};
};
using SolvedPatchPtr = std::shared_ptr<const SolvedPatch>;

bool each_has_one_unshared_constraint(const std::vector<Patch>& patches, const Layout& layout) {
  std::vector<bool> taken(layout.size());
  for (const Patch& patch : patches) {
    int constraints = 0;
    for (const Site& site : patch) {
      if (!layout.is_constraint(site.point)) continue;
      if (taken[site.point]) return false;
      taken[site.point] = true;
      ++constraints;
    }
    if (constraints != 1) return false;
  }
  return true;
}

SolvedPatchPtr solve_patch(const Patch& whole, const std::vector<const Stencil*>& rows,
                           const Layout& layout, const Units& units, bool splits) {
  Patch patch;
  std::vector<std::size_t> index_in_whole;
  for (std::size_t i = 0; i < whole.size(); ++i) {
    if (rows[i] == nullptr) continue;
    patch.push_back(whole[i]);
    index_in_whole.push_back(i);
  }
  const auto is_constraint = [&](const Site& site) { return layout.is_constraint(site.point); };
  const int size = static_cast<int>(patch.size());
  const int p =
      static_cast<int>(std::find_if(patch.begin(), patch.end(), is_constraint) - patch.begin());
  const bool lost_constraint = p == size && std::any_of(whole.begin(), whole.end(), is_constraint);
  if (patch.empty() || lost_constraint) return nullptr;

  // The inverse M and the thresholds on it are in natural units.
  Stencil row;
  const Blocks inverse = patch_inverse(patch, [&](const Site& site) {
    row =
        in_units(*rows[std::find(whole.begin(), whole.end(), site) - whole.begin()], layout, units);
    return std::span<const Entry>(row);
  });
  constexpr double least_pivot = 1e-6;  // the split loses as many digits as M[p, p] is below 1
  constexpr double rounding = 1e-13;    // error of eliminating up to a thousand unknowns
  const bool is_split = splits && std::abs(inverse[p][p]) > least_pivot;
  const auto equation = [&](int i) { return units.equations[layout[patch[i].point].field]; };
  const auto unknown = [&](int i) { return units.unknowns[layout[patch[i].point].field]; };
  SolvedPatch solved{std::vector<Stencil>(whole.size())};
  for (int i = 0; i < size; ++i) {
    for (int j = 0; j < size; ++j) {
      const auto entry = [&](double value) {
        return Entry{patch[i].point, patch[j].point, patch[j].tile - patch[i].tile, value};
      };
      const double unit = unknown(i) * equation(j);
      Stencil& update = solved.update[index_in_whole[i]];
      if (!is_split) {
        update.push_back(entry(inverse[i][j] * unit));
        continue;
      }
      if (i == p) solved.gather.push_back(entry(inverse[p][j] * unit));
      const double multiplier = inverse[i][p] / inverse[p][p];
      const double rest = inverse[i][j] - multiplier * inverse[p][j];
      if (j == p) {
        update.push_back(entry(multiplier * unknown(i) / unknown(p)));
      } else if (i != p && std::abs(rest) > rounding * std::abs(inverse[i][i])) {
        update.push_back(entry(rest * unit));
      }
    }
  }
  return std::make_shared<const SolvedPatch>(std::move(solved));
}

/// The solved patches of each tile; here a site's `point` is the index of the patch.
Zoned<SolvedPatchPtr> solved_patches(const std::vector<Patch>& patches, const Rows& op, int margin,
                                     bool splits) {
  std::map<std::pair<int, std::vector<const Stencil*>>, SolvedPatchPtr> distinct;
  return {*op.out, margin, [=, units = natural_units(op)](const Site& at) mutable {
            const Patch& patch = patches[at.point];
            std::vector<const Stencil*> rows;
            for (const Site& member : patch) {
              const Site site{member.point, at.tile + member.tile};
              rows.push_back(op.out->is_free(site) ? op.at(site).get() : nullptr);
            }
            const auto [known, is_new] = distinct.try_emplace({at.point, rows});
            if (is_new) known->second = solve_patch(patch, rows, op.out->layout(), units, splits);
            return known->second;
          }};
}

/// Member `member` of patch `patch` lies `tile` tiles from the patch's base tile.
struct Membership {
  int patch, member;
  Index3 tile;
};

}  // namespace

Rows PatchRows::square_gather() const {
  const Rows& rows = gather.value();
  return square_rows(*rows.out, rows.at.margin(), rows.reach, [rows](const Site& site) {
    return rows.at(site)->empty() ? Stencil{{site.point, site.point, {}, 1}} : *rows.at(site);
  });
}

PatchRows patch_rows(const std::vector<Patch>& patches, const Rows& op) {
  const Grid& grid = *op.out;
  std::vector<std::vector<Membership>> memberships(grid.layout().size());
  int radius = 0;
  for (int patch = 0; patch < std::ssize(patches); ++patch) {
    for (int member = 0; member < std::ssize(patches[patch]); ++member) {
      const Site& site = patches[patch][member];
      memberships[site.point].push_back({patch, member, site.tile});
      for (const int step : site.tile) radius = std::max(radius, std::abs(step));
    }
  }
  const bool splits = each_has_one_unshared_constraint(patches, grid.layout());
  const auto solved = solved_patches(patches, op, radius + op.at.margin(), splits);

  // A row is the mean over the patches that contain its unknown, and depends on nothing else.
  const auto rows_from = [&](auto part) {
    std::map<std::pair<int, std::vector<const SolvedPatch*>>, Rows::Row> distinct;
    const auto compute = [=](const Site& site) mutable {
      std::vector<const SolvedPatch*> present;
      for (const Membership& membership : memberships[site.point]) {
        present.push_back(solved({membership.patch, site.tile - membership.tile}).get());
      }
      Rows::Row& known = distinct[{site.point, present}];
      if (known) return known;
      const auto count = std::ssize(present) - std::count(present.begin(), present.end(), nullptr);
      Stencil row;
      for (std::size_t k = 0; k < present.size(); ++k) {
        if (present[k] == nullptr) continue;
        for (Entry entry : part(*present[k], memberships[site.point][k].member)) {
          entry.value /= static_cast<double>(count);
          if (entry.row == site.point) row.push_back(entry);
        }
      }
      return known = std::make_shared<const Stencil>(merged(std::move(row)));
    };
    return Rows{.out = &grid,
                .in = &grid,
                .reach = 2 * radius,
                .at = {grid, solved.margin() + radius, compute}};
  };
  PatchRows result{{}, rows_from([](const SolvedPatch& s, int member) -> const Stencil& {
                     return s.update[member];
                   })};
  if (splits)
    result.gather = rows_from([](const SolvedPatch& s, int) -> const Stencil& { return s.gather; });
  return result;
}

}  // namespace lfakit::detail
