// The back end with which `run_cycle` works on vectors.
#pragma once

#include <utility>
#include <vector>

#include "solvers/levels.hpp"
#include "support/parallel.hpp"

namespace lfakit::detail {

struct CycleRunner::Backend {
  struct Equation {
    Vector& x;
    const Vector& b;
    bool is_zero = true;        // treat x as zero, whatever it holds
    bool has_residual = false;  // work[level].r is up to date
  };

  const Levels& levels;
  std::vector<Work>& work;
  Order order = Order::forward;  // if backward, every map is transposed

  /// Returns r = b - K x. If `band` is given, r may be valid only on the rows of the band.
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

  Vector residual_copy(int level, Equation& equation) const {
    const Vector& r = residual(level, equation);
    equation.has_residual = true;
    return r.copy();
  }
  static Vector solution_copy(const Equation& equation) { return equation.x.copy(); }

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

}  // namespace lfakit::detail
