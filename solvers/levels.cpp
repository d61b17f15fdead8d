#include "solvers/levels.hpp"

#include <utility>
#include "method/recursion.hpp"
#include "solvers/cycle_backend.hpp"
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
      const StepWeights& step_weights = weights_.levels[level].steps[step];
      const int relaxer = steps[step].relaxer;
      const Smoother& smoother =
          order == Order::forward ? smoothers[relaxer].smoother : work.transposed[relaxer];
      work.sweeps.push_back(step_weights.omega == 0 || !smoother ? Sweep()
                                                                 : smoother(step_weights));
    }
  }
}

void CycleRunner::apply(const Vector& b, Vector& x) {
  Work& finest = work_[0];
  const bool converts_b = b.precision() != finest.r.precision();
  const bool converts_x = x.precision() != finest.r.precision();
  if (converts_b) finest.b.assign(1, b);
  const Backend backend{*levels_, work_, order_};
  Backend::Equation equation{converts_x ? finest.x : x, converts_b ? finest.b : b};
  run_cycle(levels_->hierarchy(), weights_, backend, equation, 0, levels_->hierarchy().shape,
            order_);
  if (equation.is_zero) equation.x.set_zero();
  if (converts_x) x.assign(1, finest.x);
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
