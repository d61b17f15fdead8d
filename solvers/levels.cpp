#include "solvers/levels.hpp"

#include <utility>
#include "method/recursion.hpp"
#include "support/parallel.hpp"

namespace lfakit::detail {

void Levels::add_null_vector(Vector vector, double least) {
  const double before = vector.norm();
  for (int pass = 0; pass < 2; ++pass) vector.project_out(null_space_);  // twice is enough (Kahan)
  if (!(vector.norm() > least * before)) return;
  vector.assign(1 / vector.norm(), vector);
  null_space_.push_back(std::move(vector));
}

CycleRunner::CycleRunner(const Levels& levels, CycleWeights weights, Precision precision,
                         Order order)
    : levels_(&levels),
      weights_(std::move(weights)),
      order_(order),
      work_(levels.hierarchy().size()),
      zero_(levels.level(0).vector_size, precision) {
  const Hierarchy& hierarchy = levels.hierarchy();
  for (int level = 0; level < hierarchy.size(); ++level) {
    const std::size_t size = levels.level(level).vector_size;
    Work& work = work_[level];
    const bool is_copy = level > 0 || precision == Precision::single;
    if (is_copy) work.x = Vector(size, precision);
    if (is_copy && !hierarchy.corrects_defect(level - 1)) work.b = Vector(size, precision);
    work.r = Vector(size, precision);
    const auto& smoothers = levels.level(level).smoothers;
    for (int relaxer = 0; order == Order::backward && relaxer < std::ssize(smoothers); ++relaxer)
      work.transposed.push_back(levels.smoother(level, relaxer, {order}));
    const auto& steps = hierarchy.levels[level].steps;
    for (std::size_t step = 0; step < steps.size(); ++step) {
      const StepWeights& own = weights_.levels[level].steps[step];
      const int relaxer = steps[step].relaxer;
      const Smoother& smoother =
          order == Order::forward ? smoothers[relaxer].smoother : work.transposed[relaxer];
      work.sweeps.push_back(own.omega == 0 || !smoother ? Sweep() : smoother(own));
    }
  }
}

struct CycleRunner::Backend {
  struct Equation {
    Vector& x;
    const Vector& b;
    bool is_zero = true;        // x is to be taken as zero, whatever it holds
    bool has_residual = false;  // in the level's own vector
  };

  const Levels& levels;
  std::vector<Work>& work;
  Order order = Order::forward;  // backward, every map is its transpose

  /// Given a band, on its rows only.
  Vector& residual(int level, Equation& equation, const LinearOperator* band = nullptr) const {
    Vector& r = work[level].r;
    if (std::exchange(equation.has_residual, false)) return r;
    if (std::exchange(equation.is_zero, false)) {
      equation.x.set_zero();
      r.assign(1, equation.b);
    } else if (order == Order::backward) {
      r.assign(1, equation.b);
      levels.level(level).op->add_transposed(-1, equation.x, r);
    } else {
      (band != nullptr ? *band : *levels.level(level).op).residual(equation.b, equation.x, r);
    }
    return r;
  }

  bool solve(int level, Equation& equation) const {
    if (!levels.hierarchy().is_solved_exactly(level)) return false;
    levels.solve_coarsest(equation.b, equation.x, order);
    return true;
  }

  void relax(int level, int step, Equation& equation) const {
    throw_if_stopped();
    const int relaxer = levels.hierarchy().levels[level].steps[step].relaxer;
    const LinearOperator* band = levels.level(level).smoothers[relaxer].band.get();
    if (const Sweep& sweep = work[level].sweeps[step])
      sweep(equation.x, equation.b, residual(level, equation, band));
  }

  Equation descend(int level, Equation& equation) const {
    const Vector& r = residual(level, equation);
    Work& coarse = work[level + 1];
    if (levels.hierarchy().corrects_defect(level)) return {coarse.x, r};
    if (order == Order::forward) {
      levels.level(level).restriction->apply(r, coarse.b);
    } else {
      coarse.b.set_zero();
      levels.level(level).prolongation->add_transposed(1, r, coarse.b);
    }
    return {coarse.x, coarse.b};
  }

  void correct(int level, double scale, const Equation& coarse, Equation& equation) const {
    if (levels.hierarchy().corrects_defect(level)) return equation.x.add(scale, coarse.x);
    if (order == Order::backward)
      return levels.level(level).restriction->add_transposed(scale, coarse.x, equation.x);
    levels.level(level).prolongation->add(scale, coarse.x, equation.x);
  }
};

void CycleRunner::apply(const Vector& b, Vector& x) {
  Work& own = work_[0];
  const bool converts_b = b.precision() != own.r.precision();
  const bool converts_x = x.precision() != own.r.precision();
  if (converts_b) own.b.assign(1, b);
  const Backend backend{*levels_, work_, order_};
  Backend::Equation equation{converts_x ? own.x : x, converts_b ? own.b : b};
  run_cycle(levels_->hierarchy(), weights_, backend, equation, 0, levels_->hierarchy().shape,
            order_);
  if (equation.is_zero) equation.x.set_zero();
  if (converts_x) x.assign(1, own.x);
}

const Vector& CycleRunner::begin_cycle(const Vector& error) {
  levels_->op().apply(error, work_[0].r, -1);
  return work_[0].r;
}

void CycleRunner::finish_cycle(Vector& error) {
  const Backend backend{*levels_, work_};
  Backend::Equation equation{error, zero_, false, true};
  run_cycle(levels_->hierarchy(), weights_, backend, equation, 0, levels_->hierarchy().shape);
}

}  // namespace lfakit::detail
