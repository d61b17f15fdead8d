#include "solvers/krylov/batch_decay.hpp"

#include <array>
#include <cmath>

#include "support/parallel.hpp"
#include "support/simd.hpp"

namespace lfakit::detail {
namespace {

using Batch = PackWith<float, batch_size>;
using Members = std::array<double, batch_size>;

/// sum_i x_i y_i for each member, where y is `weights` or, without those, x itself.
struct MemberDots {
  template <class Doubles>
  LFAKIT_INLINE static Members run(const Vector* x, const double* weights) {
    constexpr std::size_t in_floats = 64;  // terms, before they join a double
    const std::size_t size = x->size() / batch_size;
    Members sums{};
    for (std::size_t first = 0; first < size; first += in_floats) {
      Batch sum{};
      for (std::size_t i = first; i < std::min(first + in_floats, size); ++i) {
        Batch entry;
        load(entry, x->data<float>() + batch_size * i);
        sum += weights == nullptr ? entry * entry : static_cast<float>(weights[i]) * entry;
      }
      for (int member = 0; member < batch_size; ++member) sums[member] += sum[member];
    }
    return sums;
  }
};

/// Each member loses its multiple of `direction` or, without one, is scaled by its factor.
struct CombineMembers {
  template <class Doubles>
  LFAKIT_INLINE static void run(Vector* x, const Members& factors, const double* direction) {
    Batch own;
    for (int member = 0; member < batch_size; ++member)
      own[member] = static_cast<float>(factors[member]);
    auto* entries = x->data<float>();
    for (std::size_t i = 0, size = x->size() / batch_size; i < size; ++i, entries += batch_size) {
      Batch entry;
      load(entry, entries);
      store(entries,
            direction == nullptr ? own * entry : entry - static_cast<float>(direction[i]) * own);
    }
  }
};

}  // namespace

std::vector<History> batch_decay(CycleRunner& cycle, std::span<const Vector> starts,
                                 std::span<const Stopping> stoppings) {
  Vector x = cycle.make_vector();
  for (std::size_t i = 0; i < starts.front().size(); ++i) {
    for (std::size_t member = 0; member < starts.size(); ++member)
      x.data<float>()[batch_size * i + member] = static_cast<float>(starts[member][i]);
  }
  std::vector<History> histories(starts.size());
  std::vector<bool> has_ended(starts.size());
  std::vector<double> scales(starts.size(), 1);  // of the errors, which themselves stay near 1
  for (;;) {
    throw_if_stopped();
    for (const Vector& null : cycle.levels().null_space())
      dispatch<CombineMembers>(&x, dispatch<MemberDots>(&x, null.data()), null.data());
    const Members squares = dispatch<MemberDots>(&cycle.begin_cycle(x), nullptr);
    Members factors{};  // one that has ended becomes zero
    for (std::size_t member = 0; member < starts.size(); ++member) {
      if (has_ended[member]) continue;
      const double norm = std::sqrt(squares[member]);
      has_ended[member] = histories[member].ends_with(scales[member] * norm, stoppings[member]);
      if (has_ended[member]) continue;
      factors[member] = histories[member].residuals.front() / norm;
      scales[member] /= factors[member];
    }
    if (factors == Members{}) return histories;
    cycle.finish_cycle(x);
    dispatch<CombineMembers>(&x, factors, nullptr);
  }
}

}  // namespace lfakit::detail
