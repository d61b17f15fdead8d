#include "lfakit/symbols.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "lfa/algebra/leaves.hpp"
#include "method/operators.hpp"
#include "method/shorthand.hpp"
#include "support/lists.hpp"
#include "support/text.hpp"

namespace lfakit {

struct detail::SymbolSource {
  Model model;
  Cycle cycle;
  int cells;
  std::shared_ptr<const CycleSymbol> symbol;
  CycleWeights weights;
  Index3 period;
  std::vector<std::string> warnings;

  [[nodiscard]] const Hierarchy& hierarchy() const { return symbol->hierarchy(); }

  [[nodiscard]] const Level& level(int index) const {
    if (index < 0 || index >= hierarchy().size())
      throw InputError("level", fmt::format("must be from 0 to {}, not {}; more `levels` give more",
                                            hierarchy().size() - 1, index));
    return hierarchy().levels[index];
  }

  /// For steps and transfers, which the last level lacks.
  [[nodiscard]] const Level& upper_level(int index) const {
    if (hierarchy().is_solved_exactly(index))
      throw InputError("level", fmt::format("{} is the last, and has no steps and no transfers; "
                                            "more `levels` give it some",
                                            index));
    return level(index);
  }

  [[nodiscard]] WaveBasis basis(int index) const {
    static_cast<void>(level(index));
    return basis_of(hierarchy(), index, period);
  }

  void require_period_multiple_of(const Index3& span, const char* what) const {
    const Index3 needed = lcm(period, span);
    if (needed == period) return;
    const auto text = [&](const Index3& sides) {
      return fmt::format("({})", fmt::join(sides.begin(), sides.begin() + model.dimension(), ", "));
    };
    throw InputError(fmt::format("{} only after {} fine cells; give Symbols the period {}", what,
                                 text(span), text(needed)));
  }

  [[nodiscard]] WaveBasis patch_basis(std::size_t size, const std::vector<int>& every,
                                      int index) const {
    constexpr int widest = 64;
    if (size == 0) throw InputError("a patch needs at least one member");
    const Index3 span = level(index).cell * per_axis("every", every, model.dimension(), widest);
    require_period_multiple_of(span, "these patches repeat");
    return checked_basis({model.dimension(), period, span, std::vector<Real3>(size),
                          fmt::format("patches of {}", size)});
  }
};

namespace {

using namespace detail;

SymbolFunction leaf(SymbolNode node) {
  return SymbolFunction(std::make_shared<const SymbolNode>(std::move(node)));
}

std::shared_ptr<const CycleSymbol> plain_symbol(const Model& model, const Cycle& cycle, int cells) {
  return std::make_shared<const CycleSymbol>(analyzable_hierarchy(model, cycle, cells),
                                             CycleSymbol::Shortcuts::none);
}

Symbols::Part part_of(const Coupling& coupling) {
  int sign = lexicographic_sign(coupling.column_place - coupling.row_place);
  if (sign == 0) sign = coupling.column - coupling.row;
  if (sign == 0) return Symbols::Part::diagonal;
  return sign < 0 ? Symbols::Part::lower : Symbols::Part::upper;
}

/// The symbol of a restriction, or of a transposed prolongation, from `level` to the next coarser
/// level.
SymbolFunction downward(const SymbolSource& source, int level, Stencil Transfers::*transfer) {
  const Level& fine = source.upper_level(level);
  const Level& coarse = source.level(level + 1);
  if (source.hierarchy().corrects_defect(level)) {
    return leaf({source.basis(level + 1), source.basis(level), {}}).power(0);
  }
  return leaf(coupling_node(source.basis(level + 1), source.basis(level), coarse.span(),
                            couplings_of(fine.transfers.*transfer, coarse, fine)));
}

/// A cycle with the levels of `source`, whose only steps are the `pre` steps of `smoother` on
/// `level`.
Cycle with_only_steps(const SymbolSource& source, const Method& smoother, int level) {
  if (smoother.pre.empty() || !smoother.post.empty() || !smoother.levels.empty() ||
      smoother.scale || !smoother.prolongation.empty() || !smoother.restriction.empty())
    throw InputError("a smoother has `pre` steps, and no `post` steps, levels, scale or transfers");
  Method method = expand(source.model, source.cycle).method;
  method.pre = method.post = {};
  method.scale.reset();
  for (auto& [index, rule] : method.levels) {
    rule.pre.reset();
    rule.post.reset();
    rule.scale.reset();
  }
  method.levels[level].pre = smoother.pre;
  method.weights = smoother.weights;
  for (const auto& [name, blocks] : smoother.operators) method.operators[name] = blocks;
  method.fields = smoother.fields.empty() ? method.fields : smoother.fields;
  const Cycle& cycle = source.cycle;
  return {.levels = cycle.levels,
          .coarse = cycle.coarse,
          .coarsening = cycle.coarsening,
          .coarse_degree = cycle.coarse_degree,
          .method = method};
}

}  // namespace

Symbols::Symbols(const Model& model, const Cycle& cycle, const Weights& weights, int cells,
                 const std::vector<int>& period) {
  constexpr int longest = 1024;
  const auto symbol = plain_symbol(model, cycle, cells);
  const Hierarchy& hierarchy = symbol->hierarchy();
  const Index3 wanted =
      period.empty() ? ones : per_axis("period", period, model.dimension(), longest);
  SymbolSource source{model,
                      cycle,
                      cells,
                      symbol,
                      resolve_weights(hierarchy, or_published(weights, model, cycle)),
                      lcm(symbol->span(), wanted),
                      model.warnings()};
  static_cast<void>(source.basis(0));
  append(source.warnings, hierarchy.warnings);
  source_ = std::make_shared<const SymbolSource>(std::move(source));
}

int Symbols::levels() const { return source_->hierarchy().size(); }

const std::vector<std::string>& Symbols::warnings() const { return source_->warnings; }

std::vector<std::pair<std::string, Vector3>> Symbols::unknowns(int level) const {
  const Layout cell = source_->level(level).layout.untiled();
  std::vector<std::pair<std::string, Vector3>> all;
  for (int point = 0; point < cell.size(); point += cell.parts())
    all.emplace_back(cell.field_of(point).name, cell[point].position);
  return all;
}

SymbolFunction Symbols::matrix(int level, Part part) const {
  const Level& on_level = source_->level(level);
  auto couplings = couplings_of(on_level.stencil, on_level, on_level);
  if (part != Part::whole)
    std::erase_if(couplings, [&](const Coupling& each) { return part_of(each) != part; });
  const WaveBasis basis = source_->basis(level);
  return leaf(coupling_node(basis, basis, on_level.span(), couplings));
}

SymbolFunction Symbols::identity(int level) const {
  const WaveBasis basis = source_->basis(level);
  return leaf({basis, basis, {}}).power(0);
}

SymbolFunction Symbols::prolongation(int level) const {
  return downward(*source_, level, &Transfers::prolongation).adjoint();
}

SymbolFunction Symbols::restriction(int level) const {
  return downward(*source_, level, &Transfers::restriction);
}

SymbolFunction Symbols::coarse_correction(int level) const {
  const SymbolFunction defect = restriction(level) * matrix(level);
  return identity(level) - prolongation(level) * (matrix(level + 1).power(-1) * defect);
}

SymbolFunction Symbols::high_pass() const {
  const Hierarchy& hierarchy = source_->hierarchy();
  if (hierarchy.lowers_degree_first)
    throw InputError("the first coarse level keeps the mesh, so no frequency is a low one");
  source_->require_period_multiple_of(hierarchy.coarsening, "the coarse mesh repeats");
  return leaf(
      high_pass_node(source_->basis(0), hierarchy.levels[0].layout.untiled(), hierarchy.low));
}

SymbolFunction Symbols::pre(int level) const {
  const auto& sweeps = source_->upper_level(level).pre;
  return leaf(sweeps_node(source_->basis(level), source_->symbol, level,
                          source_->weights.levels[level], sweeps));
}

SymbolFunction Symbols::post(int level) const {
  const auto& sweeps = source_->upper_level(level).post;
  return leaf(sweeps_node(source_->basis(level), source_->symbol, level,
                          source_->weights.levels[level], sweeps));
}

SymbolFunction Symbols::smoother(const Method& method, int level) const {
  static_cast<void>(source_->upper_level(level));
  const Cycle cycle = with_only_steps(*source_, method, level);
  if (has_wall_steps(cycle))
    throw InputError("a step with a `wall_width` has no symbol: it acts along the walls only");
  const auto symbol = plain_symbol(source_->model, cycle, source_->cells);
  const Level& on_level = symbol->hierarchy().levels[level];
  source_->require_period_multiple_of(on_level.span(), "these steps repeat");
  return leaf(sweeps_node(source_->basis(level), symbol, level,
                          resolve_weights(symbol->hierarchy(), {}).levels[level], on_level.pre));
}

SymbolFunction Symbols::stencil(const std::vector<StencilBlock>& blocks, int level) const {
  const Level& on_level = source_->level(level);
  const LevelOperator cell{on_level.layout.untiled(), on_level.cell};
  const Stencil stencil =
      make_multiplier({.operators = {{"stencil", blocks}}}, {.multiply = "stencil"}, cell,
                      spacing_of(cell, source_->model.data(), mesh_size(source_->cells)));
  const WaveBasis basis = source_->basis(level);
  return leaf(coupling_node(basis, basis, on_level.cell, couplings_of(stencil, cell, cell)));
}

SymbolFunction Symbols::formula(std::function<Symbol(const std::vector<double>&)> symbol,
                                int level) const {
  const WaveBasis basis = source_->basis(level);
  const auto block = [symbol = std::move(symbol), size = basis.point_count(),
                      dimension = basis.dimension](const Real3& theta) {
    std::vector<Complex> values = symbol({theta.begin(), theta.begin() + dimension}).values;
    if (std::ssize(values) != size * size)
      throw InputError(
          fmt::format("the formula must give {0} x {0} numbers, not {1}", size, values.size()));
    for (const Complex value : values) {
      if (!std::isfinite(std::abs(value)))
        throw ComputationError(fmt::format("the formula returned {} at theta = {}",
                                           std::isnan(std::abs(value)) ? "NaN" : "infinity",
                                           theta_text(theta, dimension)));
    }
    return values;
  };
  return leaf(formula_node(basis, block));
}

SymbolFunction Symbols::patch(const std::vector<std::pair<std::string, Vector3>>& members,
                              const std::vector<int>& every, int level) const {
  constexpr double farthest = 1000;
  const WaveBasis rows = source_->patch_basis(members.size(), every, level);
  const Level& on_level = source_->level(level);
  const Layout cell = on_level.layout.untiled();
  const auto fields = source_->model.fields();
  std::vector<Coupling> couplings;
  for (const auto& [name, place] : members) {
    const auto field = std::find(fields.begin(), fields.end(), name);
    if (field == fields.end()) throw InputError(unknown_choice("field", name, fields));
    const auto site = length(place) <= farthest
                          ? cell.find(static_cast<int>(field - fields.begin()), place)
                          : std::nullopt;
    if (!site)
      throw InputError(fmt::format("the field '{}' has no unknown at {}", name,
                                   theta_text(place, cell.dimension())));
    couplings.push_back({static_cast<int>(couplings.size()),
                         site->point / cell.parts(),
                         {},
                         to_real(on_level.cell) * cell.position(*site),
                         1});
  }
  return leaf(coupling_node(rows, source_->basis(level), rows.cell, couplings));
}

SymbolFunction Symbols::patch_matrix(const std::vector<std::vector<Complex>>& rows,
                                     const std::vector<int>& every, int level) const {
  const WaveBasis to = source_->patch_basis(rows.size(), every, level);
  const WaveBasis from = source_->patch_basis(rows.front().size(), every, level);
  std::vector<Coupling> couplings;
  for (int i = 0; i < to.point_count(); ++i) {
    const auto is_finite = [](Complex value) { return std::isfinite(std::abs(value)); };
    if (rows[i].size() != rows.front().size() ||
        !std::all_of(rows[i].begin(), rows[i].end(), is_finite))
      throw InputError("a patch matrix needs rows of equal length, and finite numbers");
    for (int j = 0; j < from.point_count(); ++j) couplings.push_back({i, j, {}, {}, rows[i][j]});
  }
  return leaf(coupling_node(to, from, to.cell, couplings));
}

}  // namespace lfakit
