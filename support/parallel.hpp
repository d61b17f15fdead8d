// Threads, and stopping work that runs on them.
#pragma once

#include <cstddef>
#include <functional>

#include "lfakit/error.hpp"

namespace lfakit::detail {

/// The threads that a parallel loop would get here: 1 inside another.
int available_threads();

/// When it ends, so does the effect of any `set_threads` within it.
class ThreadScope {
 public:
  ThreadScope();
  ~ThreadScope();
  ThreadScope(const ThreadScope&) = delete;
  ThreadScope& operator=(const ThreadScope&) = delete;

 private:
  int outer_;
};

/// Runs independent tasks. If several throw, the lowest index wins, whatever the thread count.
void parallel_for(std::size_t count, const std::function<void(std::size_t)>& task);

/// Splits [0, count) evenly, if `work` (multiply-adds) repays the threads. Must not throw.
void parallel_ranges(std::size_t count, std::size_t work,
                     const std::function<void(std::size_t, std::size_t)>& range);

using Stopped = Interrupted;

/// While it lives, work that this thread starts throws Stopped once `stop` returns true.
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
