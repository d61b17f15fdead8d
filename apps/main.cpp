#include <csignal>
#include <iostream>

#include "apps/program.hpp"
#include "apps/terminal.hpp"

int main(int argc, char** argv) {
  std::signal(SIGXFSZ, SIG_IGN);  // a full quota is then a write error, and the draft is removed
  lfakit::app::Terminal terminal;
  return lfakit::app::run_program({argv + 1, argv + argc}, std::cout, std::cerr,
                                  terminal.environment());
}
