#include "lfa/symbol/cycle_symbol.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>

#include "method/level_units.hpp"
#include "support/parallel.hpp"

namespace lfakit::detail {
namespace {

/// The factor with b = factor a, if there is one.
std::optional<double> proportion(const Stencil& a, const Stencil& b) {
  if (a.size() != b.size() || a.empty()) return {};
  const double factor = b[0].value / a[0].value;
  const bool same = std::equal(a.begin(), a.end(), b.begin(), [&](const Entry& x, const Entry& y) {
    return x.row == y.row && x.column == y.column && x.offset == y.offset &&
           std::abs(factor * x.value - y.value) <= 1e-15 * std::abs(y.value);
  });
  return same ? std::optional(factor) : std::nullopt;
}

}  // namespace

double symbol_size(const Hierarchy& hierarchy) {
  const Level& finest = hierarchy.levels.front();
  const Real3 harmonics = to_real(hierarchy.levels.back().span()) / finest.span();
  return harmonics[0] * harmonics[1] * harmonics[2] * finest.layout.size();
}

Hierarchy analyzable_hierarchy(const Model& model, const Cycle& cycle, int cells) {
  const auto fits = [](const Hierarchy& plan) {
    constexpr double most_block_entries = 1e6;
    return symbol_size(plan) <= max_symbol_size &&
           symbol_size(plan) * plan.levels[0].layout.size() <= most_block_entries;
  };
  const Hierarchy plan = plan_hierarchy(model, cycle);
  if (!fits(plan)) {
    Cycle shallower = cycle;
    while (shallower.levels > 2 && !fits(plan_hierarchy(model, shallower))) --shallower.levels;
    const bool depth_helps = fits(plan_hierarchy(model, shallower));
    throw InputError(
        depth_helps ? "levels" : "coarsening",
        fmt::format(
            "the symbol would have {:.0f} rows in blocks of {}, too many for memory and time "
            "(the limit is {} rows, and 1000000 for rows times block size); {}",
            symbol_size(plan), plan.levels[0].layout.size(), max_symbol_size,
            depth_helps ? fmt::format("at most {} levels can be analyzed", shallower.levels)
                        : "use a smaller coarsening, block or degree"));
  }
  return make_hierarchy(model, cycle, mesh_size(cells));
}

std::vector<Real3> with_aliases(std::span<const Real3> frequencies, const Index3& span,
                                const Index3& ratio) {
  std::vector<Real3> result;
  result.reserve(frequencies.size() * volume(ratio));
  const Real3 unit = 2 * std::numbers::pi * to_real(ones) / span;
  for (const Real3& theta : frequencies) {
    for (int k = 0; k < volume(ratio); ++k) {
      result.push_back(theta + unit * to_real({k % ratio[0], k / ratio[0] % ratio[1],
                                               k / (ratio[0] * ratio[1])}));
    }
  }
  return result;
}

CycleSymbol::CycleSymbol(Hierarchy hierarchy, Shortcuts shortcuts)
    : hierarchy_(std::move(hierarchy)) {
  if (shortcuts == Shortcuts::detect) units_ = to_natural_units(hierarchy_);
  std::vector<std::optional<LevelStencils>> built(hierarchy_.size());
  parallel_for(built.size(), [&](std::size_t index) {
    const Level& level = hierarchy_.levels[index];
    LevelStencils& stencils = built[index].emplace(LevelStencils{{level.stencil, level}});
    for (const Relaxer& relaxer : level.relaxers) {
      const LevelOperator& relaxed = relaxer.subspace ? relaxer.subspace->inner : level;
      RelaxerStencils& added =
          stencils.relaxers.emplace_back(RelaxerStencils{{relaxer.scheme, relaxed}});
      for (const auto& solve : relaxer.triangles()) {
        if (const auto part = added.sweep.part_of(solve->matrix.front().second))
          added.triangles.push_back(*part);
        for (const auto& term : solve->matrix) {
          const auto part = added.sweep.part_of(term.second);
          if (part && relaxer.splits_level_operator(*solve)) added.splittings.push_back(*part);
        }
      }
      if (!relaxer.subspace) continue;
      added.subspace = {{relaxed.stencil, relaxed},
                        {relaxer.subspace->transfers.restriction, relaxed, level},
                        {relaxer.subspace->transfers.prolongation, relaxed, level}};
    }
    const Transfers& transfers = level.transfers;
    if (transfers.restriction.empty()) return;
    const Level& coarse = hierarchy_.levels[index + 1];
    stencils.transfers.emplace_back(transfers.restriction, coarse, level);
    const auto factor = proportion(transfers.restriction, transfers.prolongation);
    if (!factor) stencils.transfers.emplace_back(transfers.prolongation, coarse, level);
    // A coarse mode is spread over its aliases: P = (symbol of P^T)^H / aliases.
    stencils.prolongation_scale = factor.value_or(1) / volume(transfers.ratio);
  });
  for (auto& stencils : built) levels_.push_back(*std::move(stencils));
  if (shortcuts == Shortcuts::none) return;

  std::vector<const StencilSymbol*> all;
  std::vector<Index3> sizes{hierarchy_.coarsening};
  for (int index = 0; index < hierarchy_.size(); ++index) {
    all.push_back(&levels_[index].op);
    for (const RelaxerStencils& relaxer : levels_[index].relaxers) {
      for (const auto& part : relaxer.sweep.parts()) all.push_back(&part);
      for (const auto& part : relaxer.subspace) all.push_back(&part);
    }
    for (const auto& transfer : levels_[index].transfers) all.push_back(&transfer);
    sizes.push_back(hierarchy_.levels[index].span());
  }

  symmetries_ = find_symmetries(all, hierarchy_.dimension(), hierarchy_.field_count, sizes);
}

LevelSymbols CycleSymbol::plain_level(int level, std::span<const Real3> harmonics) const {
  LevelSymbols symbols;
  const auto here = [&](const StencilSymbol& symbol) {
    return symbol.on(harmonics, symmetries_.arithmetic);
  };
  symbols.op = here(levels_[level].op);
  for (const RelaxerStencils& relaxer : levels_[level].relaxers) {
    RelaxerSymbols& evaluated = symbols.relaxers.emplace_back();
    evaluated.sweep = &relaxer.sweep;
    evaluated.parts.reserve(relaxer.sweep.parts().size());
    for (const auto& part : relaxer.sweep.parts()) evaluated.parts.push_back(here(part));
    if (relaxer.subspace.empty()) continue;
    evaluated.inner = here(relaxer.subspace[0]);
    evaluated.restriction = here(relaxer.subspace[1]);
    evaluated.prolongation = transposed(here(relaxer.subspace[2]));
  }
  symbols.width = symmetries_.arithmetic.width();
  symbols.at_zero = harmonics.front() == Real3{};
  return symbols;
}

// Rounding changes the solution by a relative 1e-16 sum |inverse_ij| magnitude_ji, whatever the
// units of the fields.
bool CycleSymbol::loses_digits(int level, const std::optional<Blocks>& inverse, double gain) const {
  constexpr double most_amplification = 1e10;  // leaves six digits
  if (!inverse) return true;
  const int width = symmetries_.arithmetic.width();
  const int n = inverse->rows() / width;
  const auto& magnitudes = levels_[level].magnitudes;
  double amplification = 0;
  for (int row = 0; row < inverse->height(); row += width) {
    for (int j = 0; j < width * n; ++j)
      amplification += std::abs((*inverse)[row][j]) * magnitudes[j / width * n + row / width % n];
  }
  return gain * amplification > most_amplification;
}

const std::vector<QuadLevel>& CycleSymbol::quad() const {
  std::call_once(has_quad_, [&] { quad_ = quad_levels(hierarchy_); });
  return quad_;
}

/// Recomputes the operator and its splittings in quadruple precision, so that each entry has 16
/// correct digits. Returns the unrounded operator.
std::vector<QuadMatrix> CycleSymbol::refine_level(LevelSymbols& symbols, int level,
                                                  std::span<const Real3> harmonics,
                                                  QuadPhases& phases) const {
  const QuadLevel& quad_level = quad()[level];
  const auto rounded = [&](const auto& matrix_at) {
    return levels_[level].op.from_tile_phases(harmonics, symmetries_.arithmetic, 1,
                                              [&](int k) { return matrix_at(k).rounded(); });
  };
  std::vector<QuadMatrix> op;
  symbols.op =
      rounded([&](int k) { return op.emplace_back(quad_level.op.at(harmonics[k], phases)); });
  for (std::size_t relaxer = 0; relaxer < quad_level.splittings.size(); ++relaxer) {
    RelaxerSymbols& refined = symbols.relaxers[relaxer];
    for (const auto& splitting : quad_level.splittings[relaxer]) {
      if (const auto part = refined.sweep->part_of(splitting.first))
        refined.parts[*part] =
            rounded([&](int k) { return splitting.second.at(harmonics[k], phases); });
    }
  }
  return op;
}

void CycleSymbol::put_in_error_form(std::vector<LevelSymbols>& levels,
                                    const Harmonics& harmonics) const {
  QuadPhases phases(harmonics.back().front(), span());
  std::vector<QuadMatrix> coarse;
  for (int index = hierarchy_.size() - 1; index >= 0; --index) {
    LevelSymbols& symbols = levels[index];
    const auto& level_harmonics = harmonics[index];
    std::vector<QuadMatrix> op = refine_level(symbols, index, level_harmonics, phases);
    symbols.in_error_form = true;
    if (hierarchy_.is_solved_exactly(index)) {
      symbols.inverse = Blocks::identity(1, symbols.op.rows());
      coarse = std::move(op);
      continue;
    }
    for (QuadMatrix& block : coarse) {
      throw_if_stopped();
      auto inverted = inverse(block);
      if (!inverted) throw SingularSymbol();
      block = *std::move(inverted);
    }
    const auto& restriction = quad()[index].restriction;
    const int aliases = static_cast<int>(op.size() / coarse.size());
    const StencilSymbol& shape = restriction ? levels_[index].transfers[0] : levels_[index].op;
    symbols.restriction =
        shape.from_tile_phases(level_harmonics, symmetries_.arithmetic, aliases, [&](int k) {
          throw_if_stopped();
          return (coarse[k / aliases] *
                  (restriction ? restriction->at(level_harmonics[k], phases) * op[k] : op[k]))
              .rounded();
        });
    if (const auto& prolongation = quad()[index].prolongation) {
      symbols.prolongation =
          (1.0 / aliases) * transposed(shape.from_tile_phases(
                                level_harmonics, symmetries_.arithmetic, aliases, [&](int k) {
                                  return prolongation->at(level_harmonics[k], phases).rounded();
                                }));
    }
    coarse = std::move(op);
  }
}

LevelSymbols CycleSymbol::level_on(int level, std::span<const Real3> harmonics,
                                   const Index3& alias_span) const {
  LevelSymbols symbols = plain_level(level, harmonics);
  for (std::size_t relaxer = 0; relaxer < symbols.relaxers.size(); ++relaxer) {
    const auto is_weak = [&](int part) {
      return loses_digits(level, inverse(symbols.relaxers[relaxer].parts[part]), 1);
    };
    const auto& splittings = levels_[level].relaxers[relaxer].splittings;
    if (std::none_of(splittings.begin(), splittings.end(), is_weak)) continue;
    QuadPhases phases(harmonics.front(), alias_span);
    refine_level(symbols, level, harmonics, phases);
    break;
  }
  return symbols;
}

Determinant CycleSymbol::coarsest_determinant(const Real3& theta) const {
  constexpr double least_pivot = 1e-12;  // relative to the entries; leaves four digits
  const LevelStencils& last = levels_.back();
  const Determinant plain = determinant(last.op.at(theta), hierarchy_.levels.back().layout.size());
  if (plain.smallest_pivot >
      least_pivot * *std::max_element(last.magnitudes.begin(), last.magnitudes.end()))
    return plain;
  QuadPhases phases(theta, span());
  return determinant(quad().back().op.at(theta, phases));
}

Determinant CycleSymbol::splitting_determinant(std::span<const Real3> harmonics) const {
  Determinant product;
  for (const RelaxerStencils& relaxer : levels_[0].relaxers) {
    for (const int index : relaxer.triangles) {
      const StencilSymbol& part = relaxer.sweep.parts()[index];
      for (const Real3& theta : harmonics)
        product.multiply(determinant(part.at(theta), static_cast<int>(part.rows().size())));
    }
  }
  return product;
}

FrequencySymbols CycleSymbol::at(const Real3& theta) const {
  const int last = hierarchy_.size() - 1;
  auto result = std::make_shared<std::vector<LevelSymbols>>(hierarchy_.size());
  Harmonics harmonics(hierarchy_.size(), {theta});
  for (int index = last; index >= 0; --index) {
    const Level& level = hierarchy_.levels[index];
    const auto& transfers = levels_[index].transfers;
    auto& level_harmonics = harmonics[index];
    if (index < last)
      level_harmonics = with_aliases(harmonics[index + 1], hierarchy_.levels[index + 1].span(),
                                     level.transfers.ratio);
    LevelSymbols& symbols = (*result)[index] = plain_level(index, level_harmonics);
    if (transfers.empty()) continue;
    const int aliases = volume(level.transfers.ratio);
    symbols.restriction = transfers[0].on(level_harmonics, symmetries_.arithmetic, aliases);
    symbols.prolongation =
        levels_[index].prolongation_scale *
        transposed(transfers.size() == 1
                       ? symbols.restriction
                       : transfers[1].on(level_harmonics, symmetries_.arithmetic, aliases));
  }
  LevelSymbols& coarsest = result->back();
  if (coarsest.at_zero) {
    const auto pseudoinverse_on = [&](int index) {
      return invert((*result)[index].op, null_cutoff(hierarchy_.levels[index].stencil));
    };
    coarsest.inverse = pseudoinverse_on(last);
    result->front().projector = pseudoinverse_on(0) * result->front().op;
  } else if (last > 0) {
    if (!std::isfinite(coarsest.op.norm())) throw Overflow();
    auto inverted = inverse(coarsest.op);
    // A second-order operator is weaker on the finest mesh, by the square of the coarsening.
    const Index3& cell = hierarchy_.levels[last].cell;
    if (loses_digits(last, inverted, std::pow(*std::max_element(cell.begin(), cell.end()), 2))) {
      put_in_error_form(*result, harmonics);
    } else {
      coarsest.inverse = *std::move(inverted);
    }
  }
  return result;
}

}  // namespace lfakit::detail
