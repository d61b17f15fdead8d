// Each benchmark times lfakit and its baseline in the same run, and prints their ratio.
#pragma once

#include <algorithm>
#include <functional>
#include <vector>

#include "support/stopwatch.hpp"

namespace lfakit::bench {

inline double median(std::vector<double> values) {
  std::sort(values.begin(), values.end());
  return (values[values.size() / 2] + values[(values.size() - 1) / 2]) / 2;
}

/// The median of `repeats` runs.
inline double seconds(const std::function<void()>& work, int repeats = 1) {
  std::vector<double> times;
  for (int repeat = 0; repeat < repeats; ++repeat) {
    const detail::Stopwatch clock;
    work();
    times.push_back(clock.seconds());
  }
  return median(times);
}

/// The unit of cost: plain two-grid analysis on 32 x 32 low frequencies, with one thread.
double baseline();

void analysis();
void eigenvectors();
void sweeps();
void optimizer();
void descents();
void seeds();
void walls();
void wall_optima();
void tuning();
void solver();
void kernels();
void scale();
/// Throws if `analyze` fails or differs from brute force on any case.
void random_cases();

}  // namespace lfakit::bench
