#pragma once

namespace lfakit::detail {

/// The bytes that this process may use: the least of the machine's, its cgroup's and its own limit.
double memory_limit();

/// The most bytes that this process has had in memory at once.
double peak_memory();

}  // namespace lfakit::detail
