#include "method/schemes/scheme.hpp"

#include <fmt/format.h>

#include "lfakit/error.hpp"
#include "method/expression/operand_stencils.hpp"
#include "method/schemes/jacobi_spectrum.hpp"
#include "method/schemes/patches.hpp"
#include "support/text.hpp"

namespace lfakit::detail {

PatchSet GridUnknowns::patches(Group group) const {
  const Layout cell = layout.untiled();
  std::vector<Patch> in_cell;
  for (int point = 0; point < cell.size(); point += cell.parts()) {
    Patch patch;
    if (group == Group::unknown) {
      for (int part = 0; part < cell.parts(); ++part) patch.push_back({point + part});
    } else {
      patch = unknowns_within(cell, cell[point].position, cell[point].position, true);
    }
    if (patch.front().point == point) in_cell.push_back(std::move(patch));
  }
  return in_every_cell(in_cell, layout);
}

PatchSet GridUnknowns::named_patches(const std::string& name) const {
  return in_every_cell(vanka_patches(name, model, layout.untiled()), layout);
}

Pass GridUnknowns::pass(Group group) const {
  return (group == Group::unknown ? point_pass : node_pass)(layout, model.sweep);
}

double GridUnknowns::jacobi_radius(const Operand& matrix) const {
  const Stencil relaxed = OperandStencils(layout, stencil)(matrix);
  const Stencil scaled =
      in_units(relaxed, layout, natural_units(block_sizes(relaxed, layout), layout.fields()));
  const Operand k;
  return largest_eigenvalue(layout, OperandStencils(layout, scaled)(inverse_diagonal_of(k) * k));
}

std::vector<Patch> relaxed_members(const Relaxed& on, std::vector<Patch> patches) {
  if (!on.is_primal_block) return patches;
  for (Patch& patch : patches)
    std::erase_if(patch, [&](const Site& site) { return on.unknowns.is_constraint(site.point); });
  std::erase(patches, Patch());
  return patches;
}

Scheme additive_scheme(const Relaxed& on, PatchSet patches) {
  if (patches.patches.empty()) return {{on.omega * inverse_diagonal_of(on.matrix)}};
  Scheme scheme = staged_scheme(on, {patches.patches});
  if (!patches.cells.empty()) scheme.colourable = std::move(patches);
  return scheme;
}

Scheme staged_scheme(const Relaxed& on, std::vector<std::vector<Patch>> stages) {
  Scheme scheme;
  for (auto& patches : stages) {
    const PatchInverse inverse{on.matrix, relaxed_members(on, std::move(patches))};
    scheme.stages.push_back(on.omega * make_operand(inverse));
  }
  return scheme;
}

Scheme sor_scheme(const Relaxed& on, const std::vector<Pass>& passes) {
  // A pass and its reverse are together omega (2 - omega) (D + omega U)^-1 D (D + omega L)^-1,
  // which needs no residual between them.
  if (passes.size() == 2 && passes[0].is_pointwise && passes[1] == passes[0].reversed())
    return {{on.omega * (2 - on.omega) * two_sided_solve(on.matrix, passes[0], on.omega)}};
  Scheme scheme;
  for (const Pass& pass : passes)
    scheme.stages.push_back(on.omega * triangular_solve(on.matrix, pass, on.omega));
  return scheme;
}

Scheme damped_scheme(const Relaxed& on, const std::vector<Pass>& passes) {
  Scheme scheme;
  for (const Pass& pass : passes)
    scheme.stages.push_back(on.omega * triangular_solve(on.matrix, pass, 1));
  return scheme;
}

Scheme polynomial_scheme(const Scheme& plain, int coefficients) {
  const Expression sweep = plain.sweep();
  Expression term = sweep;
  Expression sum = Expression::zero();
  for (int power = 0; power < coefficients; ++power) {
    sum = sum + Coefficient::weight(StepWeights::first_polynomial_index + power) * term;
    term = sweep * (Operand() * term);
  }
  return {{Coefficient::weight(StepWeights::omega_index) * sum}};
}

Index3 per_axis(const std::string& option, const std::vector<int>& values, int dimension,
                int high) {
  if (values.size() != 1 && std::ssize(values) != dimension) {
    throw InputError(option,
                     fmt::format("needs one number, or one for each of the {} axes", dimension));
  }
  Index3 result = ones;
  for (int axis = 0; axis < dimension; ++axis) {
    result[axis] = values[values.size() == 1 ? 0 : axis];
    require_range(option, result[axis], 1, high);
  }
  return result;
}

}  // namespace lfakit::detail
