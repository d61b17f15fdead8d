// The cores on which our threads may run.
#pragma once

#include <thread>

namespace lfakit::detail {

/// The calling thread's cores. An OpenMP runtime in the process may have bound that thread to its
/// first place (OMP_PROC_BIND, OMP_PLACES); the cores of all its places then count.
int usable_cores();

/// Lets a new thread run on all those cores, and starts it on another than the caller's.
void place_new_thread(std::thread& thread);

}  // namespace lfakit::detail
