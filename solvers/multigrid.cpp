#include "solvers/multigrid.hpp"

#include "solvers/mesh/null_space.hpp"
#include "support/parallel.hpp"

namespace lfakit::detail {

LevelRows::LevelRows(const Model& model, const Cycle& cycle, const MeshOptions& mesh)
    : hierarchy(make_hierarchy(model, cycle, cell_size(mesh))), levels(hierarchy.size()) {
  for (const Level& level : hierarchy.levels) grids.push_back(make_grid(level, mesh));
  for (int index = 0; index < hierarchy.size(); ++index) {
    const Level& level = hierarchy.levels[index];
    if (level.terms.empty()) {
      const Matrices& fine = levels[index - 1];
      levels[index].op = galerkin_rows(*fine.restriction, fine.op, *fine.prolongation);
    } else {
      levels[index].op = discretized_rows(level, grids[index]);
    }
    if (level.transfers.restriction.empty()) continue;
    levels[index].restriction = restriction_rows(level.transfers, grids[index + 1], grids[index]);
    levels[index].prolongation = prolongation_rows(level.transfers, grids[index + 1], grids[index]);
  }
}

MeshLevels::MeshLevels(const Model& model, const Cycle& cycle, const MeshOptions& mesh)
    : rows_(model, cycle, mesh), levels_(hierarchy().size()) {
  const auto set_up = [&](std::size_t index) {
    const LevelRows::Matrices& rows = rows_.levels[index];
    Operators& level = levels_[index];
    level.op = Operator(rows.op);
    if (rows.restriction) {
      level.restriction = Operator(*rows.restriction);
      level.prolongation = Operator(*rows.prolongation);
    }
    if (const auto& scheme = hierarchy().levels[index].scheme) {
      level.smoother = std::visit(
          [&](const auto& kind) { return make_smoother(kind, rows.op, level.op); }, *scheme);
    }
    if (index == 0) null_space_ = detail::null_space(rows.op);
    if (hierarchy().is_solved_exactly(static_cast<int>(index)))
      coarsest_.emplace(level.op, rows_.grids[index]);
  };
  if (hierarchy().cycle.coarse == CoarseOperator::rediscretized) {
    parallel_for(levels_.size(), set_up);
  } else {  // each level's rows are computed from those above
    for (std::size_t index = 0; index < levels_.size(); ++index) set_up(index);
  }
}

CycleRunner::CycleRunner(const MeshLevels& levels, CycleWeights weights)
    : levels_(&levels), weights_(std::move(weights)), work_(levels.hierarchy().size()) {
  const Hierarchy& hierarchy = levels.hierarchy();
  for (int level = 0; level < hierarchy.size(); ++level) {
    const std::size_t size = levels.grid(level).vector_size();
    Work& work = work_[level];
    if (level > 0) work.x = Vector(size);
    if (level > 0 && !hierarchy.corrects_defect(level - 1)) work.b = Vector(size);
    work.r = Vector(size);
    if (weights_.relaxes(hierarchy, level))
      work.sweep = levels.level(level).smoother(weights_.levels[level]);
  }
}

void CycleRunner::cycle(int level, Shape shape, Vector& x, const Vector& b, bool from_zero) {
  const Hierarchy& hierarchy = levels_->hierarchy();
  if (hierarchy.is_solved_exactly(level)) return levels_->coarsest().solve(b, x);
  const MeshLevels::Operators& operators = levels_->level(level);
  Work& work = work_[level];
  if (from_zero) x.set_zero();
  const auto update_residual = [&] {
    if (std::exchange(from_zero, false)) return work.r.assign(1, b);
    operators.op.residual(b, x, work.r);
  };
  const auto relax = [&](int sweeps) {
    for (int sweep = 0; work.sweep && sweep < sweeps; ++sweep) {
      throw_if_stopped();
      update_residual();
      work.sweep(x, b, work.r);
    }
  };

  relax(hierarchy.levels[level].pre);
  if (const auto visits = hierarchy.coarse_visits(level, shape); !visits.empty()) {
    update_residual();
    Work& coarse = work_[level + 1];
    const bool same_unknowns = hierarchy.corrects_defect(level);
    if (!same_unknowns) operators.restriction.apply(work.r, coarse.b);
    for (std::size_t visit = 0; visit < visits.size(); ++visit) {
      cycle(level + 1, visits[visit], coarse.x, same_unknowns ? work.r : coarse.b, visit == 0);
    }
    if (same_unknowns) x.add(weights_.tau, coarse.x);
    if (!same_unknowns) operators.prolongation.add(1, coarse.x, x);
  }
  relax(hierarchy.levels[level].post);
}

}  // namespace lfakit::detail
