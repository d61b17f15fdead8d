// Ctrl-C, and the line of progress.
#pragma once

#include <condition_variable>
#include <mutex>
#include <optional>
#include <string>
#include <thread>
#include "apps/command.hpp"
#include "support/stopwatch.hpp"

namespace lfakit::app {

/// One for the whole program. Ctrl-C asks the work to stop, and ends the program if that takes
/// nearly two seconds. On a terminal, work that lasts shows its latest step and its time; on a
/// pipe, only work that may take over a minute says so.
class Terminal {
 public:
  Terminal();
  ~Terminal();
  Terminal(const Terminal&) = delete;
  Terminal& operator=(const Terminal&) = delete;

  [[nodiscard]] Environment environment();

 private:
  void watch();
  void log_long_work();
  void set_line(const std::string& line);

  bool is_visible_;
  detail::Stopwatch clock_;
  std::mutex mutex_;
  std::condition_variable ending_;
  bool has_ended_ = false;
  std::string line_ = "working";  // empty once the answer is being printed
  bool is_drawn_ = false;
  std::optional<double> last_notice_;  // on a pipe, in seconds
  std::thread watcher_;
};

}  // namespace lfakit::app
