// Progress reports from long computations.
#pragma once

#include <cstddef>
#include <functional>
#include <mutex>
#include <string>

#include "support/stopwatch.hpp"

namespace lfakit::detail {

using ProgressSink = std::function<void(const std::string&)>;

/// While a ProgressScope exists, this thread reports to the sink. A null sink silences it.
class ProgressScope {
 public:
  explicit ProgressScope(const ProgressSink* sink);
  ~ProgressScope();
  ProgressScope(const ProgressScope&) = delete;
  ProgressScope& operator=(const ProgressScope&) = delete;

  [[nodiscard]] const ProgressSink* outer() const { return outer_; }

 private:
  const ProgressSink* outer_;
};

/// Whether a line from `Progress` expects the work to take over a minute more.
bool announces_long_work(const std::string& line);

/// Counts the steps of one piece of work, as "run 3 of 100", with the time left if that is long.
/// Progress reports from nested work are suppressed.
class Progress {
 public:
  explicit Progress(const char* step, std::size_t total = 0) : step_(step), total_(total) {}

  /// May be called from any thread.
  void advance();

 private:
  ProgressScope silence_{nullptr};
  const char* step_;
  std::size_t total_;
  std::size_t done_ = 0;
  Stopwatch clock_;
  std::mutex mutex_;
};

}  // namespace lfakit::detail
