// The limits that a container or a batch system such as Slurm sets on this process. Each is the
// least from its own control group up to the root, in versions 1 and 2; unset if there is none,
// as on any system but Linux.
#pragma once

#include <filesystem>
#include <optional>

namespace lfakit::detail {

/// In bytes. `root` is the folder that holds proc/ and sys/.
std::optional<double> cgroup_memory_limit(const std::filesystem::path& root = "/");

/// The quota of processor time, in cores, rounded up.
std::optional<int> cpu_limit(const std::filesystem::path& root = "/");

}  // namespace lfakit::detail
