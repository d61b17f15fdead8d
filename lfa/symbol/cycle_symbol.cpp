#include "lfa/symbol/cycle_symbol.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numbers>

#include "lfa/support/parallel.hpp"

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
  std::vector<std::optional<LevelStencils>> built(hierarchy_.size());
  parallel_for(built.size(), [&](std::size_t index) {
    const Level& level = hierarchy_.levels[index];
    LevelStencils& stencils = built[index].emplace(LevelStencils{{level.stencil, level}});
    for (const Stencil& part : relaxation_stencils(level)) stencils.parts.emplace_back(part, level);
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
    for (const auto& part : levels_[index].parts) all.push_back(&part);
    for (const auto& transfer : levels_[index].transfers) all.push_back(&transfer);
    sizes.push_back(hierarchy_.levels[index].span());
  }
  const int fields = static_cast<int>(hierarchy_.levels[0].layout.fields().size());
  symmetries_ = find_symmetries(all, hierarchy_.dimension(), fields, sizes);
}

LevelSymbols CycleSymbol::level_on(int level, std::span<const Real3> harmonics) const {
  LevelSymbols symbols;
  symbols.op = levels_[level].op.on(harmonics, symmetries_.arithmetic);
  symbols.parts.reserve(levels_[level].parts.size());
  for (const auto& part : levels_[level].parts) {
    symbols.parts.push_back(part.on(harmonics, symmetries_.arithmetic));
  }
  symbols.at_zero = harmonics.front() == Real3{};
  return symbols;
}

FrequencySymbols CycleSymbol::at(const Real3& theta) const {
  auto result = std::make_shared<std::vector<LevelSymbols>>(hierarchy_.size());
  std::vector<Real3> harmonics{theta};
  for (int index = hierarchy_.size() - 1; index >= 0; --index) {
    const Level& level = hierarchy_.levels[index];
    const auto& transfers = levels_[index].transfers;
    if (!transfers.empty()) {
      harmonics =
          with_aliases(harmonics, hierarchy_.levels[index + 1].span(), level.transfers.ratio);
    }
    LevelSymbols& symbols = (*result)[index] = level_on(index, harmonics);
    if (!transfers.empty()) {
      const int aliases = volume(level.transfers.ratio);
      symbols.restriction = transfers[0].on(harmonics, symmetries_.arithmetic, aliases);
      symbols.prolongation =
          levels_[index].prolongation_scale *
          (transfers.size() == 1
               ? transposed(symbols.restriction)
               : transposed(transfers[1].on(harmonics, symmetries_.arithmetic, aliases)));
    }
    const auto cutoff = symbols.at_zero ? std::optional(null_cutoff(level.stencil)) : std::nullopt;
    if (hierarchy_.is_solved_exactly(index)) symbols.inverse = invert(symbols.op, cutoff);
    if (index == 0 && cutoff) symbols.projector = invert(symbols.op, cutoff) * symbols.op;
  }
  return result;
}

}  // namespace lfakit::detail
