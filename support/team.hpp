// The threads behind the parallel loops. They are our own, since OpenMP's spin while they wait,
// hold up a loop when another job has their core, and hang in the child of a fork.
#pragma once

#include <functional>

namespace lfakit::detail {

/// Runs job(0) to job(count - 1), once each, on this thread and on helpers that belong to it. What
/// a helper has not begun in time, this thread does. While it waits, it calls `poll` now and then.
/// Neither function may throw.
void run_on_team(int count, const std::function<void(int)>& job,
                 const std::function<void()>& poll = {});

/// Whether this thread is within such a job.
bool is_on_team();

}  // namespace lfakit::detail
