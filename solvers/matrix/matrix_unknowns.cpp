#include "solvers/matrix/matrix_unknowns.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "lfakit/error.hpp"
#include "solvers/relaxation/sparse_triangles.hpp"
#include "support/linalg/arnoldi.hpp"
#include "support/parallel.hpp"

namespace lfakit::detail {

PatchSet MatrixUnknowns::patches(Group group) const {
  if (group == Group::unknown) return {};
  std::vector<Patch> nodes;
  std::vector<Patch> alone;
  std::vector<std::size_t> counts(level_.fields.size());  // rows seen so far in each field
  for (int row = 0; row < level_.size(); ++row) {
    if (group == Group::primal_node && is_constraint(row)) {
      (row % level_.parts == 0 ? alone.emplace_back() : alone.back()).push_back({row});
      continue;
    }
    const std::size_t node = counts[level_.field_of[row]]++ / level_.parts;
    (node < nodes.size() ? nodes[node] : nodes.emplace_back()).push_back({row});
  }
  for (std::size_t field = 0; field < counts.size(); ++field) {
    if (counts[field] == 0 || counts[field] / level_.parts == nodes.size()) continue;
    throw InputError(
        "relax", fmt::format("on matrices this takes one unknown of each field together, but on "
                             "level {} field '{}' has {} and another {}",
                             level_.level, level_.fields[field].name, counts[field] / level_.parts,
                             nodes.size()));
  }
  nodes.insert(nodes.end(), alone.begin(), alone.end());
  return {std::move(nodes)};
}

PatchSet MatrixUnknowns::named_patches(const std::string& name) const {
  if (name != "pressure")
    throw InputError("matrix",
                     "vanka without a grid has only the patch 'pressure', around each unknown of a "
                     "constraint field");
  const int parts = level_.parts;
  std::vector<Patch> patches;
  std::vector<bool> is_covered(level_.size());
  const auto add_patch = [&](std::vector<int> firsts) {  // the first row of each unknown
    std::sort(firsts.begin(), firsts.end());
    firsts.erase(std::unique(firsts.begin(), firsts.end()), firsts.end());
    Patch& patch = patches.emplace_back();
    for (const int first : firsts) {
      is_covered[first] = true;
      for (int part = 0; part < parts; ++part) patch.push_back({first + part});
    }
  };
  for (int row = 0; row < level_.size(); row += parts) {
    if (!is_constraint(row)) continue;
    std::vector<int> firsts{row};
    for (const int column : level_.matrix->columns_of(row)) {
      if (!is_constraint(column)) firsts.push_back(column - column % parts);
    }
    add_patch(std::move(firsts));
  }
  for (int row = 0; row < level_.size(); row += parts) {
    if (!is_covered[row]) add_patch({row});
  }
  return {std::move(patches)};
}

Pass MatrixUnknowns::pass(Group group) const {
  if (group == Group::unknown)
    return {.is_pointwise = level_.parts == 1, .rows_per_block = level_.parts};
  Pass pass{.places = std::vector<Pass::Place>(level_.size())};
  const auto nodes = patches(group).patches;
  for (int node = 0; node < std::ssize(nodes); ++node) {
    for (const Site& site : nodes[node]) pass.places[site.point].turn = node;
  }
  return pass;
}

double MatrixUnknowns::jacobi_radius(const Operand& matrix) const {
  constexpr int steps = 30;  // within 0.3% on a Laplacian
  const Csr& entries = *operands_(matrix);
  const Csr d_inverse = inverse_diagonal(entries, level_.parts);
  // |D|^(1/2) D^-1 K |D|^(-1/2) is symmetric if K is, whatever the units.
  std::vector<double> left(level_.size());
  std::vector<double> right(level_.size());
  for (int row = 0; row < level_.size(); ++row) {
    d_inverse.for_each_in(
        row, [&](int /*column*/, double value) { right[row] = std::hypot(right[row], value); });
    right[row] = std::sqrt(right[row]);
    left[row] = 1 / right[row];
  }
  const Csr balanced = scaled(product(d_inverse, entries), left, right);
  const auto map = [&](const double* in, double* out) {
    throw_if_stopped();
    multiply(balanced, in, out);
  };
  return std::abs(
      arnoldi(left.size(), map, {.first_check = steps, .most_steps = steps}).pairs.front().value);
}

}  // namespace lfakit::detail
