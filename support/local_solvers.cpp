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

/// One NLopt run. Exceptions must not pass through its C code, so they wait here.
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

double largest(const std::vector<Branch>& branches) {
  double value = -INFINITY;
  for (const Branch& branch : branches) value = std::max(value, branch.value);
  return value;
}

Candidate minimize_largest(const std::function<std::vector<Branch>(const Point&)>& branches,
                           const Box& box, const Point& start, double tolerance,
                           int most_evaluations) {
  const std::size_t n = box.size();
  const int patience = 6 + static_cast<int>(n);
  Point at = start;
  std::vector<Branch> current = branches(at);
  Candidate best{at, largest(current)};
  double last_gain = best.value;
  int evaluations = 1;
  int stalled = 0;

  Box with_t = box;
  with_t.push_back({-HUGE_VAL, HUGE_VAL});
  Run run(NLOPT_LD_SLSQP, with_t);
  std::function constraints = [&](double* excess, const double* x, double* gradients) {
    run.guarded(x, [&] {
      if (Point next = run.inside(x, n); next != at) {
        current = branches(at = std::move(next));
        if (largest(current) < best.value) best = {at, largest(current)};
        stalled = best.value < last_gain - tolerance ? 0 : stalled + 1;
        if (stalled == 0) last_gain = best.value;
        if (++evaluations >= most_evaluations || stalled >= patience) nlopt_force_stop(run.get());
      }
      for (std::size_t k = 0; k < current.size(); ++k) {
        excess[k] = current[k].value - x[n];
        if (gradients == nullptr) continue;
        *std::copy_n(current[k].gradient.begin(), n, gradients + k * (n + 1)) = -1;
      }
    });
  };
  nlopt_set_min_objective(
      run.get(),
      [](unsigned size, const double* x, double* gradient, void*) {
        if (gradient != nullptr) *std::fill_n(gradient, size - 1, 0.0) = 1;
        return x[size - 1];
      },
      nullptr);
  nlopt_add_inequality_mconstraint(
      run.get(), current.size(),
      [](unsigned, double* excess, unsigned, const double* x, double* gradients, void* data) {
        (*static_cast<decltype(constraints)*>(data))(excess, x, gradients);
      },
      &constraints, nullptr);
  nlopt_set_maxeval(run.get(), 3 * most_evaluations);
  nlopt_set_xtol_abs1(run.get(), tolerance / 100);
  Point first = start;
  first.push_back(best.value);
  run.optimize(first);
  return best;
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

}  // namespace lfakit::detail
