#include "model/import/coarse_cell.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <map>
#include <numeric>
#include <tuple>
#include "lfakit/error.hpp"
#include "support/parallel.hpp"

namespace lfakit::detail {
namespace {

/// The distance, in cells, from a basis function's node to its centre.
constexpr double lean_share = 0.1;
constexpr double impossible_cost = 1e3;

/// Properties of a coarse basis function, inferred from its prolongation weights.
struct Profile {
  Real3 centre{};                ///< in fine cells
  std::vector<double> shares{};  ///< each field's share of the energy near the centre
  double node_sign = 0;          ///< the sign at the function's node, or 0 if it has no node
};

/// An assignment of coarse basis functions to sites, for one position of the coarse cell's corner.
struct Matching {
  Real3 side;
  Index3 shift;  ///< from a fine cell's corner to the coarse cell's corner
  std::vector<Site> sites{};
  double mean_cost = 0;
  double worst_cost = 0;
};

class Matcher {
 public:
  Matcher(const PeriodicMesh& mesh, const CoarseFunctions& functions, const CoarseLabels& labels)
      : mesh_(mesh),
        functions_(functions),
        ratio_(functions.transfers.ratio),
        count_(static_cast<int>(mesh.cell.size())),
        energies_(diagonal(mesh.stencil, count_)) {
    for (double& energy : energies_) energy = energy == 0 ? 1 : std::abs(energy);
    for (const Entry& entry : functions.transfers.prolongation)
      ++function_counts_[{entry.column, floor_mod(entry.offset, ratio_)}];
    for (int function = 0; function < count_; ++function) profiles_.push_back(profile_of(function));
    apply(labels);
  }

  /// Minimizes the sum of squared distances by a greedy assignment followed by pairwise swaps.
  [[nodiscard]] Matching match(const Real3& side, const Index3& shift) const {
    throw_if_stopped();
    const auto step = [&](int function, int point) {
      return (profiles_[function].centre - side - to_real(shift)) / ratio_ -
             (mesh_.cell[point].leaning(lean_share) - side);
    };
    const auto cost = [&](int function, int point) {
      const Real3 miss = step(function, point) - to_real(rounded(step(function, point)));
      const double share = profiles_[function].shares[mesh_.cell[point].field];
      return dot(miss, miss) + (share == 0 ? impossible_cost : 0.02 * (1 - share));
    };
    std::vector<int> points(count_);
    std::iota(points.begin(), points.end(), 0);
    for (int function = 0; function < count_; ++function)
      std::iter_swap(points.begin() + function,
                     std::min_element(points.begin() + function, points.end(), [&](int a, int b) {
                       return cost(function, a) < cost(function, b);
                     }));
    for (bool has_changed = true; std::exchange(has_changed, false);) {
      for (int a = 0; a < count_; ++a) {
        for (int b = 0; b < a; ++b) {
          if (cost(a, points[b]) + cost(b, points[a]) >
              cost(a, points[a]) + cost(b, points[b]) - 1e-9)
            continue;
          std::swap(points[a], points[b]);
          has_changed = true;
        }
      }
    }
    Matching result{side, shift};
    for (int function = 0; function < count_; ++function) {
      result.sites.push_back({points[function], rounded(step(function, points[function]))});
      result.mean_cost += cost(function, points[function]) / count_;
      result.worst_cost = std::max(result.worst_cost, cost(function, points[function]));
    }
    return result;
  }

  /// The unnormalized cosine between the absolute entries of K and of P^T K P. Positions alone
  /// cannot distinguish a vertex of a quadratic element from a midpoint.
  [[nodiscard]] double resemblance(const Matching& matching, const Stencil& coarse) const {
    const auto fine_diagonals = diagonal(mesh_.stencil, count_);
    const auto coarse_diagonals = diagonal(coarse, count_);
    const auto size = [](const Entry& entry, const std::vector<double>& diagonals) {
      const double scale =
          std::sqrt(std::abs(diagonals[entry.row])) * std::sqrt(std::abs(diagonals[entry.column]));
      return scale == 0 || on_diagonal(entry) ? 0 : std::abs(entry.value) / scale;
    };
    std::map<std::pair<int, Site>, double> fine;
    for (const Entry& entry : mesh_.stencil)
      fine[{entry.row, {entry.column, entry.offset}}] = size(entry, fine_diagonals);
    double sum = 0;
    for (const Entry& entry : coarse) {
      const Site& row = matching.sites[entry.row];
      const Site& column = matching.sites[entry.column];
      const auto same =
          fine.find({row.point, {column.point, entry.offset + column.tile - row.tile}});
      if (same != fine.end()) sum += same->second * size(entry, coarse_diagonals);
    }
    return sum;  // the norms are the same for all matchings
  }

  [[nodiscard]] CoarseCell cell(const Matching& matching) const {
    CoarseCell result{matching.side, {}, functions_.columns};
    std::vector<double> signs(count_);
    for (int function = 0; function < count_; ++function) {
      const Site& site = matching.sites[function];
      signs[function] = orientation(function, site.point);
      for (const Entry& entry : entries(function))
        result.prolongation.push_back({site.point, entry.column,
                                       entry.offset - matching.shift - ratio_ * site.tile,
                                       signs[function] * entry.value});
    }
    result.prolongation = merged(std::move(result.prolongation));
    for (std::optional<OrientedSite>& column : result.columns) {
      if (!column) continue;
      const Site& site = matching.sites[column->site.point];
      column = {{site.point, site.tile + column->site.tile},
                column->sign * signs[column->site.point]};
    }
    return result;
  }

 private:
  [[nodiscard]] std::span<const Entry> entries(int function) const {
    return row_of(functions_.transfers.prolongation, function);
  }
  [[nodiscard]] Real3 place_of(const Entry& entry) const {
    return mesh_.cell[entry.column].leaning(lean_share) + to_real(entry.offset);
  }
  [[nodiscard]] double nearness(const Entry& entry, const Real3& centre) const {
    return 1 / (0.01 + dot(place_of(entry) - centre, place_of(entry) - centre));
  }

  /// A function's centre is its node, where it is +-1 and all other functions vanish. Without a
  /// node, it is the centroid of the function's energy.
  [[nodiscard]] Profile profile_of(int function) const {
    const auto energy = [&](const Entry& entry) {
      return entry.value * entry.value * energies_[entry.column];
    };
    const auto is_node = [&](const Entry& entry) {
      return std::abs(std::abs(entry.value) - 1) < 1e-6 &&
             function_counts_.at({entry.column, floor_mod(entry.offset, ratio_)}) == 1;
    };
    const auto function_entries = entries(function);
    const auto node = std::find_if(function_entries.begin(), function_entries.end(), is_node);
    Profile profile{{},
                    std::vector<double>(mesh_.names.size()),
                    node == function_entries.end() ? 0 : node->value};
    double total = 0;
    for (const Entry& entry : function_entries) {
      const double weight =
          node == function_entries.end() ? energy(entry) : static_cast<double>(is_node(entry));
      profile.centre = profile.centre + weight * place_of(entry);
      total += weight;
    }
    profile.centre = (1 / total) * profile.centre;
    for (const Entry& entry : function_entries)
      profile.shares[mesh_.cell[entry.column].field] +=
          energy(entry) * nearness(entry, profile.centre);
    total = std::accumulate(profile.shares.begin(), profile.shares.end(), 0.0);
    for (double& share : profile.shares) share /= total;
    return profile;
  }

  void apply(const CoarseLabels& labels) {
    const bool leans = std::any_of(mesh_.cell.begin(), mesh_.cell.end(),
                                   [](const CellPoint& point) { return point.lean != Real3{}; });
    std::vector<bool> is_done(count_);
    for (std::size_t column = 0; column < functions_.columns.size(); ++column) {
      const std::optional<OrientedSite>& oriented = functions_.columns[column];
      if (!oriented || is_done[oriented->site.point]) continue;
      is_done[oriented->site.point] = true;
      Profile& profile = profiles_[oriented->site.point];
      for (int field = 0; field < std::ssize(profile.shares) && !labels.fields.empty(); ++field)
        profile.shares[field] = field == labels.fields[column] ? 1 : 0;
      if (labels.places.empty()) continue;
      const Real3 given = labels.places[column] - to_real(ratio_ * oriented->site.tile);
      if (max_norm((given - profile.centre) / ratio_) > 0.55)
        throw InputError(
            "coarse-coordinates",
            fmt::format("those of column {} (counting from 0) are far from the unknowns that it "
                        "has weights for; are they in the order of the columns?",
                        column));
      if (!leans) profile.centre = given;  // a shared position does not identify the element
    }
  }

  /// The sign that orients a coarse function like the fine unknowns at the same point of the cell.
  [[nodiscard]] double orientation(int function, int point) const {
    double sum = profiles_[function].node_sign;
    for (const Entry& entry : entries(function)) {
      if (profiles_[function].node_sign == 0 && entry.column == point)
        sum += entry.value * nearness(entry, profiles_[function].centre);
    }
    return sum < 0 ? -1 : 1;
  }

  const PeriodicMesh& mesh_;
  const CoarseFunctions& functions_;
  Index3 ratio_;
  int count_;
  std::vector<double> energies_;
  // How many coarse functions are nonzero at each fine unknown of a coarse cell.
  std::map<Site, int> function_counts_;
  std::vector<Profile> profiles_;
};

}  // namespace

CoarseCell match_coarse_cell(const PeriodicMesh& mesh, const CoarseFunctions& functions,
                             const CoarseLabels& labels,
                             const std::array<std::vector<double>, 3>& sides) {
  const Matcher matcher(mesh, functions, labels);
  std::vector<Matching> all;
  double least = INFINITY;
  for (const Index3& pick :
       box({static_cast<int>(sides[0].size()), static_cast<int>(sides[1].size()),
            static_cast<int>(sides[2].size())})) {
    for (const Index3& shift : box(functions.transfers.ratio))
      least = std::min(
          least,
          all.emplace_back(
                 matcher.match({sides[0][pick[0]], sides[1][pick[1]], sides[2][pick[2]]}, shift))
              .mean_cost);
  }
  std::erase_if(all,
                [&](const Matching& matching) { return matching.mean_cost > 2 * least + 1e-3; });
  const Matching* best = all.data();
  if (all.size() > 1) {
    const Stencil coarse = galerkin(functions.transfers, mesh.stencil);
    double closest = 0;
    for (const Matching& matching : all) {
      const double resemblance = matcher.resemblance(matching, coarse);
      if (resemblance > 1.001 * closest) best = &matching;
      closest = std::max(closest, resemblance);
    }
  }
  if (best->worst_cost >= impossible_cost)
    throw InputError(labels.fields.empty() ? "prolongation" : "coarse-fields",
                     "a coarse cell does not have as many unknowns of each field as a fine one");
  CoarseCell result = matcher.cell(*best);
  constexpr double max_certain_cost = 0.07;  // about (a quarter of a cell)^2
  result.is_certain = best->worst_cost < max_certain_cost;
  return result;
}

}  // namespace lfakit::detail
