// The power method is a fast path, and Eigen's eigenvalues the plain one.
#include "lfa/symbol/spectrum.hpp"

#include "support/linalg/dense.hpp"
#include "support/random.hpp"
#include "tests/common/testing.hpp"

namespace lfakit::testing {
namespace {

using namespace detail;

Blocks random_blocks(int count, int rows, int columns, Random& random) {
  Blocks result(count, rows, columns);
  for (int i = 0; i < result.height(); ++i)
    std::generate_n(result[i], columns, [&] { return random.uniform(-1, 1); });
  return result;
}

Blocks mirrored(const Blocks& matrix, Random& random) {
  const int size = matrix.rows();
  const Blocks normal = random_blocks(1, size, 1, random);
  const Blocks mirror =
      Blocks::identity(1, size) - 2 / std::pow(normal.norm(), 2) * (normal * transposed(normal));
  return mirror * matrix * mirror;
}

/// A full matrix, not normal, with these eigenvalues and their conjugates. The rest are under 0.3.
Blocks with_eigenvalues(const std::vector<Complex>& leading, int size, Random& random) {
  Blocks triangle(1, size, size);
  for (int i = 0; i < size; ++i) {
    triangle[i][i] = random.uniform(-0.3, 0.3);
    for (int j = i + 2; j < size; ++j) triangle[i][j] = random.uniform(-0.1, 0.1);
  }
  int i = 0;
  for (const Complex value : leading) {
    triangle[i][i] = value.real();
    if (value.imag() != 0) {
      triangle[i][i + 1] = value.imag();
      triangle[i + 1][i] = -value.imag();
      ++i;
      triangle[i][i] = value.real();
    }
    ++i;
  }
  return mirrored(triangle, random);
}

void check_radius(const Blocks& matrix, double radius) {
  CHECK_THAT(spectral_radius(matrix) / radius, near(1, 1e-8));
  CHECK_THAT(spectral_radius(matrix, 0.999 * radius) / radius, near(1, 1e-8));
  for (const double floor : {1.001 * radius, 1.2 * radius, 5 * radius})
    CHECK(spectral_radius(matrix, floor) < floor);
}

TEST_CASE("the radius of a random matrix is its largest eigenvalue's", "[lfa]") {
  Random random(1);
  const auto check = [&] {
    for (const int size : {2, 9, 10, 13, 24, 36, 50, 72}) {
      for (const double scale : {1e-30, 1.0, 1e30}) {
        CAPTURE(size, scale);
        const Blocks matrix = random_blocks(1, size, size, random);
        check_radius(scale * matrix, scale * std::abs(eigenvalues(matrix).front()));
      }
    }
  };
  check();
  with_narrower_kernels(check);
}

TEST_CASE("the radius of a matrix far from normal is not that of its rounded powers", "[lfa]") {
  Random random(1);
  for (const int size : {12, 16, 36}) {
    for (const double coupling : {1e4, 1e6, 1e7}) {
      CAPTURE(size, coupling);
      Blocks triangle = 0.3 * Blocks::identity(1, size);
      triangle[0][0] = 0.9;
      triangle[1][2] = coupling;
      const Blocks matrix = mirrored(triangle, random);
      CHECK_THAT(spectral_radius(matrix), near(0.9, 1e-6));
      CHECK_THAT(leading_spectrum(matrix, 0.8).radius, near(0.9, 1e-6));
    }
  }
}

TEST_CASE("the radius is found among leading eigenvalues of nearly one modulus", "[lfa]") {
  Random random(2);
  const std::vector<std::vector<Complex>> cases{
      {0.8},
      {0.8, -0.8},
      {0.8, 0.8, 0.8},
      {0.79999, -0.8},
      {std::polar(0.8, 1.0)},
      {std::polar(0.8, 1e-3), 0.7999},
      {std::polar(0.799, 0.5), std::polar(0.8, 2.0), 0.7995, -0.798}};
  for (const auto& leading : cases) {
    CAPTURE(leading);
    for (const int size : {12, 36}) check_radius(with_eigenvalues(leading, size, random), 0.8);
  }
}

TEST_CASE("a nilpotent matrix has the radius zero", "[lfa]") {
  Blocks shift(1, 20, 20);
  CHECK(spectral_radius(shift) == 0);
  for (int i = 1; i < 20; ++i) shift[i - 1][i] = 1;
  CHECK(spectral_radius(shift) == 0);
}

TEST_CASE("a product of unequal blocks is that of their full matrices", "[lfa]") {
  Random random(3);
  for (const int count : {1, 3}) {
    const Blocks wide = random_blocks(count, 5, 12, random);
    const Blocks narrow = random_blocks(4 * count, 3, 7, random);
    CHECK((dense_product(wide, narrow) - wide.dense() * narrow.dense()).norm() < 1e-13);
  }
}

}  // namespace
}  // namespace lfakit::testing
