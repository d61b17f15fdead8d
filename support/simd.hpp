// Vector instructions chosen at run time, so that one binary runs on any processor.
//
// A kernel is a struct with `template <class Pack> LFAKIT_INLINE static run(...)`. `dispatch`
// compiles it with two lanes for any processor, and with four for AVX2 and FMA. One that has
// `gains_from_avx512(...)` also gets eight, for the arguments where that is true.
#pragma once

#include <atomic>
#include <cstring>

#define LFAKIT_INLINE [[gnu::always_inline]] inline

namespace lfakit::detail {

using Pack2 = double __attribute__((vector_size(16)));
using Pack4 = double __attribute__((vector_size(32)));
using Pack8 = double __attribute__((vector_size(64)));

template <class Number, int Lanes>
struct PackType {
  // NOLINTNEXTLINE(modernize-use-using): GCC drops the attribute from an alias
  typedef Number Type __attribute__((vector_size(Lanes * sizeof(Number))));
};
template <class Number, int Lanes>
using PackWith = typename PackType<Number, Lanes>::Type;
/// A register of the same size, for another kind of number.
template <class Number, class Pack>
using PackOf = PackWith<Number, sizeof(Pack) / sizeof(Number)>;

template <class Pack>
inline constexpr int lanes = sizeof(Pack) / sizeof(Pack{}[0]);

// Packs travel by reference: by value, their calling convention depends on the instruction set.
template <class Pack, class Number>
LFAKIT_INLINE void load(Pack& pack, const Number* from) {
  std::memcpy(&pack, from, sizeof(Pack));
}

template <class Pack, class Number>
LFAKIT_INLINE void store(Number* to, const Pack& pack) {
  std::memcpy(to, &pack, sizeof(Pack));
}

template <class Pack>
LFAKIT_INLINE auto sum_of_lanes(const Pack& pack) {
  if constexpr (lanes<Pack> == 8) {
    const auto half = __builtin_shufflevector(pack, pack, 0, 1, 2, 3) +
                      __builtin_shufflevector(pack, pack, 4, 5, 6, 7);
    return sum_of_lanes(half);
  } else if constexpr (lanes<Pack> == 4) {
    return (pack[0] + pack[2]) + (pack[1] + pack[3]);
  } else {
    return pack[0] + pack[1];
  }
}

/// One lane of `sums` for each pack of doubles.
template <class Pack>
LFAKIT_INLINE void sums_of_lanes(Pack4& sums, const Pack (&packs)[4]) {
  if constexpr (lanes<Pack> == 4) {
    const Pack first = __builtin_shufflevector(packs[0], packs[1], 0, 4, 2, 6) +
                       __builtin_shufflevector(packs[0], packs[1], 1, 5, 3, 7);
    const Pack second = __builtin_shufflevector(packs[2], packs[3], 0, 4, 2, 6) +
                        __builtin_shufflevector(packs[2], packs[3], 1, 5, 3, 7);
    sums = __builtin_shufflevector(first, second, 0, 1, 6, 7) +
           __builtin_shufflevector(first, second, 2, 3, 4, 5);
  } else {
    sums = Pack4{sum_of_lanes(packs[0]), sum_of_lanes(packs[1]), sum_of_lanes(packs[2]),
                 sum_of_lanes(packs[3])};
  }
}

/// In doubles. The tests lower it, to run the kernels of other processors.
inline std::atomic<int> most_lanes = 8;

#if defined(__x86_64__)
template <class Kernel, class... Args>
__attribute__((target("avx2,fma"))) auto run_with_avx2(const Args&... args) {
  return Kernel::template run<Pack4>(args...);
}

template <class Kernel, class... Args>
__attribute__((target("avx512f,avx512vl,fma"))) auto run_with_avx512(const Args&... args) {
  return Kernel::template run<Pack8>(args...);
}
#endif

template <class Kernel, class... Args>
auto dispatch(const Args&... args) {
#if defined(__x86_64__)
  const int most = most_lanes.load(std::memory_order_relaxed);
  if constexpr (requires { Kernel::gains_from_avx512(args...); }) {
    if (most >= 8 && __builtin_cpu_supports("avx512vl") && Kernel::gains_from_avx512(args...))
      return run_with_avx512<Kernel>(args...);
  }
  if (most >= 4 && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
    return run_with_avx2<Kernel>(args...);
#endif
  return Kernel::template run<Pack2>(args...);
}

}  // namespace lfakit::detail
