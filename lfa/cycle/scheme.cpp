#include "lfa/cycle/scheme.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "lfa/cycle/patches.hpp"
#include "lfa/cycle/relaxation_names.hpp"
#include "lfa/jacobi_spectrum.hpp"
#include "lfa/support/overloaded.hpp"
#include "lfa/support/text.hpp"
#include "lfakit/error.hpp"

namespace lfakit::detail {
namespace {

using Pass = SplittingScheme::Pass;

template <class... Kinds>
bool is_any(const Relaxation& relaxation) {
  return (std::holds_alternative<Kinds>(relaxation) || ...);
}

void require_fit(const Relaxation& relaxation, const ModelData& model) {
  const auto& fields = model.layout.fields();
  const auto constraint =
      std::find_if(fields.begin(), fields.end(), [](const Field& f) { return f.constraint; });
  if (is_any<BraessSarazin, Uzawa>(relaxation) && constraint == fields.end()) {
    throw InputError("relax",
                     fmt::format("{} needs a saddle-point model, and '{}' has no constraint "
                                 "field; use jacobi, gauss-seidel, chebyshev or vanka",
                                 name_of(relaxation), model.name));
  }
  if (constraint == fields.end() ||
      is_any<BraessSarazin, Uzawa, Vanka, ColouredVanka>(relaxation)) {
    return;
  }
  // A stabilized constraint has a diagonal, so it can be relaxed like any other field.
  const bool stabilized =
      std::any_of(model.terms.begin(), model.terms.end(), [&](const Term& term) {
        return on_diagonal(term.entry) && term.entry.value != 0 &&
               model.layout.is_constraint(term.entry.row);
      });
  // Unknowns at one point that are all coupled there form a block that can be inverted.
  const bool collective =
      is_any<CollectiveJacobi, BlockJacobi>(relaxation) &&
      std::any_of(model.terms.begin(), model.terms.end(), [&](const Term& term) {
        const Entry& entry = term.entry;
        return !term.owner && model.layout.is_constraint(entry.row) && entry.offset == Index3{} &&
               model.layout[entry.row].position == model.layout[entry.column].position &&
               model.layout.size() == std::ssize(fields);
      });
  if (stabilized || collective) return;
  throw InputError("relax",
                   fmt::format("{} does not fit '{}': field '{}'{} has a zero diagonal; use vanka, "
                               "coloured-vanka, braess-sarazin or uzawa",
                               name_of(relaxation), model.name, constraint->name,
                               constraint->origin.empty() ? "" : " (" + constraint->origin + ")"));
}

void require_diagonal(const Layout& layout, const Stencil& stencil, bool of_constraints) {
  const auto diagonals = diagonal(stencil, layout.size());
  for (int point = 0; point < layout.size(); ++point) {
    if (diagonals[point] == 0 && (of_constraints || !layout.is_constraint(point))) {
      throw ComputationError(fmt::format("field '{}' has a zero diagonal on one of the levels",
                                         layout.field_of(point).name));
    }
  }
}

/// The three-term recurrences of Saad (2003), algorithm 12.1, and of Lottes (2023).
PolynomialScheme chebyshev(const Chebyshev& settings, double supremum) {
  require_range("order", settings.order, 1, 50);
  const bool first_kind = settings.kind == Chebyshev::Kind::first;
  if (!(settings.upper > 0 && std::isfinite(settings.upper)) ||
      (first_kind && !(settings.lower >= 0 && settings.lower < settings.upper))) {
    throw InputError("spectrum", "needs 0 <= LO < HI");
  }
  const double upper = settings.upper * supremum;
  const double centre = (upper + settings.lower * supremum) / 2;
  const double radius = upper - centre;
  PolynomialScheme scheme{{{0, first_kind ? 1 / centre : 4 / (3 * upper)}}};
  double rho = radius / centre;
  for (int k = 1; k < settings.order; ++k) {
    if (first_kind) {
      const double next = 1 / (2 * centre / radius - rho);
      scheme.steps.push_back({next * rho, 2 * next / radius});
      rho = next;
    } else {
      scheme.steps.push_back({(2.0 * k - 1) / (2 * k + 3), (8.0 * k + 4) / ((2 * k + 3) * upper)});
    }
  }
  return scheme;
}

SplittingScheme lines(const LineJacobi& settings, int dimension) {
  if (dimension == 1) {
    throw InputError("relax", "in one dimension line-jacobi is a direct solve; use jacobi");
  }
  SplittingScheme scheme;
  for (const int axis : settings.axes) {
    if (axis < 0 || axis >= dimension) throw InputError("axis", "the model has no such axis");
    scheme.passes.push_back(Pass{axis});
  }
  require_range("axis", std::ssize(scheme.passes), 1, 6);
  return scheme;
}

SplittingScheme sweeps(GaussSeidel::Direction direction) {
  SplittingScheme scheme;
  if (direction != GaussSeidel::Direction::backward) scheme.passes.push_back(Pass::forward);
  if (direction != GaussSeidel::Direction::forward) scheme.passes.push_back(Pass::backward);
  return scheme;
}

SaddleScheme saddle(int schur_sweeps, bool updates_velocity) {
  if (schur_sweeps != exact) require_range("schur-sweeps", schur_sweeps, 1, 1000);
  return {schur_sweeps, updates_velocity};
}

}  // namespace

bool SplittingScheme::keeps(Pass pass, const Layout& layout, const Entry& entry) {
  if (on_diagonal(entry)) return false;
  Real3 step = layout.position({entry.column, entry.offset}) - layout[entry.row].position;
  if (!is_sweep(pass)) {
    step[static_cast<int>(pass)] = 0;
    return lexicographic_sign(step) == 0;
  }
  const int sign = lexicographic_sign(step);
  const bool earlier = sign == 0 ? entry.column < entry.row : sign < 0;
  return earlier == (pass == Pass::forward);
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

Index3 relaxation_period(const Relaxation& relaxation, const ModelData& model) {
  require_fit(relaxation, model);
  const int dimension = model.dimension();
  return std::visit(
      Overloaded{
          [&](const BlockJacobi& r) { return per_axis("block", r.block, dimension, 64); },
          [&](const ColouredVanka& r) { return per_axis("colours", {r.colours}, dimension, 8); },
          [&](const RedBlack&) { return on_axes(dimension, 2, 1); },
          [](const auto&) { return ones; }},
      relaxation);
}

Scheme make_scheme(const Relaxation& relaxation, const ModelData& model, const Layout& layout,
                   const Stencil& stencil) {
  if (is_any<Jacobi, GaussSeidel, RedBlack, Chebyshev, BraessSarazin, Uzawa>(relaxation)) {
    require_diagonal(layout, stencil, !is_any<BraessSarazin, Uzawa>(relaxation));
  }
  const Index3 period = relaxation_period(relaxation, model);
  const auto repeated = [&](const std::vector<Patch>& patches, const Index3& colours) {
    return Scheme(PatchScheme{coloured(patches, layout, colours)});
  };
  return std::visit(
      Overloaded{
          [&](const Jacobi&) { return repeated(point_patches(layout.untiled()), ones); },
          [&](const CollectiveJacobi&) {
            return repeated(collective_patches(layout.untiled()), ones);
          },
          [&](const BlockJacobi&) { return Scheme(PatchScheme{{block_patches(layout, period)}}); },
          [&](const LineJacobi& r) { return Scheme(lines(r, layout.dimension())); },
          [&](const GaussSeidel& r) { return Scheme(sweeps(r.direction)); },
          [&](const RedBlack&) { return Scheme(PatchScheme{red_black_patches(layout)}); },
          [&](const Chebyshev& r) {
            return Scheme(chebyshev(r, jacobi_spectral_radius(layout, stencil)));
          },
          [&](const Vanka& r) {
            return repeated(vanka_patches(r.patch, model, layout.untiled()), ones);
          },
          [&](const ColouredVanka& r) {
            return repeated(vanka_patches(r.patch, model, layout.untiled()), period);
          },
          [&](const BraessSarazin& r) { return Scheme(saddle(r.schur_sweeps, true)); },
          [&](const Uzawa& r) { return Scheme(saddle(r.schur_sweeps, false)); }},
      relaxation);
}

}  // namespace lfakit::detail
