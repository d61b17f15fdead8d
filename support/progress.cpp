#include "support/progress.hpp"

#include <fmt/core.h>
#include <utility>

namespace lfakit::detail {
namespace {
thread_local const ProgressSink* current_sink = nullptr;
}

ProgressScope::ProgressScope(const ProgressSink* sink)
    : outer_(std::exchange(current_sink, sink != nullptr && *sink ? sink : nullptr)) {}

ProgressScope::~ProgressScope() { current_sink = outer_; }

void Progress::advance() {
  if (silence_.outer() == nullptr) return;
  const std::lock_guard lock(mutex_);
  ++done_;
  (*silence_.outer())(total_ == 0 ? fmt::format("{} {}", step_, done_)
                                  : fmt::format("{} {} of {}", step_, done_, total_));
}

}  // namespace lfakit::detail
