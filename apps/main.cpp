#include <unistd.h>

#include <atomic>
#include <csignal>
#include <iostream>

#include "apps/program.hpp"

namespace {

std::atomic<bool> interrupted = false;

/// The first Ctrl-C asks the work to stop; a second one ends the program.
void catch_interrupt() {
  struct sigaction action {};
  action.sa_handler = [](int) { interrupted = true; };
  action.sa_flags = SA_RESETHAND;
  sigaction(SIGINT, &action, nullptr);
}

}  // namespace

int main(int argc, char** argv) {
  catch_interrupt();
  std::signal(SIGXFSZ, SIG_IGN);  // a full quota is then a write error, and the draft is removed
  lfakit::app::Environment environment{.stop = [] { return interrupted.load(); }};
  if (isatty(STDERR_FILENO) != 0) {
    environment.progress = [](const std::string& line) {
      std::cerr << "\r\033[K" << line << std::flush;
    };
  }
  return lfakit::app::run_program({argv + 1, argv + argc}, std::cout, std::cerr, environment);
}
