// Threads, and stopping work that runs on them.
#pragma once

#include <cstddef>
#include <functional>

#include "lfakit/error.hpp"

namespace lfakit::detail {

/// The number of threads that a parallel loop would use here; 1 inside another parallel loop.
int available_threads();

/// Restores the thread count on destruction, undoing any `set_threads` within the scope.
class ThreadScope {
 public:
  ThreadScope();
  ~ThreadScope();
  ThreadScope(const ThreadScope&) = delete;
  ThreadScope& operator=(const ThreadScope&) = delete;

 private:
  int outer_;
};

/// Runs independent tasks. If several throw, the exception of the lowest index is rethrown,
/// whatever the thread count.
void parallel_for(std::size_t count, const std::function<void(std::size_t)>& task);

/// Splits [0, count) evenly among threads, if `work` (in multiply-adds) is large enough to pay for
/// them. `range` must not throw.
void parallel_ranges(std::size_t count, std::size_t work,
                     const std::function<void(std::size_t, std::size_t)>& range);

using Stopped = Interrupted;

/// While a StopScope exists, work that this thread starts throws Stopped once `stop` returns true.
class StopScope {
 public:
  enum class Outer { heeded, ignored };
  explicit StopScope(std::function<bool()> stop, Outer outer = Outer::heeded);
  ~StopScope();
  StopScope(const StopScope&) = delete;
  StopScope& operator=(const StopScope&) = delete;

  [[nodiscard]] bool requested() const;

 private:
  std::function<bool()> stop_;
  const StopScope* previous_;
  Outer outer_;
};

void throw_if_stopped();

}  // namespace lfakit::detail
