// Vector instructions chosen at run time, so that one binary runs on any processor.
//
// A kernel is a struct with `template <class Pack> LFAKIT_INLINE static run(...)`. `dispatch`
// compiles it with two lanes for any processor, and with four for AVX2 and FMA. A kernel that has
// `gains_from_avx512(...)` also gets eight, for the arguments where that function returns true.
#pragma once

#include <atomic>
#include <cstdint>
#include <cstring>
#include <type_traits>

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

// Packs are passed by reference: by value, their calling convention depends on the instruction set.
template <class Pack, class Number>
LFAKIT_INLINE void load(Pack& pack, const Number* from) {
  std::memcpy(&pack, from, sizeof(Pack));
}

template <class Pack, class Number>
LFAKIT_INLINE void store(Number* to, const Pack& pack) {
  std::memcpy(to, &pack, sizeof(Pack));
}

/// out = these lanes of a and b, where the lanes of b are numbered after the lanes of a. `out` may
/// be `a`.
template <int... Lanes, class Pack>
LFAKIT_INLINE void shuffle(Pack& out, const Pack& a, const Pack& b) {
#ifdef __clang__
  out = __builtin_shufflevector(a, b, Lanes...);
#else
  using Index = std::conditional_t<sizeof(a[0]) == 8, std::int64_t, std::int32_t>;
  out = __builtin_shuffle(a, b, PackOf<Index, Pack>{Lanes...});
#endif
}

/// out = shuffle<First...>(a, b) + shuffle<First + Step...>(a, b)
template <int Step, int... First, class Pack>
LFAKIT_INLINE void add_lanes(Pack& out, const Pack& a, const Pack& b) {
  Pack second;
  shuffle<(First + Step)...>(second, a, b);
  shuffle<First...>(out, a, b);
  out += second;
}

template <class Pack>
LFAKIT_INLINE auto sum_of_lanes(const Pack& pack) {
  if constexpr (lanes<Pack> == 8) {
    return ((pack[0] + pack[4]) + (pack[2] + pack[6])) +
           ((pack[1] + pack[5]) + (pack[3] + pack[7]));
  } else if constexpr (lanes<Pack> == 4) {
    return (pack[0] + pack[2]) + (pack[1] + pack[3]);
  } else {
    return pack[0] + pack[1];
  }
}

/// sums[k] = the sum of the lanes of packs[k], for packs of doubles.
template <class Pack>
LFAKIT_INLINE void sums_of_lanes(Pack4& sums, const Pack (&packs)[4]) {
  if constexpr (lanes<Pack> == 4) {
    Pack first;
    Pack second;
    add_lanes<1, 0, 4, 2, 6>(first, packs[0], packs[1]);
    add_lanes<1, 0, 4, 2, 6>(second, packs[2], packs[3]);
    add_lanes<2, 0, 1, 4, 5>(sums, first, second);
  } else {
    sums = Pack4{sum_of_lanes(packs[0]), sum_of_lanes(packs[1]), sum_of_lanes(packs[2]),
                 sum_of_lanes(packs[3])};
  }
}

/// The widest pack to use, in doubles. The tests lower it, to run the kernels of other processors.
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
