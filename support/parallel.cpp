#include "support/parallel.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <exception>
#include <mutex>
#include <thread>
#include <utility>

#include "lfakit/runtime.hpp"
#include "support/platform.hpp"
#include "support/progress.hpp"
#include "support/team.hpp"
#include "support/text.hpp"

namespace lfakit {
namespace {
constexpr int most_threads = 1024;
thread_local int chosen_threads = 0;  // 0: use default_threads()
}  // namespace

std::string_view version() { return LFAKIT_VERSION; }

void set_threads(int count) {
  if (count < 1 || count > most_threads) {
    throw InputError("threads", fmt::format("must be from 1 to {}, not {}", most_threads, count));
  }
  chosen_threads = count;
}

namespace detail {
namespace {

thread_local const StopScope* current_scope = nullptr;

/// OMP_NUM_THREADS, which batch systems set; else the cores that the process may run on, limited by
/// its CPU quota.
int default_threads() {
  const char* setting = std::getenv("OMP_NUM_THREADS");
  const auto wanted = parse_number(split(setting == nullptr ? "0" : setting, ',').front());
  if (wanted && *wanted >= 1) return static_cast<int>(std::min<double>(*wanted, most_threads));
  return std::clamp(usable_cores(), 1, most_threads);
}

}  // namespace

int available_threads() {
  if (is_on_team()) return 1;
  if (chosen_threads > 0) return chosen_threads;
  static const int default_count = default_threads();
  return default_count;
}

ThreadScope::ThreadScope() : outer_(chosen_threads) {}

ThreadScope::~ThreadScope() { chosen_threads = outer_; }

void parallel_for(std::size_t count, const std::function<void(std::size_t)>& task) {
  const ProgressScope silence(nullptr);  // progress messages of tasks would interleave
  if (count < 2 || available_threads() == 1) {
    for (std::size_t i = 0; i < count; ++i) {
      throw_if_stopped();
      task(i);
    }
    return;
  }
  const StopScope* scope = current_scope;
  std::atomic<std::size_t> next = 0;
  std::atomic<std::size_t> first_failure = count;
  std::exception_ptr failure;
  std::mutex mutex;
  const auto guarded = [&](std::size_t i, const auto& action) {
    try {
      action();
    } catch (...) {
      const std::lock_guard lock(mutex);
      if (i >= first_failure) return;
      first_failure = i;
      failure = std::current_exception();
    }
  };
  const auto take_tasks = [&](int /*part*/) {
    const StopScope* saved_scope = std::exchange(current_scope, scope);
    for (std::size_t i = next++; i < first_failure; i = next++) {
      guarded(i, [&] {
        throw_if_stopped();
        task(i);
      });
    }
    current_scope = saved_scope;
  };
  // Python sees Ctrl-C only on this thread, so the thread keeps polling for a stop while it waits.
  run_on_team(static_cast<int>(std::min<std::size_t>(count, available_threads())), take_tasks,
              [&] { guarded(count - 1, throw_if_stopped); });
  if (failure) std::rethrow_exception(failure);
}

void parallel_ranges(std::size_t count, std::size_t work,
                     const std::function<void(std::size_t, std::size_t)>& range) {
  constexpr std::size_t work_per_thread = 30'000;  // a few times the cost of a barrier
  const std::size_t parts =
      std::min({count, work / work_per_thread, static_cast<std::size_t>(available_threads())});
  if (parts < 2) return range(0, count);
  run_on_team(static_cast<int>(parts),
              [&](int part) { range(count * part / parts, count * (part + 1) / parts); });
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
