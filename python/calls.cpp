#include "python/calls.hpp"

#include <atomic>

#include "lfakit/runtime.hpp"
#include "support/parallel.hpp"
#include "support/stopwatch.hpp"

namespace lfakit::python {
namespace {

/// Runs Python's signal handlers now and then, which only its main thread may do.
class Signals {
 public:
  Signals() {
    const py::object main = py::module_::import("threading").attr("main_thread")().attr("ident");
    if (main.cast<unsigned long>() == PyThread_get_thread_ident())
      listener_ = PyThread_get_thread_ident();
  }

  /// From any thread.
  bool have_raised() {
    constexpr double interval = 0.05;  // seconds
    if (has_raised_ || listener_ != PyThread_get_thread_ident() || clock_.seconds() < interval)
      return has_raised_;
    const py::gil_scoped_acquire gil;
    clock_ = {};
    if (PyErr_CheckSignals() == 0) return false;
    raised = std::make_exception_ptr(py::error_already_set());
    return has_raised_ = true;
  }

  std::exception_ptr raised;

 private:
  std::optional<unsigned long> listener_;
  detail::Stopwatch clock_;
  std::atomic<bool> has_raised_ = false;
};

}  // namespace

Threads threads_of(const app::Arguments& arguments) {
  const auto threads = arguments.find("threads");
  return threads ? Threads(threads->integer()) : std::nullopt;
}

void run_released(Threads threads, const std::function<void()>& work) {
  const detail::ThreadScope own_threads;
  if (threads) set_threads(*threads);
  Signals signals;
  try {
    const py::gil_scoped_release release;
    // Within a user's function, the time limit of the search around it is not this call's.
    const detail::StopScope scope([&] { return signals.have_raised(); },
                                  detail::StopScope::Outer::ignored);
    work();
  } catch (const std::exception&) {
    if (!signals.raised) throw;
  }
  if (signals.raised) std::rethrow_exception(signals.raised);
}

Request::Request(const app::Arguments& arguments, const Words& own_flags,
                 const app::SetupDefaults& defaults)
    : threads(threads_of(arguments)),
      setup(released(
          threads,
          [&] { return app::read_setup(app::only_setup_flags(arguments, own_flags), defaults); })),
      weights(setup.choose_weights().weights) {}

}  // namespace lfakit::python
