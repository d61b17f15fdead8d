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

/// Where one thread waits for another: briefly awake, yielding its core to whoever wants it, and
/// then asleep.
class Bell {
 public:
  template <class Condition>
  void wait(const Condition& is_met, const std::function<void()>& poll = {}) {
    using namespace std::chrono_literals;
    constexpr auto awake_time = 200us;  // a few times what it costs to be woken
    const auto start = std::chrono::steady_clock::now();
    while (!is_met()) {
      if (std::chrono::steady_clock::now() - start < awake_time) {
        std::this_thread::yield();
        continue;
      }
      if (poll) poll();
      std::unique_lock lock(mutex_);
      has_sleeper_ = true;
      ringing_.wait_for(lock, poll ? 50ms : 1h, is_met);
      has_sleeper_ = false;
    }
  }

  /// After making the condition true.
  void ring() {
    if (!has_sleeper_) return;
    const std::lock_guard lock(mutex_);
    ringing_.notify_one();
  }

 private:
  std::mutex mutex_;
  std::condition_variable ringing_;
  std::atomic<bool> has_sleeper_ = false;
};

class Team {
 public:
  Team() = default;
  Team(const Team&) = delete;
  Team& operator=(const Team&) = delete;
  ~Team() {
    for (Helper& helper : helpers_) {
      helper.state = State::dismissed;
      helper.bell.ring();
      helper.thread.join();
    }
  }

  void run(int count, const std::function<void(int)>& job, const std::function<void()>& poll) {
    const int helping = hire(count - 1);
    job_ = &job;
    for (int i = 0; i < helping; ++i) {
      helpers_[i].state = State::asked;
      helpers_[i].bell.ring();
    }
    has_job = true;
    job(0);
    for (int i = 0; i + 1 < count; ++i) {
      if (i >= helping || helpers_[i].claim(State::idle)) job(i + 1);
    }
    for (int i = 0; i < helping; ++i)
      finished_.wait([&] { return helpers_[i].state == State::idle; }, poll);
    has_job = false;
  }

 private:
  enum class State { idle, asked, working, dismissed };
  struct alignas(64) Helper {
    std::atomic<State> state = State::idle;
    Bell bell;
    std::thread thread;

    bool claim(State next) {
      State expected = State::asked;
      return state.compare_exchange_strong(expected, next);
    }
  };

  /// Returns how many of those wanted there are: the system may refuse more.
  int hire(int wanted) {
    while (std::ssize(helpers_) < wanted) {
      Helper& helper = helpers_.emplace_back();
      const int part = static_cast<int>(helpers_.size());
      try {
        helper.thread = std::thread([this, &helper, part] { serve(helper, part); });
        place_new_thread(helper.thread);
      } catch (const std::system_error&) {
        helpers_.pop_back();
        return part - 1;
      }
    }
    return wanted;
  }

  void serve(Helper& helper, int part) {
    has_job = true;
    while (helper.state != State::dismissed) {
      helper.bell.wait([&] { return helper.state != State::idle; });
      if (!helper.claim(State::working)) continue;
      (*job_)(part);
      helper.state = State::idle;
      finished_.ring();
    }
  }

  std::deque<Helper> helpers_;
  const std::function<void(int)>* job_ = nullptr;
  Bell finished_;
};

thread_local std::unique_ptr<Team> own_team;

/// In the child of a fork the helpers are gone, so their team can be neither used nor ended.
void abandon_team() { [[maybe_unused]] const Team* abandoned = own_team.release(); }

}  // namespace

void run_on_team(int count, const std::function<void(int)>& job,
                 const std::function<void()>& poll) {
  [[maybe_unused]] static const int watches_forks = pthread_atfork(nullptr, nullptr, abandon_team);
  if (!own_team) own_team = std::make_unique<Team>();
  own_team->run(count, job, poll);
}

bool is_on_team() { return has_job; }

}  // namespace lfakit::detail
