#include "solvers/krylov/batch_decay.hpp"

#include <array>
#include <cmath>

#include "support/parallel.hpp"
#include "support/simd.hpp"

namespace lfakit::detail {
namespace {

using Batch = PackWith<float, batch_size>;
using Members = std::array<double, batch_size>;

/// sum_i x_i y_i for each member of the batch, where y is `weights`, or x if `weights` is null.
struct MemberDots {
  template <class Doubles>
  LFAKIT_INLINE static Members run(const Vector* x, const double* weights) {
    constexpr std::size_t terms_per_float_sum = 64;  // terms summed in single precision at a time
    const std::size_t size = x->size() / batch_size;
    Members sums{};
    for (std::size_t first = 0; first < size; first += terms_per_float_sum) {
      Batch sum{};
      for (std::size_t i = first; i < std::min(first + terms_per_float_sum, size); ++i) {
        Batch entry;
        load(entry, x->data<float>() + batch_size * i);
        sum += weights == nullptr ? entry * entry : static_cast<float>(weights[i]) * entry;
      }
      for (int member = 0; member < batch_size; ++member) sums[member] += sum[member];
    }
    return sums;
  }
};

/// For each member of the batch, x -= factor * `direction`, or x *= factor if `direction` is null.
struct CombineMembers {
  template <class Doubles>
  LFAKIT_INLINE static void run(Vector* x, const Members& factors, const double* direction) {
    Batch packed_factors;
    for (int member = 0; member < batch_size; ++member)
      packed_factors[member] = static_cast<float>(factors[member]);
    auto* entries = x->data<float>();
    for (std::size_t i = 0, size = x->size() / batch_size; i < size; ++i, entries += batch_size) {
      Batch entry;
      load(entry, entries);
      store(entries, direction == nullptr
                         ? packed_factors * entry
                         : entry - static_cast<float>(direction[i]) * packed_factors);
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
  // True error = scale * x, so that x keeps a moderate size.
  std::vector<double> scales(starts.size(), 1);
  for (;;) {
    throw_if_stopped();
    for (const Vector& null : cycle.levels().null_space())
      dispatch<CombineMembers>(&x, dispatch<MemberDots>(&x, null.data()), null.data());
    const Members squares = dispatch<MemberDots>(&cycle.begin_cycle(x), nullptr);
    Members factors{};  // a member that has finished is set to zero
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
