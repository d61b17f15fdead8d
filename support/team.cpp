#include "support/team.hpp"

#include <pthread.h>

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <deque>
#include <memory>
#include <mutex>
#include <system_error>
#include <thread>

#include "support/platform.hpp"

namespace lfakit::detail {
namespace {

thread_local bool has_job = false;

/// Lets one thread wait for another. The waiting thread spins briefly, yielding its core, and then
/// sleeps on a condition variable.
class Notifier {
 public:
  template <class Condition>
  void wait(const Condition& is_met, const std::function<void()>& poll = {}) {
    using namespace std::chrono_literals;
    constexpr auto spin_time = 200us;  // a few times what it costs to be woken
    const auto start = std::chrono::steady_clock::now();
    while (!is_met()) {
      if (std::chrono::steady_clock::now() - start < spin_time) {
        std::this_thread::yield();
        continue;
      }
      if (poll) poll();
      std::unique_lock lock(mutex_);
      has_sleeper_ = true;
      condition_.wait_for(lock, poll ? 50ms : 1h, is_met);
      has_sleeper_ = false;
    }
  }

  /// Call this after making the condition true.
  void notify() {
    if (!has_sleeper_) return;
    const std::lock_guard lock(mutex_);
    condition_.notify_one();
  }

 private:
  std::mutex mutex_;
  std::condition_variable condition_;
  std::atomic<bool> has_sleeper_ = false;
};

class Team {
 public:
  Team() = default;
  Team(const Team&) = delete;
  Team& operator=(const Team&) = delete;
  ~Team() {
    for (Worker& worker : workers_) {
      worker.state = State::stopping;
      worker.wakeup.notify();
      worker.thread.join();
    }
  }

  void run(int count, const std::function<void(int)>& job, const std::function<void()>& poll) {
    const int worker_count = start_workers(count - 1);
    job_ = &job;
    for (int i = 0; i < worker_count; ++i) {
      workers_[i].state = State::assigned;
      workers_[i].wakeup.notify();
    }
    has_job = true;
    job(0);
    for (int i = 0; i + 1 < count; ++i) {
      if (i >= worker_count || workers_[i].claim(State::idle)) job(i + 1);
    }
    for (int i = 0; i < worker_count; ++i)
      finished_.wait([&] { return workers_[i].state == State::idle; }, poll);
    has_job = false;
  }

 private:
  enum class State { idle, assigned, working, stopping };
  struct alignas(64) Worker {
    std::atomic<State> state = State::idle;
    Notifier wakeup;
    std::thread thread;

    bool claim(State next) {
      State expected = State::assigned;
      return state.compare_exchange_strong(expected, next);
    }
  };

  /// Starts threads until there are `wanted` workers. Returns the number available, which is
  /// smaller if the system refuses to start a thread.
  int start_workers(int wanted) {
    while (std::ssize(workers_) < wanted) {
      Worker& worker = workers_.emplace_back();
      const int part = static_cast<int>(workers_.size());
      try {
        worker.thread = std::thread([this, &worker, part] { worker_loop(worker, part); });
        place_new_thread(worker.thread);
      } catch (const std::system_error&) {
        workers_.pop_back();
        return part - 1;
      }
    }
    return wanted;
  }

  void worker_loop(Worker& worker, int part) {
    has_job = true;
    while (worker.state != State::stopping) {
      worker.wakeup.wait([&] { return worker.state != State::idle; });
      if (!worker.claim(State::working)) continue;
      (*job_)(part);
      worker.state = State::idle;
      finished_.notify();
    }
  }

  std::deque<Worker> workers_;
  const std::function<void(int)>* job_ = nullptr;
  Notifier finished_;
};

thread_local std::unique_ptr<Team> this_thread_team;

/// In the child of a fork the worker threads do not exist, so the team can be neither used nor
/// destroyed.
void abandon_team() { [[maybe_unused]] const Team* abandoned = this_thread_team.release(); }

}  // namespace

void run_on_team(int count, const std::function<void(int)>& job,
                 const std::function<void()>& poll) {
  [[maybe_unused]] static const int watches_forks = pthread_atfork(nullptr, nullptr, abandon_team);
  if (!this_thread_team) this_thread_team = std::make_unique<Team>();
  this_thread_team->run(count, job, poll);
}

bool is_on_team() { return has_job; }

}  // namespace lfakit::detail
