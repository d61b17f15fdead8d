#include "optimize/deadline.hpp"

#include <fmt/format.h>
#include "support/parallel.hpp"

namespace lfakit::detail {
namespace {

bool completes(const std::function<void()>& work, std::function<bool()> stop,
               StopScope::Outer outer) {
  try {
    const StopScope scope(std::move(stop), outer);
    work();
    return true;
  } catch (const Stopped&) {
    return false;
  }
}

}  // namespace

Deadline::Deadline(const Search& search) : search_(search) {
  if (search.time_limit && !(*search.time_limit > 0)) {
    throw InputError("time-limit",
                     fmt::format("must be above 0 seconds, not {}", *search.time_limit));
  }
}

bool Deadline::has_passed() const {
  return (search_.time_limit && clock_.seconds() > *search_.time_limit) ||
         (search_.stop && search_.stop());
}

bool Deadline::attempt(const std::function<void()>& work) const {
  return completes(
      work, [this] { return has_passed(); }, StopScope::Outer::heeded);
}

void in_overtime(const std::function<void()>& work) {
  constexpr double overtime = 1;  // seconds; a stop must take effect within two
  completes(
      work, [clock = Stopwatch()] { return clock.seconds() > overtime; },
      StopScope::Outer::ignored);
}

std::string advice(bool interrupted, const std::string& otherwise) {
  return interrupted ? "the time ran out, so give the search more" : otherwise;
}

std::string interruption_warning(bool evaluated) {
  return evaluated
             ? "interrupted before the search had had its time: these are the best weights so far, "
               "and they are unchecked"
             : "interrupted with no time to evaluate any weights in full, so these have no factor "
               "and may be no more than a start; give the search more time, or a smaller problem";
}

}  // namespace lfakit::detail
