#include "support/parallel.hpp"

#include <fmt/core.h>
#include <omp.h>

#include <algorithm>
#include <atomic>
#include <exception>
#include <utility>

#include <cstdlib>
#include "lfakit/runtime.hpp"
#include "support/cgroup.hpp"
#include "support/progress.hpp"

namespace lfakit {
namespace {
thread_local bool threads_were_set = false;
}

std::string_view version() { return LFAKIT_VERSION; }

void set_threads(int count) {
  constexpr int most = 1024;
  if (count < 1 || count > most) {
    throw InputError("threads", fmt::format("must be from 1 to {}, not {}", most, count));
  }
  omp_set_num_threads(count);
  threads_were_set = true;
}

namespace detail {
namespace {
thread_local const StopScope* current_scope = nullptr;
}

int available_threads() {
  if (omp_in_parallel() != 0) return 1;
  // OpenMP's own default counts the cores that the process may run on, but not its quota of them.
  static const int cores = omp_get_num_procs();
  static const int quota =
      std::getenv("OMP_NUM_THREADS") == nullptr ? cpu_limit().value_or(cores) : cores;
  const int threads = omp_get_max_threads();
  return threads_were_set || threads != cores ? threads : std::min(threads, quota);
}

void parallel_for(std::size_t count, const std::function<void(std::size_t)>& task) {
  const ProgressScope silence(nullptr);  // tasks would talk over each other
  if (count < 2 || available_threads() == 1) {
    for (std::size_t i = 0; i < count; ++i) {
      throw_if_stopped();
      task(i);
    }
    return;
  }
  const StopScope* scope = current_scope;
  std::atomic<std::size_t> first_failure = count;
  std::exception_ptr failure;
#pragma omp parallel for schedule(dynamic) num_threads(available_threads())
  for (std::size_t i = 0; i < count; ++i) {
    if (i > first_failure) continue;
    const StopScope* own_scope = std::exchange(current_scope, scope);
    try {
      throw_if_stopped();
      task(i);
    } catch (...) {
#pragma omp critical(lfakit_failure)
      if (i < first_failure) {
        first_failure = i;
        failure = std::current_exception();
      }
    }
    current_scope = own_scope;
  }
  if (failure) std::rethrow_exception(failure);
}

void parallel_ranges(std::size_t count, std::size_t work,
                     const std::function<void(std::size_t, std::size_t)>& range) {
  constexpr std::size_t work_per_thread = 30'000;  // a few times the cost of a barrier
  const int threads = static_cast<int>(
      std::min({count, work / work_per_thread, static_cast<std::size_t>(available_threads())}));
  if (threads < 2) return range(0, count);
#pragma omp parallel num_threads(threads)
  {
    const std::size_t part = omp_get_thread_num();
    const std::size_t parts = omp_get_num_threads();
    range(count * part / parts, count * (part + 1) / parts);
  }
}

StopScope::StopScope(std::function<bool()> stop, Outer outer)
    : stop_(std::move(stop)), previous_(std::exchange(current_scope, this)), outer_(outer) {}

StopScope::~StopScope() { current_scope = previous_; }

bool StopScope::requested() const {
  if (stop_ && stop_()) return true;
  return outer_ == Outer::heeded && previous_ != nullptr && previous_->requested();
}

void throw_if_stopped() {
  if (current_scope != nullptr && current_scope->requested()) throw Stopped();
}

}  // namespace detail
}  // namespace lfakit
