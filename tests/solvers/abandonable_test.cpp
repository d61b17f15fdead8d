#include "solvers/mesh/abandonable.hpp"

#include "solvers/multigrid.hpp"
#include "tests/common/testing.hpp"

namespace lfakit::testing {

using namespace detail;

TEST_CASE("abandonable work hands back its result or its error", "[solvers][stop]") {
  CHECK(run_abandonable([] { return 7; }) == 7);
  CHECK_THROWS_AS(run_abandonable([]() -> int { throw ComputationError("none"); }),
                  ComputationError);
}

TEST_CASE("a stopped caller does not wait for work that never asks", "[solvers][stop]") {
  const auto started = std::make_shared<std::atomic<bool>>(false);
  std::promise<void> release;
  const auto told = std::make_shared<std::promise<bool>>();
  const auto work = [started, told, released = release.get_future().share()] {
    *started = true;
    released.wait();
    try {
      throw_if_stopped();
      told->set_value(false);
    } catch (const Stopped&) {
      told->set_value(true);
    }
    return 0;
  };
  const StopScope scope([&] { return started->load(); });
  CHECK_THROWS_AS(run_abandonable(work), Stopped);
  release.set_value();
  CHECK(told->get_future().get());
}

TEST_CASE("a cycle can be stopped between its sweeps", "[solvers][stop]") {
  Multigrid cycle(load_model("poisson"), {.pre = 1000}, {{"omega", 0.8}}, {.cells = 8});
  int polls = 0;
  const StopScope scope([&] { return ++polls > 500; });
  CHECK_THROWS_AS(cycle.apply(std::vector<double>(cycle.size(), 1)), Stopped);
}

}  // namespace lfakit::testing
