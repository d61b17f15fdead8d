#include "model/import/prolongation.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <map>
#include "lfakit/error.hpp"
#include "model/import/coarse_cell.hpp"
#include "model/user_matrices.hpp"
#include "support/text.hpp"

namespace lfakit::detail {
namespace {

const std::array<std::vector<double>, 3> settled_sides = CellSides().places;

OrientedSites sites_from(const PeriodicMesh& mesh, Depth depth) {
  OrientedSites result(mesh.sites.size());
  for (std::size_t row = 0; row < result.size(); ++row) {
    const std::optional<Site>& site = mesh.sites[row];
    if (site && mesh.depths[row] >= depth) result[row] = {*site};
  }
  return result;
}

CoarseLabels labels_of(const PeriodicMesh& mesh, const AssembledSystem& system,
                       std::size_t columns) {
  for (const auto& [option, count] : {std::pair{"coarse-coordinates", system.coarse_points.size()},
                                      {"coarse-fields", system.coarse_fields.size()}}) {
    if (count != 0 && count != columns)
      throw InputError(option, fmt::format("there are {}, for the {} columns of the prolongation",
                                           count, columns));
  }
  CoarseLabels labels;
  for (const Real3& point : system.coarse_points)
    labels.places.push_back(mesh.in_cells(mesh.points.scaled(point)));
  for (const std::string& name : system.coarse_fields) {
    labels.fields.push_back(static_cast<int>(std::find(mesh.names.begin(), mesh.names.end(), name) -
                                             mesh.names.begin()));
    if (labels.fields.back() == std::ssize(mesh.names))
      throw InputError("coarse-fields", unknown_choice("field", name, mesh.names));
  }
  return labels;
}

/// Whether the prolongation is certainly independent of h. Either it preserves each field's
/// constants, or the diagonal of P^T K P shows that all unknowns it couples have the same units.
bool is_free_of_h(const PeriodicMesh& mesh, const Transfers& transfers) {
  std::map<std::pair<Site, int>, double> sums;
  for (const Entry& entry : transfers.prolongation)
    sums[{{entry.column, floor_mod(entry.offset, transfers.ratio)}, mesh.cell[entry.row].field}] +=
        entry.value;
  if (std::all_of(sums.begin(), sums.end(), [&](const auto& item) {
        return item.first.second == mesh.cell[item.first.first.point].field &&
               std::abs(item.second - 1) < 1e-6;
      }))
    return true;
  const int count = static_cast<int>(mesh.cell.size());
  const auto fine = diagonal(mesh.stencil, count);
  const auto coarse =
      diagonal(galerkin(Transfers{transfers.ratio, transfers.prolongation, transfers.prolongation},
                        mesh.stencil),
               count);
  return std::all_of(
      transfers.prolongation.begin(), transfers.prolongation.end(), [&](const Entry& entry) {
        return entry.row == entry.column || std::abs(coarse[entry.row] / fine[entry.row] *
                                                         fine[entry.column] / coarse[entry.column] -
                                                     1) < 0.1;
      });
}

/// The diagonal D with second = D first D^-1, if it exists, as when some unknowns are derivatives.
std::optional<std::vector<double>> scaling_between(const Stencil& first, const Stencil& second,
                                                   int count) {
  const auto is_same_place = [](const Entry& a, const Entry& b) {
    return a.row == b.row && a.column == b.column && a.offset == b.offset;
  };
  if (!std::equal(first.begin(), first.end(), second.begin(), second.end(), is_same_place))
    return {};
  std::vector<double> scales(count);
  for (auto next = scales.begin(); next != scales.end();
       next = std::find(scales.begin(), scales.end(), 0.0)) {
    *next = 1;
    for (bool has_spread = true; std::exchange(has_spread, false);) {
      for (std::size_t k = 0; k < first.size(); ++k) {
        double& coarse = scales[first[k].row];
        double& fine = scales[first[k].column];
        const double growth = second[k].value / first[k].value;
        if (coarse != 0 && fine != 0 && std::abs(growth * coarse / fine - 1) > 1e-5) return {};
        if ((coarse == 0) == (fine == 0)) continue;
        (fine == 0 ? fine : coarse) = fine == 0 ? coarse * growth : fine / growth;
        has_spread = true;
      }
    }
  }
  return scales;
}

/// If the second prolongation is D P D^-1, rescales the coarse unknowns by D, so that the same
/// prolongation P D applies on every level.
Assumption compare_with_second(const PeriodicMesh& mesh, const Csr& second,
                               const OrientedSites& rows, Transfers& transfers) {
  const int count = static_cast<int>(mesh.cell.size());
  std::optional<std::vector<double>> scales;
  try {
    const auto functions =
        find_coarse_functions(second, rows, mesh.dimension(), count, transfers.ratio);
    scales =
        scaling_between(transfers.prolongation,
                        match_coarse_cell(mesh, functions, {}, settled_sides).prolongation, count);
  } catch (const InputError&) {
    return {"levels",
            "the second prolongation has another coarsening, is not periodic, or is too small to "
            "tell, so all levels use the first",
            true};
  }
  if (!scales)
    return {"levels",
            "the second prolongation differs from the first, but all levels use the first", true};
  if (std::all_of(scales->begin(), scales->end(),
                  [](double scale) { return std::abs(scale - 1) < 1e-6; }))
    return {"levels", "the second prolongation is like the first"};
  for (Entry& entry : transfers.prolongation) entry.value *= (*scales)[entry.row];
  return {"levels",
          "the prolongation depends on h, as the second shows; the coarse unknowns are rescaled so "
          "that one holds on all levels"};
}

}  // namespace

ImportedTransfers import_prolongation(PeriodicMesh& mesh, const CellSides& sides,
                                      const AssembledSystem& system,
                                      const SparseMatrix& prolongation) {
  const Csr first = checked_prolongation(prolongation, mesh.points.size(), "", "the matrix");
  Transfers transfers;
  const auto read = [&](const std::array<std::vector<double>, 3>& places) {
    const auto from = [&](Depth depth) {
      return find_coarse_functions(first, sites_from(mesh, depth), mesh.dimension(),
                                   static_cast<int>(mesh.cell.size()), {});
    };
    // A small mesh needs all its columns, so try `Depth::inner` first. That can fail, since a
    // column near the boundary may have lost a Dirichlet unknown.
    const auto functions =
        or_else([&] { return from(Depth::inner); }, [&] { return from(Depth::interior); });
    transfers.ratio = functions.transfers.ratio;
    return match_coarse_cell(mesh, functions, labels_of(mesh, system, first.width), places);
  };
  auto others = sides.places;
  for (int axis = 0; axis < 3; ++axis) {
    for (double& place : others[axis]) place -= sides.places[axis].front();
  }
  CoarseCell coarse = read(others);
  if (coarse.side != Real3{}) {
    mesh.move_corner(coarse.side);
    coarse = read(settled_sides);
  }
  transfers.prolongation = coarse.prolongation;

  Assumption levels{"levels", "the same prolongation on all"};
  if (system.second_prolongation) {
    levels = compare_with_second(
        mesh,
        checked_prolongation(*system.second_prolongation, first.width, "the second", "the first"),
        coarse.columns, transfers);
  } else if (!is_free_of_h(mesh, transfers)) {
    levels = {
        "levels",
        "the prolongation is taken to hold on all levels, but it may depend on h, as with "
        "derivatives among the unknowns; a second --prolongation, from the mesh below, shows that",
        true};
  }
  if (!coarse.is_certain)
    levels = {"levels",
              "the coarse unknowns do not lie where those of a coarser mesh would, so which is "
              "which was guessed; give --coarse-coordinates and --coarse-fields",
              true};
  return {transfers, levels};
}

}  // namespace lfakit::detail
