#include "support/affinity.hpp"

#ifdef __linux__
#include <dlfcn.h>
#include <link.h>
#include <pthread.h>
#include <sched.h>

#include <cstdlib>
#include <optional>
#include <string>
#include <vector>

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
  return cores ? CPU_COUNT(&*cores) : static_cast<int>(std::thread::hardware_concurrency());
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

}  // namespace lfakit::detail

#else

int lfakit::detail::usable_cores() { return static_cast<int>(std::thread::hardware_concurrency()); }
void lfakit::detail::place_new_thread(std::thread& /*thread*/) {}

#endif
