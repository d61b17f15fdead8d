// The thread pool behind the parallel loops. OpenMP is not used because its threads spin while they
// wait, delay a loop when another process has their core, and hang in the child of a fork.
#pragma once

#include <functional>

namespace lfakit::detail {

/// Runs job(0) to job(count - 1), once each, on this thread and on its worker threads. This thread
/// also runs any job that a worker has not started in time. While it waits for the workers, it
/// calls `poll` now and then. Neither function may throw.
void run_on_team(int count, const std::function<void(int)>& job,
                 const std::function<void()>& poll = {});

/// Whether this thread is within such a job.
bool is_on_team();

}  // namespace lfakit::detail
