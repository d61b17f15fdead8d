#include "method/scheme.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <optional>

#include "lfakit/error.hpp"
#include "method/jacobi_spectrum.hpp"
#include "method/patches.hpp"
#include "method/relaxation_names.hpp"
#include "model/model_file.hpp"
#include "model/units.hpp"
#include "support/linalg/elimination.hpp"
#include "support/overloaded.hpp"
#include "support/text.hpp"

namespace lfakit::detail {
namespace {

using Pass = SplittingScheme::Pass;

template <class... Kinds>
bool is_any(const Relaxation& relaxation) {
  return (std::holds_alternative<Kinds>(relaxation) || ...);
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

Index3 period_of(const Relaxation& relaxation, int dimension) {
  return std::visit(
      Overloaded{
          [&](const BlockJacobi& r) { return per_axis("block", r.block, dimension, 64); },
          [&](const ColouredVanka& r) { return per_axis("colours", {r.colours}, dimension, 8); },
          [&](const RedBlack&) { return on_axes(dimension, 2, 1); },
          [](const auto&) { return ones; }},
      relaxation);
}

Scheme unchecked_scheme(const Relaxation& relaxation, const ModelData& model, const Layout& layout,
                        const Stencil& stencil) {
  const Index3 period = period_of(relaxation, model.dimension());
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
            const Units units = natural_units(block_sizes(stencil, layout), layout.fields());
            return Scheme(
                chebyshev(r, jacobi_spectral_radius(layout, in_units(stencil, layout, units))));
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

/// The points whose diagonal is zero, less those that a relaxation for saddle points takes care of.
std::vector<int> zero_diagonals(const Relaxation& relaxation, const Layout& layout,
                                const Stencil& stencil) {
  const bool for_saddles = is_any<BraessSarazin, Uzawa, Vanka, ColouredVanka>(relaxation);
  const auto diagonals = diagonal(stencil, layout.size());
  std::vector<int> points;
  for (int point = 0; point < layout.size(); ++point) {
    if (diagonals[point] == 0 && !(for_saddles && layout.is_constraint(point)))
      points.push_back(point);
  }
  return points;
}

bool divides_by_diagonal(const Relaxation& relaxation) {
  return is_any<Jacobi, GaussSeidel, RedBlack, Chebyshev, BraessSarazin, Uzawa>(relaxation);
}

/// Whether the row of a point sees a field that is constant along a line. A divergence does not.
bool sees_constants(Pass pass, const Layout& layout, const Stencil& stencil, int point) {
  Stencil sums;
  for (const Entry& entry : row_of(stencil, point)) {
    if (SplittingScheme::solves(pass, layout, entry))
      sums.push_back({.column = layout[entry.column].field, .value = entry.value});
  }
  return !merged(std::move(sums)).empty();
}

/// One of `points` whose line or patch is singular.
std::optional<int> unsolvable(const Scheme& scheme, const Layout& layout, const Stencil& stencil,
                              const std::vector<int>& points) {
  if (const auto* splitting = std::get_if<SplittingScheme>(&scheme)) {
    for (const Pass pass : splitting->passes) {
      for (const int point : points) {
        if (!sees_constants(pass, layout, stencil, point)) return point;
      }
    }
    return {};
  }
  const auto row_at = [&](const Site& site) { return row_of(stencil, site.point); };
  for (const auto& stage : std::get<PatchScheme>(scheme).stages) {
    for (const Patch& patch : stage) {
      const auto held =
          std::find_first_of(patch.begin(), patch.end(), points.begin(), points.end(),
                             [](const Site& site, int point) { return site.point == point; });
      if (held != patch.end() && !inverse(patch_matrix(patch, row_at))) return held->point;
    }
  }
  return {};
}

/// A field whose zero diagonal the relaxation would divide by, alone or in a singular patch or
/// line.
std::optional<Field> field_at_fault(const Relaxation& relaxation, const ModelData& model,
                                    const std::vector<Term>& terms) {
  const auto stencil_on = [&](const Layout& layout, const std::vector<Term>& some) {
    // An irrational h, so that terms of different orders do not cancel by accident.
    return stencil_of(discretize(some, model.period, layout, std::sqrt(0.1) * Real3{1, 1, 1}));
  };
  std::vector<Term> central;
  std::copy_if(terms.begin(), terms.end(), std::back_inserter(central),
               [](const Term& term) { return on_diagonal(term.entry); });
  const Layout period(model.dimension(), model.layout.fields(), model.period);
  const auto zeros = zero_diagonals(relaxation, period, stencil_on(period, central));
  if (zeros.empty()) return {};
  if (divides_by_diagonal(relaxation)) return period.field_of(zeros.front());

  Index3 tile = period_of(relaxation, model.dimension());
  for (int axis = 0; axis < 3; ++axis) tile[axis] = std::lcm(tile[axis], model.period[axis]);
  // Too large a tile is refused with the levels.
  if (1.0 * tile[0] * tile[1] * tile[2] * model.layout.size() > max_tile_points) return {};
  const Layout layout(model.dimension(), model.layout.fields(), tile);
  Stencil stencil = stencil_on(layout, terms);
  stencil = in_units(stencil, layout, natural_units(block_sizes(stencil, layout), layout.fields()));
  const Scheme scheme = unchecked_scheme(relaxation, model, layout, stencil);
  const auto at_fault =
      unsolvable(scheme, layout, stencil, zero_diagonals(relaxation, layout, stencil));
  return at_fault ? std::optional(layout.field_of(*at_fault)) : std::nullopt;
}

bool lacks_constraint(const Relaxation& relaxation, const ModelData& model) {
  return is_any<BraessSarazin, Uzawa>(relaxation) && !model.layout.has_constraint();
}

/// "use a, b or c": the relaxations that fit with their default settings.
std::string advice(const ModelData& model, const std::vector<Term>& terms) {
  std::vector<std::string> names = relaxation_names();
  std::erase_if(names, [&](const std::string& name) {
    const Relaxation other = relaxation_named(name);
    // At a wall a block may be left with more constraints than other unknowns to meet them.
    if (is_any<BlockJacobi>(other) && model.layout.has_constraint()) return true;
    try {
      return lacks_constraint(other, model) || field_at_fault(other, model, terms).has_value();
    } catch (const InputError&) {  // it does not fit for another reason
      return true;
    }
  });
  if (names.empty()) return "give its stencil a centre entry, or the model [[patches]] for vanka";
  const std::string last = names.back();
  names.pop_back();
  return "use " + (names.empty() ? "" : join(names) + " or ") + last;
}

void require_fit(const Relaxation& relaxation, const ModelData& model,
                 const std::vector<Term>& terms) {
  if (lacks_constraint(relaxation, model)) {
    const bool has_diagonal = !field_at_fault(Jacobi{}, model, terms);
    throw InputError(
        "relax", fmt::format("{} needs a saddle-point model, and '{}' has no constraint field; {}",
                             name_of(relaxation), model.name,
                             has_diagonal ? "use jacobi, gauss-seidel, chebyshev or vanka"
                                          : advice(model, terms)));
  }
  if (const auto field = field_at_fault(relaxation, model, terms)) {
    throw InputError(
        "relax",
        fmt::format("{} does not fit '{}': field '{}'{} has a zero diagonal; {}",
                    name_of(relaxation), model.name, field->name,
                    field->origin.empty() ? "" : " (" + field->origin + ")", advice(model, terms)));
  }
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
  require_fit(relaxation, model, model.terms);
  return period_of(relaxation, model.dimension());
}

Scheme make_scheme(const Relaxation& relaxation, const ModelData& model, const Layout& layout,
                   const Stencil& stencil) {
  const auto zeros = zero_diagonals(relaxation, layout, stencil);
  if (!zeros.empty() && divides_by_diagonal(relaxation)) {
    if (model.has_low_order()) require_fit(relaxation, model, model.low_order_terms);
    throw ComputationError(fmt::format("field '{}' has a zero diagonal on one of the levels",
                                       layout.field_of(zeros.front()).name));
  }
  return unchecked_scheme(relaxation, model, layout, stencil);
}

}  // namespace lfakit::detail
