#include "support/progress.hpp"

#include <fmt/format.h>
#include <utility>

namespace lfakit::detail {
namespace {
thread_local const ProgressSink* current_sink = nullptr;
constexpr const char* minutes_left = "min left";
}  // namespace

ProgressScope::ProgressScope(const ProgressSink* sink)
    : outer_(std::exchange(current_sink, sink != nullptr && *sink ? sink : nullptr)) {}

ProgressScope::~ProgressScope() { current_sink = outer_; }

void Progress::advance() {
  if (silence_.outer() == nullptr) return;
  const std::lock_guard lock(mutex_);
  ++done_;
  if (total_ == 0) return (*silence_.outer())(fmt::format("{} {}", step_, done_));
  const double seconds = clock_.seconds();
  const double minutes =
      seconds / 60 * (static_cast<double>(total_) / static_cast<double>(done_) - 1);
  // An estimate from the first second is unreliable.
  const bool is_long = seconds > 1 && minutes > 1;
  (*silence_.outer())(
      fmt::format("{} {} of {}{}", step_, done_, total_,
                  is_long ? fmt::format(", about {:.0f} {}", minutes, minutes_left) : ""));
}

bool announces_long_work(const std::string& line) { return line.ends_with(minutes_left); }

}  // namespace lfakit::detail
