// The products of small blocks, against three loops.
#include <algorithm>

#include "support/linalg/kernels.hpp"
#include "support/linalg/quad.hpp"
#include "support/random.hpp"
#include "tests/common/testing.hpp"

namespace lfakit::testing {

TEST_CASE("products of blocks are right at every width, also in place", "[support]") {
  constexpr int count = 2;
  constexpr int inner = 5;
  detail::Random random(1);
  const auto random_entries = [&](int size) {
    std::vector<double> entries(size);
    for (double& entry : entries) entry = random.uniform(-1, 1);
    return entries;
  };
  const auto largest_error = [&](int rows, int width) {
    const auto a = random_entries(count * rows * inner);
    const auto b = random_entries(count * inner * width);
    const auto base = random_entries(count * rows * width);
    auto c = base;
    detail::multiply_blocks(
        {count, rows, inner, width, a.data(), inner, b.data(), c.data(), 0.3, c.data()});
    double error = 0;
    for (int i = 0; i < count * rows; ++i) {
      for (int j = 0; j < width; ++j) {
        double sum = 0;
        for (int k = 0; k < inner; ++k)
          sum += a[i * inner + k] * b[(i / rows * inner + k) * width + j];
        error = std::max(error, std::abs(base[i * width + j] + 0.3 * sum - c[i * width + j]));
      }
    }
    return error;
  };
  const auto check = [&] {
    for (const int rows : {1, 6, 9, 11}) {
      for (int width = 1; width <= 88; width += width == 1 ? 3 : 4) {
        CAPTURE(rows, width);
        CHECK(largest_error(rows, width) < 1e-14);
      }
    }
  };
  check();
  with_narrower_kernels(check);
}

TEST_CASE("extended precision has over 30 digits", "[support]") {
  using detail::Quad;
  const auto size = [](Quad x) { return std::abs(static_cast<double>(x)); };
  const Quad nearly_one = Quad{1} + 0x1p-50;
  CHECK(nearly_one * nearly_one - 1 - 0x1p-49 == Quad{0x1p-100});
  CHECK(size(Quad{1} / 3 - 1.0 / 3) > 1e-17);
  CHECK(size(Quad{1} / 3 * 3 - 1) < 1e-31);
  const detail::QuadComplex twelfth = detail::unit_phase(0, 1, 12);
  CHECK(size(twelfth.imag - 0.5) < 1e-31);
  CHECK(size(twelfth.real * twelfth.real - 0.75) < 1e-31);
}

}  // namespace lfakit::testing
