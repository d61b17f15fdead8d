#include <cstdio>
#include <lfakit/lfakit.hpp>

int main() {
  try {
    const auto model = lfakit::gallery::stokes();
    const lfakit::Cycle cycle{.relaxation = lfakit::Vanka{}, .pre = 1, .post = 1, .gamma = 2};
    std::printf("published weights: predicted %.3f\n", lfakit::analyze(model, cycle, {}).factor);

    const auto best = lfakit::optimize(model, cycle, {.check = false});
    const auto measured = lfakit::measure(model, cycle, best.weights, {.cells = 16, .runs = 10});
    std::printf("optimized weights: predicted %.3f, measured %.3f\n", best.factor, measured.factor);
  } catch (const lfakit::Error& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
  }
}
