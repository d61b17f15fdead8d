#include <fmt/format.h>

#include <cstdio>
#include <string>

#include "bench/bench.hpp"
#include "support/parallel.hpp"
#include "support/text.hpp"

int main(int argc, char** argv) try {
  using namespace lfakit;
  // `analysis` reads the process's peak memory, and so does `scale`, which needs the most.
  const std::vector<std::pair<std::string, void (*)()>> parts{
      {"analysis", bench::analysis},   {"sweep", bench::sweeps},
      {"optimize", bench::optimizer},  {"kernels", bench::kernels},
      {"scale", bench::scale},         {"solver", bench::solver},
      {"tune", bench::tuning},         {"seeds", bench::seeds},
      {"walls", bench::walls},         {"wall-optima", bench::wall_optima},
      {"random", bench::random_cases}, {"eigenvectors", bench::eigenvectors},
      {"descents", bench::descents}};
  const auto names = detail::keys_of(parts);
  const std::vector<std::string> chosen(argv + 1, argv + argc);
  for (const std::string& name : chosen) {
    if (std::count(names.begin(), names.end(), name) == 0)
      throw InputError(detail::unknown_choice("benchmark", name, names));
  }
  std::setvbuf(stdout, nullptr, _IOLBF, 0);
  for (const auto& [name, run] : parts) {
    if (!chosen.empty() && std::count(chosen.begin(), chosen.end(), name) == 0) continue;
    fmt::print("\n== {}, with {} threads\n", name, detail::available_threads());
    run();
  }
} catch (const std::exception& error) {
  std::fprintf(stderr, "lfakit-bench: %s\n", error.what());
  return 2;
}
