#include "support/local_solvers.hpp"

#include <nlopt.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <exception>
#include <memory>
#include <new>

#include "support/parallel.hpp"

namespace lfakit::detail {
namespace {

/// One NLopt run. Exceptions must not pass through its C code, so they are stored and rethrown
/// afterwards.
class Run {
 public:
  Run(nlopt_algorithm algorithm, const Box& box)
      : box_(box), handle_(nlopt_create(algorithm, box.size()), nlopt_destroy) {
    if (!handle_) throw std::bad_alloc();
    Point low;
    Point high;
    for (const Interval& interval : box) {
      low.push_back(interval.low);
      high.push_back(interval.high);
    }
    nlopt_set_lower_bounds(get(), low.data());
    nlopt_set_upper_bounds(get(), high.data());
  }

  [[nodiscard]] nlopt_opt get() const { return handle_.get(); }

  /// NLopt may step just outside its bounds.
  [[nodiscard]] Point inside(const double* x, std::size_t size) const {
    return nearest_in(box_, {x, x + size});
  }

  template <class Action>
  void guarded(const double* x, const Action& action) {
    try {
      throw_if_stopped();
      if (std::all_of(x, x + box_.size(), [](double a) { return std::isfinite(a); }))
        return action();
    } catch (...) {
      if (!failure_) failure_ = std::current_exception();
    }
    nlopt_force_stop(get());
  }

  void optimize(const Point& start) {
    Point x = inside(start.data(), start.size());
    double ignored = 0;
    nlopt_optimize(get(), x.data(), &ignored);
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  Box box_;
  std::unique_ptr<nlopt_opt_s, void (*)(nlopt_opt)> handle_;
  std::exception_ptr failure_;
};

}  // namespace

Point nearest_in(const Box& box, Point x) {
  for (std::size_t i = 0; i < x.size(); ++i) x[i] = std::clamp(x[i], box[i].low, box[i].high);
  return x;
}

Interval likely_part(const Interval& interval) {
  const Interval usual;
  const double centre = std::clamp(1.0, interval.low, interval.high);
  const double unit = std::max(1.0, std::abs(centre));
  if (interval.high - interval.low <= 2 * usual.high * unit) return interval;
  return {std::max(interval.low, centre + (usual.low - 1) * unit),
          std::min(interval.high, centre + (usual.high - 1) * unit)};
}

double scale_at(double x, const Interval& interval) {
  const Interval likely = likely_part(interval);
  return std::clamp(std::abs(x), likely.high - likely.low, interval.high - interval.low);
}

Candidate minimize(DirectSearch method, const std::function<double(const Point&)>& function,
                   const Box& box, const Point& start, double step, int most_evaluations) {
  constexpr std::array algorithms{NLOPT_LN_BOBYQA, NLOPT_LN_NELDERMEAD, NLOPT_GN_DIRECT};
  const bool too_few_for_bobyqa = method == DirectSearch::bobyqa && box.size() < 2;
  Run run(too_few_for_bobyqa ? NLOPT_LN_NELDERMEAD : algorithms[static_cast<int>(method)], box);
  Candidate best{start, INFINITY};
  std::function objective = [&](const double* x) {
    double value = HUGE_VAL;
    run.guarded(x, [&] {
      const Point point = run.inside(x, box.size());
      value = function(point);
      if (value < best.value) best = {point, value};
    });
    return value;
  };
  nlopt_set_min_objective(
      run.get(),
      [](unsigned, const double* x, double*, void* data) {
        return (*static_cast<decltype(objective)*>(data))(x);
      },
      &objective);
  Point steps;
  for (std::size_t i = 0; i < box.size(); ++i) steps.push_back(step * scale_at(start[i], box[i]));
  nlopt_set_initial_step(run.get(), steps.data());
  for (double& size : steps) size /= 200;
  nlopt_set_xtol_abs(run.get(), steps.data());
  nlopt_set_maxeval(run.get(), most_evaluations);
  run.optimize(start);
  return best;
}

void minimize(GradientMethod method, const ConstrainedProblem& problem, const Point& start,
              double tolerance, int most_evaluations) {
  constexpr std::array algorithms{NLOPT_LD_SLSQP, NLOPT_LD_MMA, NLOPT_LD_CCSAQ};
  struct Context {
    Run run;
    const ConstrainedProblem& problem;
    Point scratch_gradients;  // receives the gradients that NLopt does not ask for
  };
  Context context{{algorithms[static_cast<int>(method)], problem.box},
                  problem,
                  Point(start.size() * std::max(problem.constraint_count, 1))};
  const auto objective = [](unsigned n, const double* x, double* gradient, void* data) {
    Context& state = *static_cast<Context*>(data);
    double value = HUGE_VAL;
    state.run.guarded(x, [&] {
      value = state.problem.objective(
          state.run.inside(x, n),
          {gradient != nullptr ? gradient : state.scratch_gradients.data(), n});
    });
    return value;
  };
  const auto constraints = [](unsigned m, double* values, unsigned n, const double* x,
                              double* gradients, void* data) {
    Context& state = *static_cast<Context*>(data);
    state.run.guarded(x, [&] {
      state.problem.constraints(
          state.run.inside(x, n), {values, m},
          {gradients != nullptr ? gradients : state.scratch_gradients.data(), std::size_t{m} * n});
    });
  };
  nlopt_opt handle = context.run.get();
  const Point slack(problem.constraint_count, tolerance);
  nlopt_set_min_objective(handle, objective, &context);
  nlopt_add_inequality_mconstraint(handle, problem.constraint_count, constraints, &context,
                                   slack.data());
  // By default MMA and CCSAQ allow 100,000 evaluations for each dual problem.
  if (method != GradientMethod::slsqp) {
    const Run dual(NLOPT_LD_MMA, problem.box);
    nlopt_set_ftol_rel(dual.get(), 1e-10);
    nlopt_set_maxeval(dual.get(), 300);
    nlopt_set_local_optimizer(handle, dual.get());
  }
  nlopt_set_ftol_abs(handle, tolerance);
  nlopt_set_maxeval(handle, most_evaluations);
  context.run.optimize(start);
}

}  // namespace lfakit::detail
