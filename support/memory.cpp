#include "support/memory.hpp"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <string>

#include "support/cgroup.hpp"

namespace lfakit::detail {

double memory_limit() {
  double limit =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  static const auto of_cgroup = cgroup_memory_limit();  // read once: searches for a size ask often
  limit = std::min(limit, of_cgroup.value_or(limit));
  rlimit own{};
  if (getrlimit(RLIMIT_AS, &own) == 0) limit = std::min(limit, static_cast<double>(own.rlim_cur));
  return limit;
}

double peak_memory() {
  std::ifstream status("/proc/self/status");  // getrusage would count the parent process too
  double kibibytes = 0;
  for (std::string word; status >> word;) {
    if (word == "VmHWM:") status >> kibibytes;
  }
  return 1024 * kibibytes;
}

}  // namespace lfakit::detail
