// Calls from Python into the library, and back.
#pragma once

#include <exception>
#include <optional>

#include "apps/command.hpp"
#include "python/arrays.hpp"

namespace lfakit::python {

using Threads = std::optional<int>;

Threads threads_of(const app::Arguments& arguments);

/// Runs `work` without the GIL. Ctrl-C stops it, and is raised here.
void run_released(Threads threads, const std::function<void()>& work);

template <class Work>
auto released(Threads threads, const Work& work) {
  std::optional<decltype(work())> result;
  run_released(threads, [&] { result.emplace(work()); });
  return *std::move(result);
}

/// A Python function that any thread may call, copy or drop.
class Callback {
 public:
  explicit Callback(py::function function)
      : function_(new py::function(std::move(function)), [](py::function* own) {
          const py::gil_scoped_acquire gil;
          delete own;
        }) {}

  template <class Result, class... Args>
  [[nodiscard]] Result call(const Args&... args) const {
    const py::gil_scoped_acquire gil;
    return (*function_)(args...).template cast<Result>();
  }

 private:
  std::shared_ptr<py::function> function_;
};

/// The model, the cycle and the weights of a call that is no command.
struct Request {
  Request(const app::Arguments& arguments, const Words& own_flags,
          const app::SetupDefaults& defaults = {});

  Threads threads;
  app::Setup setup;
  Weights weights;
};

void bind_commands(py::module_& module);
void bind_multigrid(py::module_& module);
void bind_symbols(py::module_& module);

}  // namespace lfakit::python
