#include "lfa/symbol/stencil_symbol.hpp"

#include "tests/common/testing.hpp"

namespace lfakit::testing {

TEST_CASE("a symbol on several harmonics at once equals that on each", "[lfa]") {
  using namespace detail;
  const Hierarchy hierarchy = make_hierarchy(gallery::stokes({.dimension = 3}), {}, 1);
  const Level& level = hierarchy.levels[0];
  const StencilSymbol symbol(level.stencil, level);
  const int n = level.layout.size();
  std::vector<Real3> harmonics;
  const auto compare = [&] {
    const Blocks fast = symbol.on(harmonics, {});
    double error = 0;
    for (int k = 0; k < fast.count(); ++k) {
      const auto plain = symbol.at(harmonics[k]);
      for (int place = 0; place < n * n; ++place) {
        const int row = 2 * (k * n + place / n);
        const int column = 2 * (place % n);
        error += std::abs(Complex(fast[row][column], fast[row + 1][column]) - plain[place]);
      }
    }
    CHECK(error < 1e-13 * fast.norm());
  };
  for (int count = 1; count <= 7; ++count) {  // whole registers, and parts of one
    harmonics.push_back({0.4 * count, -1.0, 0.1 * count * count});
    compare();
    with_narrower_kernels(compare);
  }
}

}  // namespace lfakit::testing
