// The limits that a container or a batch system such as Slurm sets on this process. Each limit is
// the minimum over the process's control group (cgroup version 1 or 2) and its ancestors. It is
// unset if there is no limit, as on any system but Linux.
#pragma once

#include <filesystem>
#include <optional>

namespace lfakit::detail {

/// In bytes. `root` is the folder that holds proc/ and sys/.
std::optional<double> cgroup_memory_limit(const std::filesystem::path& root = "/");

/// The quota of processor time, in cores, rounded up.
std::optional<int> cpu_limit(const std::filesystem::path& root = "/");

}  // namespace lfakit::detail
