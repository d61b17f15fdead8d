#include "support/linalg/hessenberg.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "support/random.hpp"

namespace lfakit::detail {
namespace {

/// H = Q H Q within rows and columns first to last, where the Householder reflection Q acts on the
/// `Size` rows from k on and maps x to a multiple of e_k.
template <int Size>
void reflect(Blocks& h, int first, int last, int k, std::array<double, 3> x) {
  const double rest = x[1] * x[1] + x[2] * x[2];
  if (rest < std::numeric_limits<double>::min()) return;
  const double image = -std::copysign(std::sqrt(x[0] * x[0] + rest), x[0]);
  const double tau = (image - x[0]) / image;
  const double v1 = x[1] / (x[0] - image);
  const double v2 = x[2] / (x[0] - image);
  const auto apply = [&](double* entry, std::ptrdiff_t step) {  // Q = I - tau v v^T, v0 = 1
    double projection = entry[0] + v1 * entry[step];
    if constexpr (Size == 3) projection += v2 * entry[2 * step];
    projection *= tau;
    entry[0] -= projection;
    entry[step] -= projection * v1;
    if constexpr (Size == 3) entry[2 * step] -= projection * v2;
  };
  for (int i = 0; k > first && i < Size; ++i) h[k + i][k - 1] = i == 0 ? image : 0;
  for (int j = k; j <= last; ++j) apply(h[k] + j, h.stride());
  for (int i = first; i <= std::min(k + 3, last); ++i) apply(h[i] + k, 1);
}

/// Francis's QR step, shifted by both eigenvalues of the last 2 x 2 block.
void francis_step(Blocks& h, int first, int last) {
  const double a = h[last - 1][last - 1] - h[first][first];
  const double d = h[last][last] - h[first][first];
  const double below = h[first + 1][first];
  // The first column of (H - s1)(H - s2), divided by `below`.
  std::array x{(a * d - h[last - 1][last] * h[last][last - 1]) / below + h[first][first + 1],
               h[first + 1][first + 1] - h[first][first] - a - d, h[first + 2][first + 1]};
  for (int k = first; k + 1 < last; ++k) {
    reflect<3>(h, first, last, k, x);
    x = {h[k + 1][k], h[k + 2][k], k + 3 <= last ? h[k + 3][k] : 0};
  }
  reflect<2>(h, first, last, last - 1, x);
}

/// The first row of the unreduced block (no negligible subdiagonal entry) that ends at `last`.
int unreduced_from(const Blocks& h, int last) {
  constexpr double rounding = std::numeric_limits<double>::epsilon();
  int row = last;
  while (row > 0 && std::abs(h[row][row - 1]) > rounding * (std::abs(h[row - 1][row - 1]) +
                                                            std::abs(h[row][row]) + rounding))
    --row;
  return row;
}

}  // namespace

std::optional<std::vector<Complex>> francis_eigenvalues(Blocks h) {
  constexpr int most_steps = 30;  // between deflations; two or three are usual
  std::vector<Complex> values;
  values.reserve(h.rows());
  for (int last = h.rows() - 1, steps = 0; last >= 0;) {
    const int first = unreduced_from(h, last);
    if (first > 0) h[first][first - 1] = 0;
    if (last - first > 1) {
      if (++steps > most_steps) return {};
      francis_step(h, first, last);
      continue;
    }
    if (first == last) {
      values.emplace_back(h[last][last]);
    } else {
      const double half = (h[first][first] - h[last][last]) / 2;
      const double square = half * half + h[last][first] * h[first][last];
      const Complex root = square < 0 ? Complex(0, std::sqrt(-square)) : std::sqrt(square);
      values.insert(values.end(), {h[last][last] + half + root, h[last][last] + half - root});
    }
    last = first - 1;
    steps = 0;
  }
  return values;
}

std::vector<Complex> hessenberg_eigenvector(const Blocks& h, Complex value) {
  const int m = h.rows();
  const double scale = 1 / std::max(h.norm(), 1e-300);
  std::vector<Complex> u(static_cast<std::size_t>(m) * m);
  for (int i = 0; i < m; ++i) {
    for (int j = std::max(i - 1, 0); j < m; ++j) u[i * m + j] = scale * h[i][j];
    u[i * m + i] -= scale * value;
  }
  // A random start, since e_1 has no component along a second copy of a multiple eigenvalue.
  std::vector<Complex> x(m);
  Random random(0);
  for (Complex& entry : x) entry = random.uniform(1, 2);
  for (int k = 0; k < m; ++k) {
    Complex* row = &u[k * m];
    Complex* next = row + m;
    if (k + 1 < m && std::norm(next[k]) > std::norm(row[k])) {
      std::swap_ranges(row + k, next, next + k);
      std::swap(x[k], x[k + 1]);
    }
    if (std::norm(row[k]) < 1e-60) row[k] = 1e-30;
    row[k] = std::conj(row[k]) / std::norm(row[k]);
    if (k + 1 == m) break;
    const Complex factor = next[k] * row[k];
    for (int j = k + 1; j < m; ++j) next[j] -= factor * row[j];
    x[k + 1] -= factor * x[k];
  }
  double squares = 0;
  for (int i = m - 1; i >= 0; --i) {
    for (int j = i + 1; j < m; ++j) x[i] -= u[i * m + j] * x[j];
    x[i] *= u[i * m + i];
    squares += std::norm(x[i]);
  }
  for (Complex& entry : x) entry /= std::sqrt(squares);
  return x;
}

}  // namespace lfakit::detail
