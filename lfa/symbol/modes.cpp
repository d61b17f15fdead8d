#include "lfa/symbol/modes.hpp"

#include <algorithm>
#include <numeric>

namespace lfakit::detail {

const RitzPair& matching_pair(const std::vector<RitzPair>& left, const RitzPair& right) {
  return *std::min_element(left.begin(), left.end(), [&](const RitzPair& a, const RitzPair& b) {
    return std::norm(a.value - right.value) < std::norm(b.value - right.value);
  });
}

Mode make_mode(double modulus, std::vector<Complex> right, std::vector<Complex> left) {
  constexpr double defective = 1e-12;
  const Complex overlap = std::inner_product(left.begin(), left.end(), right.begin(), Complex());
  const Complex factor = std::abs(overlap) > defective ? 1.0 / overlap : 0;
  for (Complex& entry : left) entry *= factor;
  return {modulus, std::move(right), std::move(left)};
}

Blocks right_columns(const std::vector<Mode>& modes) {
  Blocks columns(1, static_cast<int>(modes.front().right.size()),
                 2 * static_cast<int>(modes.size()));
  for (int i = 0; i < columns.height(); ++i) {
    for (std::size_t k = 0; k < modes.size(); ++k) {
      columns[i][2 * k] = modes[k].right[i].real();
      columns[i][2 * k + 1] = modes[k].right[i].imag();
    }
  }
  return columns;
}

Blocks left_columns(const std::vector<Mode>& modes, const Blocks& image) {
  Blocks columns(1, image.height(), image.columns());
  for (std::size_t k = 0; k < modes.size(); ++k) {
    const std::vector<Complex>& left = modes[k].left;
    Complex value = 0;
    for (int i = 0; i < image.height(); ++i)
      value += left[i] * Complex(image[i][2 * k], image[i][2 * k + 1]);
    const Complex turn = value == 0.0 ? 0 : std::conj(value) / std::abs(value);
    for (int i = 0; i < image.height(); ++i) {
      columns[i][2 * k] = (turn * left[i]).real();
      columns[i][2 * k + 1] = -(turn * left[i]).imag();
    }
  }
  return columns;
}

}  // namespace lfakit::detail
