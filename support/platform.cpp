#include "support/platform.hpp"

#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <clocale>
#include <cmath>
#include <cstdlib>
#include <fstream>
#include <optional>

#include "support/cgroup.hpp"

#ifdef __APPLE__
#include <xlocale.h>
#endif

#ifdef __linux__
#include <dlfcn.h>
#include <link.h>
#include <pthread.h>
#include <sched.h>

namespace lfakit::detail {
namespace {

/// Found by their file names, since Python loads each library privately.
std::vector<std::string> loaded_openmp_runtimes() {
  std::vector<std::string> paths;
  const auto collect = [](dl_phdr_info* library, std::size_t, void* data) {
    const std::string path = library->dlpi_name;
    for (const char* name : {"/libgomp", "/libomp", "/libiomp"}) {
      if (path.find(name) != std::string::npos)
        static_cast<std::vector<std::string>*>(data)->push_back(path);
    }
    return 0;
  };
  dl_iterate_phdr(collect, &paths);
  return paths;
}

void add_openmp_places(void* runtime, cpu_set_t& cores) {
  const auto places = reinterpret_cast<int (*)()>(dlsym(runtime, "omp_get_num_places"));
  const auto size_of = reinterpret_cast<int (*)(int)>(dlsym(runtime, "omp_get_place_num_procs"));
  const auto list = reinterpret_cast<void (*)(int, int*)>(dlsym(runtime, "omp_get_place_proc_ids"));
  if (places == nullptr || size_of == nullptr || list == nullptr) return;
  for (int place = 0; place < places(); ++place) {
    std::vector<int> members(size_of(place));
    list(place, members.data());
    for (const int core : members) CPU_SET(core, &cores);
  }
}

std::optional<cpu_set_t> allowed_cores() {
  cpu_set_t cores;
  if (sched_getaffinity(0, sizeof(cores), &cores) != 0) return {};
  const auto is_set = [](const char* name) { return std::getenv(name) != nullptr; };
  if (!is_set("OMP_PROC_BIND") && !is_set("OMP_PLACES") && !is_set("GOMP_CPU_AFFINITY"))
    return cores;
  for (const std::string& path : loaded_openmp_runtimes()) {
    if (void* runtime = dlopen(path.c_str(), RTLD_LAZY | RTLD_NOLOAD)) {
      add_openmp_places(runtime, cores);
      dlclose(runtime);
    }
  }
  return cores;
}

}  // namespace

int usable_cores() {
  const auto cores = allowed_cores();
  const int count =
      cores ? CPU_COUNT(&*cores) : static_cast<int>(std::thread::hardware_concurrency());
  return std::min(count, cpu_limit().value_or(count));
}

// In a virtual machine Linux may queue a new thread behind its parent, for 10 ms, while other cores
// are idle.
void place_new_thread(std::thread& thread) {
  const auto cores = allowed_cores();
  if (!cores) return;
  cpu_set_t others = *cores;
  if (const int current = sched_getcpu(); current >= 0) CPU_CLR(current, &others);
  pthread_setaffinity_np(thread.native_handle(), sizeof(others), &others);
  pthread_setaffinity_np(thread.native_handle(), sizeof(*cores), &*cores);
}

double peak_memory() {
  std::ifstream status("/proc/self/status");  // getrusage would count the parent process too
  double kibibytes = 0;
  for (std::string word; status >> word;) {
    if (word == "VmHWM:") status >> kibibytes;
  }
  return 1024 * kibibytes;
}

void prefer_huge_pages(void* start, std::size_t bytes) { madvise(start, bytes, MADV_HUGEPAGE); }

std::vector<std::string> descriptor_folders() {
  return {"/dev/fd", "/proc/self/fd", "/proc/thread-self/fd"};
}

}  // namespace lfakit::detail

#else

namespace lfakit::detail {

int usable_cores() { return static_cast<int>(std::thread::hardware_concurrency()); }

void place_new_thread(std::thread& /*thread*/) {}

double peak_memory() {
#ifdef __APPLE__
  constexpr double unit = 1;
#else
  constexpr double unit = 1024;
#endif
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return unit * static_cast<double>(usage.ru_maxrss);
}

void prefer_huge_pages(void* /*start*/, std::size_t /*bytes*/) {}

std::vector<std::string> descriptor_folders() { return {"/dev/fd"}; }

}  // namespace lfakit::detail

#endif

namespace lfakit::detail {

double memory_limit() {
  double limit =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  // Read once: searches for a size that fits call this often.
  static const auto cgroup_limit = cgroup_memory_limit();
  limit = std::min(limit, cgroup_limit.value_or(limit));
  rlimit address_space{};
  if (getrlimit(RLIMIT_AS, &address_space) == 0)
    limit = std::min(limit, static_cast<double>(address_space.rlim_cur));
  return limit;
}

std::from_chars_result double_from_chars(const char* first, const char* last, double& value) {
#ifdef __cpp_lib_to_chars
  return std::from_chars(first, last, value);
#else
  // strtod would also take spaces, a plus sign and hexadecimal digits.
  std::string text(first, last);
  text.resize(
      text.starts_with('+') ? 0 : std::min(text.find_first_not_of("0123456789+-.eE"), text.size()));
  static const locale_t plain = newlocale(LC_ALL_MASK, "C", nullptr);
  const locale_t previous = uselocale(plain);
  char* end = nullptr;
  errno = 0;
  const double number = std::strtod(text.c_str(), &end);
  const bool is_out_of_range = errno == ERANGE && (number == 0 || std::isinf(number));
  uselocale(previous);
  const char* rest = first + (end - text.c_str());
  if (rest == first) return {first, std::errc::invalid_argument};
  if (is_out_of_range) return {rest, std::errc::result_out_of_range};
  value = number;
  return {rest, std::errc{}};
#endif
}

}  // namespace lfakit::detail
