#include "apps/terminal.hpp"

#include <fmt/format.h>
#include <unistd.h>
#include <atomic>
#include <csignal>
#include <cstdio>
#include <optional>
#include <utility>
#include "support/files.hpp"
#include "support/progress.hpp"

namespace lfakit::app {
namespace {

std::atomic<bool> interrupted = false;

constexpr const char* erase_line = "\r\033[K";

}  // namespace

Terminal::Terminal() : is_visible_(isatty(STDERR_FILENO) != 0), watcher_([this] { watch(); }) {
  struct sigaction action {};
  action.sa_handler = [](int) { interrupted = true; };
  action.sa_flags = SA_RESETHAND;  // a second Ctrl-C ends the program at once
  sigaction(SIGINT, &action, nullptr);
}

Terminal::~Terminal() {
  {
    const std::lock_guard lock(mutex_);
    has_ended_ = true;
  }
  ending_.notify_one();
  watcher_.join();
}

Environment Terminal::environment() {
  Environment result{.stop = [] { return interrupted.load(); }};
  result.progress = [this](const std::string& line) { set_line(line); };
  return result;
}

void Terminal::set_line(const std::string& line) {
  const std::lock_guard lock(mutex_);
  line_ = line;
  if (line.empty() && std::exchange(is_drawn_, false)) std::fputs(erase_line, stderr);
}

void Terminal::log_long_work() {
  constexpr double first_notice = 10;  // seconds
  constexpr double interval = 300;
  const double now = clock_.seconds();
  if (last_notice_ ? now < *last_notice_ + interval
                   : now < first_notice && !detail::announces_long_work(line_))
    return;
  const char* state = last_notice_ ? "still running" : "this may take over a minute";
  std::fputs(fmt::format("lfakit: {}: {} ({:.0f} s)\n", state, line_, now).c_str(), stderr);
  last_notice_ = now;
}

void Terminal::watch() {
  constexpr double patience = 1.7;  // seconds; a search takes one of them to evaluate its best
  constexpr double quiet_time = 0.5;
  std::optional<detail::Stopwatch> since_interrupt;
  std::unique_lock lock(mutex_);
  while (!ending_.wait_for(lock, std::chrono::milliseconds(100), [&] { return has_ended_; })) {
    if (interrupted && !since_interrupt) since_interrupt.emplace();
    if (since_interrupt && since_interrupt->seconds() > patience) {
      detail::remove_drafts();
      std::fputs(fmt::format("{}lfakit: interrupted\n", is_drawn_ ? erase_line : "").c_str(),
                 stderr);
      _exit(130);
    }
    if (line_.empty() || clock_.seconds() < quiet_time) continue;
    if (!is_visible_) {
      log_long_work();
      continue;
    }
    std::fputs(fmt::format("{}{} ({:.0f} s)", erase_line, line_, clock_.seconds()).c_str(), stderr);
    is_drawn_ = true;
  }
}

}  // namespace lfakit::app
