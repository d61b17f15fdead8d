// Cancels work that never polls for a stop request, such as a library's factorization.
#pragma once

#include <atomic>
#include <chrono>
#include <future>
#include <memory>
#include <thread>
#include <utility>

#include "support/parallel.hpp"

namespace lfakit::detail {

/// Returns work(), which runs on a separate thread and must own all the data that it reads. If the
/// caller is stopped, this throws at once, and the thread runs on to its next `throw_if_stopped`.
template <class Work>
auto run_abandonable(Work work) {
  constexpr std::chrono::milliseconds between_polls(20);  // too short for anyone to notice
  throw_if_stopped();
  const auto abandoned = std::make_shared<std::atomic<bool>>(false);
  std::packaged_task<decltype(work())()> task([moved_work = std::move(work), abandoned]() mutable {
    const StopScope scope([&] { return abandoned->load(); });
    return moved_work();
  });
  auto result = task.get_future();
  std::thread thread(std::move(task));
  try {
    while (result.wait_for(between_polls) != std::future_status::ready) throw_if_stopped();
  } catch (...) {
    *abandoned = true;
    thread.detach();
    throw;
  }
  thread.join();
  return result.get();
}

}  // namespace lfakit::detail
