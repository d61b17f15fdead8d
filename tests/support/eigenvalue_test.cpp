// Eigenvalues and eigenvectors of small matrices.
#include <numbers>
#include <numeric>
#include "reference/plain_eigenvector.hpp"
#include "support/linalg/arnoldi.hpp"
#include "support/linalg/hessenberg.hpp"
#include "tests/common/testing.hpp"

namespace lfakit::testing {

TEST_CASE("the Hessenberg eigenvector is the one that a dense factorization gives", "[support]") {
  for (const int size : {2, 9, 40}) {
    const detail::Blocks matrix = reference::random_hessenberg(size);
    const detail::Complex value = detail::hessenberg_eigenvalues(matrix).front();
    const auto fast = detail::hessenberg_eigenvector(matrix, value);
    const auto plain = reference::plain_eigenvector(matrix, value);
    detail::Complex overlap = 0;
    for (int i = 0; i < size; ++i) overlap += std::conj(fast[i]) * plain[i];
    CHECK_THAT(std::abs(overlap), near(1, 1e-9));
  }
}

TEST_CASE("the Hessenberg eigenvalues are those of Eigen's Schur form", "[support]") {
  for (int size = 1; size <= 24; ++size) {
    const detail::Blocks random = reference::random_hessenberg(size);
    detail::Blocks graded = random;        // as Arnoldi's are on a power
    detail::Blocks cyclic(1, size, size);  // on which plain shifts stall
    for (int i = 0; i < size; ++i) {
      for (int j = 0; j < size; ++j) graded[i][j] *= std::pow(0.3, i + j);
      cyclic[(i + 1) % size][i] = 1;
    }
    CHECK(detail::francis_eigenvalues((1 / random.norm()) * random));
    for (const detail::Blocks& matrix : {random, graded, cyclic}) {
      const auto fast = detail::hessenberg_eigenvalues(matrix);
      REQUIRE(std::ssize(fast) == size);
      for (const detail::Complex plain : detail::eigenvalues(matrix))
        CHECK(std::any_of(fast.begin(), fast.end(),
                          [&](detail::Complex value) { return std::abs(value - plain) < 1e-9; }));
    }
  }
}

TEST_CASE("eigenvalues are found where they all come in equal pairs", "[support]") {
  // The real form of a complex matrix: a cyclic shift times a phase, whose eigenvalues have
  // modulus 1.
  for (int size = 1; size <= 8; ++size) {
    for (int eighth = 0; eighth < 8; ++eighth) {
      const detail::Complex phase = std::polar(1.0, std::numbers::pi * eighth / 4);
      detail::Blocks matrix(1, 2 * size, 2 * size);
      for (int i = 0; i < size; ++i) {
        const int j = (i + 1) % size;
        matrix[2 * i][2 * j] = matrix[2 * i + 1][2 * j + 1] = phase.real();
        matrix[2 * i + 1][2 * j] = phase.imag();
        matrix[2 * i][2 * j + 1] = -phase.imag();
      }
      const auto values = detail::eigenvalues(matrix);
      REQUIRE(std::ssize(values) == 2 * size);
      for (const detail::Complex value : values)
        CHECK(std::abs(std::pow(value / phase, size) - 1.0) *
                  std::abs(std::pow(value * phase, size) - 1.0) <
              1e-10);
    }
  }
}

TEST_CASE("a recycled array holds all its values, and starts on a cache line", "[support]") {
  for (std::size_t size = 1; size < 200'000; size += 1 + size / 9) {
    detail::RecycledArray array(size);
    std::iota(array.data(), array.data() + size, 0.0);
    const detail::RecycledArray copy = array;
    array = {};
    CHECK(copy.data()[size - 1] == static_cast<double>(size - 1));
    CHECK(reinterpret_cast<std::uintptr_t>(copy.data()) % 64 == 0);
  }
}

TEST_CASE("Arnoldi does not stop at an isolated eigenvalue just inside a cluster", "[support]") {
  constexpr std::size_t size = 400;
  const auto map = [](const double* in, double* out) {
    out[0] = -0.995 * in[0];
    for (std::size_t i = 1; i < size; ++i) out[i] = static_cast<double>(i) / (size - 1) * in[i];
  };
  for (std::uint64_t seed = 0; seed < 10; ++seed) {
    const auto result = detail::arnoldi(size, map, {.tolerance = 1e-6, .seed = seed});
    CHECK_THAT(result.pairs.front().value.real(), near(1, 1e-6));
  }
}

}  // namespace lfakit::testing
