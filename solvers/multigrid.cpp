#include "solvers/multigrid.hpp"

#include <algorithm>
#include "domain/null_space.hpp"
#include "method/recursion.hpp"
#include "support/parallel.hpp"

namespace lfakit::detail {
namespace {

std::vector<Vector> orthonormal_null_vectors(const Rows& rows) {
  const Grid& grid = *rows.out;
  const NullShapes shapes(grid);
  std::vector<Vector> basis;
  for (const NullVector& shares : null_basis(rows)) {
    Vector vector(grid.vector_size());
    grid.for_each([&](const Site& site, Grid::State state) {
      if (state == Grid::State::free) vector[grid.index(site)] = shapes.value(shares, site);
    });
    for (int pass = 0; pass < 2; ++pass) vector.project_out(basis);  // twice is enough (Kahan)
    vector.assign(1 / vector.norm(), vector);
    basis.push_back(std::move(vector));
  }
  return basis;
}

}  // namespace

MeshLevels::MeshLevels(const Model& model, const Cycle& cycle, const MeshOptions& mesh)
    : rows_(model, cycle, mesh), levels_(hierarchy().size()) {
  if (representative_sites(rows_.levels[0].op).empty())
    throw InputError("n", "the walls fix every unknown of this mesh; use more cells");
  const auto set_up = [&](std::size_t index) {
    const LevelRows::Matrices& rows = rows_.levels[index];
    Operators& level = levels_[index];
    level.op = Operator(rows.op);
    if (rows.restriction) {
      level.restriction = Operator(*rows.restriction);
      level.prolongation = Operator(*rows.prolongation);
    }
    for (const Relaxer& relaxer : hierarchy().levels[index].relaxers)
      level.smoothers.emplace_back(relaxer, rows.op, level.op);
    if (index == 0) null_space_ = orthonormal_null_vectors(rows.op);
    if (hierarchy().is_solved_exactly(static_cast<int>(index)))
      coarsest_.emplace(level.op, rows_.grids[index]);
  };
  const auto& plan = hierarchy().levels;
  if (std::none_of(plan.begin(), plan.end(),
                   [](const Level& level) { return level.is_galerkin; })) {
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
    const auto& steps = hierarchy.levels[level].steps;
    for (std::size_t step = 0; step < steps.size(); ++step) {
      const StepWeights& own = weights_.levels[level].steps[step];
      const Smoother& smoother = levels.level(level).smoothers[steps[step].relaxer].smoother;
      work.sweeps.push_back(own.omega == 0 || !smoother ? Sweep() : smoother(own));
    }
  }
}

struct CycleRunner::Backend {
  struct Equation {
    Vector& x;
    const Vector& b;
    bool is_zero = true;  // x is to be taken as zero, whatever it holds
  };

  const MeshLevels& levels;
  std::vector<Work>& work;

  /// Given a band, on its rows only.
  Vector& residual(int level, Equation& equation, const Operator* band = nullptr) const {
    Vector& r = work[level].r;
    if (std::exchange(equation.is_zero, false)) {
      equation.x.set_zero();
      r.assign(1, equation.b);
    } else {
      (band != nullptr ? *band : levels.level(level).op).residual(equation.b, equation.x, r);
    }
    return r;
  }

  bool solve(int level, Equation& equation) const {
    if (!levels.hierarchy().is_solved_exactly(level)) return false;
    levels.coarsest().solve(equation.b, equation.x);
    return true;
  }

  void relax(int level, int step, Equation& equation) const {
    throw_if_stopped();
    const int relaxer = levels.hierarchy().levels[level].steps[step].relaxer;
    const Operator* band = levels.level(level).smoothers[relaxer].band.get();
    if (const Sweep& sweep = work[level].sweeps[step])
      sweep(equation.x, equation.b, residual(level, equation, band));
  }

  Equation descend(int level, Equation& equation) const {
    const Vector& r = residual(level, equation);
    Work& coarse = work[level + 1];
    if (levels.hierarchy().corrects_defect(level)) return {coarse.x, r};
    levels.level(level).restriction.apply(r, coarse.b);
    return {coarse.x, coarse.b};
  }

  void correct(int level, double scale, const Equation& coarse, Equation& equation) const {
    if (levels.hierarchy().corrects_defect(level)) return equation.x.add(scale, coarse.x);
    levels.level(level).prolongation.add(scale, coarse.x, equation.x);
  }
};

void CycleRunner::apply(const Vector& b, Vector& x) {
  const Backend backend{*levels_, work_};
  Backend::Equation equation{x, b};
  run_cycle(levels_->hierarchy(), weights_, backend, equation, 0, levels_->hierarchy().shape);
  if (equation.is_zero) x.set_zero();
}

}  // namespace lfakit::detail
