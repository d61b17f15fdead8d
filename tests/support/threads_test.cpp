// The team of threads behind the parallel loops.
#include <sys/wait.h>
#include <unistd.h>

#include <atomic>
#include <thread>

#include "support/parallel.hpp"
#include "tests/common/testing.hpp"

namespace lfakit::testing {
namespace {

bool visits_each_once(std::size_t count) {
  std::vector<std::atomic<int>> visits(count);
  detail::parallel_for(
      count, [&](std::size_t i) { detail::parallel_for(2, [&](std::size_t) { ++visits[i]; }); });
  detail::parallel_ranges(count, 1'000'000, [&](std::size_t first, std::size_t end) {
    for (std::size_t i = first; i < end; ++i) ++visits[i];
  });
  return std::all_of(visits.begin(), visits.end(), [](const auto& each) { return each == 3; });
}

}  // namespace

TEST_CASE("loops visit each index once, from any thread and with any team", "[support]") {
  std::atomic<int> failures = 0;
  std::vector<std::thread> callers;
  for (const int threads : {1, 2, 7}) {
    callers.emplace_back([&, threads] {
      set_threads(threads);
      for (int round = 0; round < 500; ++round) failures += visits_each_once(round % 40) ? 0 : 1;
    });
  }
  for (std::thread& caller : callers) caller.join();
  CHECK(failures == 0);
}

TEST_CASE("of the tasks that throw, the first one wins", "[support]") {
  with_threads(4, [] {
    const auto task = [](std::size_t i) {
      if (i >= 17) throw InputError(std::to_string(i));
    };
    CHECK(refusal([&] { detail::parallel_for(100, task); }) == "17");
  });
}

TEST_CASE("the child of a fork has threads of its own", "[support][fork]") {
  with_threads(3, [] {
    REQUIRE(visits_each_once(100));
    const pid_t child = fork();
    if (child == 0) {
      alarm(60);
      std::atomic<int> arrived = 0;
      detail::parallel_for(2, [&](std::size_t) {  // ends only if both run at once
        for (++arrived; arrived < 2;) std::this_thread::yield();
      });
      _exit(visits_each_once(100) ? 0 : 1);
    }
    int status = -1;
    waitpid(child, &status, 0);
    CHECK(status == 0);
  });
}

}  // namespace lfakit::testing
