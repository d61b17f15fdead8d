#include "model/import/orientation.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "model/import/periodic_mesh.hpp"
#include "support/linalg/elimination.hpp"
#include "support/parallel.hpp"

namespace lfakit::detail {
namespace {

/// Pairs of unknowns whose signs have a known product.
class SignRelations {
 public:
  explicit SignRelations(int size) : partners_(size) {}

  void add(int a, int b, double product) {
    partners_[a].emplace_back(b, product);
    partners_[b].emplace_back(a, product);
  }

  /// Solves for the signs by breadth-first search. In each connected component, the first unknown
  /// in `order` gets +1.
  [[nodiscard]] std::vector<double> solve(const std::vector<int>& order) const {
    std::vector<double> signs(partners_.size());
    for (const int root : order) {
      if (signs[root] != 0) continue;
      signs[root] = 1;
      std::vector<int> reached{root};
      for (std::size_t next = 0; next < reached.size(); ++next) {
        for (const auto& [other, product] : partners_[reached[next]]) {
          if (signs[other] != 0) continue;
          signs[other] = product * signs[reached[next]];
          reached.push_back(other);
        }
      }
    }
    return signs;
  }

 private:
  std::vector<std::vector<std::pair<int, double>>> partners_;
};

/// With i' one cell further along an axis, periodicity is s_i s_j K_ij = s_i' s_j' K_i'j'. That
/// gives first each g_i = s_i s_i', from g_i g_j = sign(K_ij K_i'j'), and then the signs s.
std::vector<double> repeating_signs(const MeshPoints& points, const Csr& matrix,
                                    const Lattice& lattice) {
  std::vector<int> order = points.central();
  for (int unknown = 0; unknown < points.size(); ++unknown) order.push_back(unknown);
  SignRelations of_unknowns(points.size());
  for (int axis = 0; axis < points.dimension(); ++axis) {
    std::vector<int> next(points.size());
    for (int i = 0; i < points.size(); ++i)
      next[i] = points.find(points.field(i), points.position(i) + lattice.side(axis)).value_or(-1);
    SignRelations of_steps(points.size());
    for (int i = 0; i < points.size(); ++i) {
      throw_if_stopped();
      matrix.for_each_in(i, [&](int j, double value) {
        if (j == i || next[i] < 0 || next[j] < 0) return;
        const double ratio = matrix.at(next[i], next[j]) / value;
        if (std::abs(std::abs(ratio) - 1) < 1e-6) of_steps.add(i, j, std::round(ratio));
      });
    }
    const auto steps = of_steps.solve(order);
    for (int i = 0; i < points.size(); ++i) {
      if (next[i] >= 0) of_unknowns.add(i, next[i], steps[i]);
    }
  }
  return of_unknowns.solve(order);
}

double parity(const Index3& axes, const Index3& tile) {
  return (axes[0] * tile[0] + axes[1] * tile[1] + axes[2] * tile[2]) % 2 == 0 ? 1 : -1;
}

double log_determinant_at(const PeriodicMesh& mesh, const Index3& axes) {
  const int size = static_cast<int>(mesh.cell.size());
  std::vector<Complex> symbol(static_cast<std::size_t>(size) * size);
  for (const Entry& entry : mesh.stencil)
    symbol[entry.row * size + entry.column] += parity(axes, entry.offset) * entry.value;
  return determinant(symbol, size).log_size;
}

/// The fraction of the entries between parallel neighbours (the same point in different cells)
/// whose sign would change.
double share_changed(const PeriodicMesh& mesh, const std::vector<double>& signs,
                     const Index3& axes) {
  double count = 0;
  double changed = 0;
  for (int row = 0; row < mesh.points.size(); ++row) {
    for (const int column : mesh.rows.matrix().columns_of(row)) {
      const auto& from = mesh.sites[row];
      const auto& to = mesh.sites[column];
      if (row == column || !from || !to || from->point != to->point) continue;
      count += 1;
      changed += signs[row] * signs[column] * parity(axes, to->tile - from->tile) < 0 ? 1 : 0;
    }
  }
  return count == 0 ? 0 : changed / count;
}

/// Signs that alternate along an axis keep a matrix periodic, but shift its symbol by pi. Choose
/// the alternation that puts smooth fields at frequency zero, where the determinant of a
/// differential operator's symbol is by far the smallest. If a mass term hides this minimum, prefer
/// few sign changes, since mesh generators seldom give parallel neighbours opposite directions.
Index3 alternating_axes(const PeriodicMesh& mesh, const std::vector<double>& signs) {
  std::vector<std::pair<double, Index3>> choices;
  for (const Index3& axes : box(on_axes(mesh.dimension(), 2, 1)))
    choices.emplace_back(log_determinant_at(mesh, axes), axes);
  std::sort(choices.begin(), choices.end());
  constexpr double decisive_ratio = 10;  // a mass matrix alone varies threefold along an axis
  if (choices[1].first - choices[0].first > std::log(decisive_ratio)) return choices[0].second;
  for (const auto& [size, axes] : choices) {
    if (share_changed(mesh, signs, axes) < 0.1) return axes;
  }
  return choices[0].second;
}

}  // namespace

std::vector<double> periodic_signs(const MeshPoints& points, const MeshRows& rows,
                                   const std::vector<double>& cell_size,
                                   const std::vector<std::string>& field_names) {
  try {
    const Lattice lattice = cell_size.empty() ? find_lattice(points, rows, Signs::ignored)
                                              : given_lattice(points, cell_size);
    std::vector<double> signs = repeating_signs(points, rows.matrix(), lattice);
    if (std::count(signs.begin(), signs.end(), -1.0) == 0) return {};
    const MeshRows reoriented(scaled(rows.matrix(), signs, signs), points);
    const PeriodicMesh mesh(points, reoriented, lattice, field_names);
    const Index3 axes = alternating_axes(mesh, signs);
    for (int unknown = 0; unknown < points.size(); ++unknown) {
      if (const auto& site = mesh.sites[unknown]) signs[unknown] *= parity(axes, site->tile);
    }
    return signs;
  } catch (const InputError&) {  // the caller reports the error for the original matrix
    return {};
  }
}

}  // namespace lfakit::detail
