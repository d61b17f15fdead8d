// The solver's inner loop. From the cache it loads each entry of `in` once for all rows of a
// bundle; from memory it moves 8 bytes of `in`, 8 of `base` and 8 of `out` per row.
#include "solvers/mesh/line_kernel.hpp"

#include <utility>

#include "support/simd.hpp"

namespace lfakit::detail {
namespace {

/// Where one run of tiles starts.
template <class Number>
struct RunStart {
  const Bundle& bundle;
  const Number* in;
  std::ptrdiff_t out;
};

/// A register holds neighbouring tiles, whose inputs are `InStep` apart.
template <class Number, class Pack, int Rows, int InStep>
struct AlongLine {
  static constexpr int most_packs = Rows == 1 ? 8 : 3;

  LFAKIT_INLINE static void gather(Pack& pack, const Number* from) {
    load(pack, from);
    if constexpr (InStep == 2) {
      Pack rest;
      load(rest, from + lanes<Pack> - 1);
      if constexpr (lanes<Pack> == 2) pack = __builtin_shufflevector(pack, rest, 0, 3);
      if constexpr (lanes<Pack> == 4) pack = __builtin_shufflevector(pack, rest, 0, 2, 5, 7);
      if constexpr (lanes<Pack> == 8)
        pack = __builtin_shufflevector(pack, rest, 0, 2, 4, 6, 9, 11, 13, 15);
    }
  }

  /// `Packs` registers. The last starts at `last`, and so may overlap the one before it; every load
  /// comes before the first store, which makes that harmless.
  template <int Packs>
  struct Stretch {
    const Number* in;
    const std::ptrdiff_t* offset;
    const Number* values;
    int last;
    Pack sums[Rows][Packs] = {};

    [[nodiscard]] LFAKIT_INLINE int start(int j) const {
      return j + 1 < Packs ? j * lanes<Pack> : last;
    }

    /// The next entries, which just the rows of this subset have.
    template <int Subset>
    LFAKIT_INLINE void add(int count) {
      for (; count > 0; --count, values += Rows == 1 ? 1 : Bundle::most_rows) {
        const Number* from = in + *offset++;
        Pack x[Packs];
#pragma GCC unroll 8
        for (int j = 0; j < Packs; ++j) gather(x[j], from + InStep * start(j));
#pragma GCC unroll 4
        for (int row = 0; row < Rows; ++row) {
          if ((Subset >> row & 1) == 0) continue;
#pragma GCC unroll 8
          for (int j = 0; j < Packs; ++j) sums[row][j] += values[row] * x[j];
        }
      }
    }

    template <int... Subsets>
    LFAKIT_INLINE void add_all(const Bundle& bundle, std::integer_sequence<int, Subsets...>) {
      (add<Subsets + 1>(bundle.counts[Subsets + 1]), ...);
    }

    LFAKIT_INLINE void finish(const LineUpdate<Number>& u, Pack (&own)[Packs],
                              std::ptrdiff_t out) const {
      const std::ptrdiff_t step = u.out_step;
      // A line is too many short streams for the processor to foresee.
      for (int j = 0; u.out_ahead != 0 && j < Packs; j += 2) {
        const std::ptrdiff_t at = out + j * lanes<Pack>;
        __builtin_prefetch(u.in + at + u.in_ahead, 0, 2);
        __builtin_prefetch(u.out + at + u.out_ahead, 1, 2);
        if (u.base != nullptr) __builtin_prefetch(u.base + at + u.out_ahead, 0, 2);
      }
#pragma GCC unroll 8
      for (int j = 0; j < Packs; ++j) {
        own[j] *= u.scale;
        if (u.base == nullptr) continue;
        const Number* from = u.base + out + step * start(j);
        Pack old{};
        if (step == 1) {
          load(old, from);
        } else {
#pragma GCC unroll 8
          for (int lane = 0; lane < lanes<Pack>; ++lane) old[lane] = from[lane * step];
        }
        own[j] += u.keep * old;
      }
#pragma GCC unroll 8
      for (int j = 0; j < Packs; ++j) {
        Number* to = u.out + out + step * start(j);
        if (step == 1) {
          store(to, own[j]);
          continue;
        }
#pragma GCC unroll 8
        for (int lane = 0; lane < lanes<Pack>; ++lane) to[lane * step] = own[j][lane];
      }
    }
  };

  template <int Packs>
  LFAKIT_INLINE static void stretch(const LineUpdate<Number>& u, const RunStart<Number>& run,
                                    int first, int count) {
    const Bundle& bundle = run.bundle;
    Stretch<Packs> own{run.in + InStep * first, bundle.offsets.data(),
                       bundle.template values_in<Number>(), count - lanes<Pack>};
    own.add_all(bundle, std::make_integer_sequence<int, (1 << Rows) - 1>());
#pragma GCC unroll 4
    for (int row = 0; row < Rows; ++row) {
      if (row < bundle.rows)
        own.finish(u, own.sums[row], run.out + bundle.out[row] + first * u.out_step);
    }
  }

  template <int Packs>
  LFAKIT_INLINE static void tail(const LineUpdate<Number>& u, const RunStart<Number>& run,
                                 int first, int count) {
    if constexpr (Packs > 1) {
      if (count <= (Packs - 1) * lanes<Pack>) return tail<Packs - 1>(u, run, first, count);
    }
    stretch<Packs>(u, run, first, count);
  }

  /// Needs a run of at least one register.
  LFAKIT_INLINE static void run(const LineUpdate<Number>& u, const RunStart<Number>& start,
                                int tiles) {
    constexpr int most = most_packs * lanes<Pack>;
    int done = 0;
    for (; tiles - done >= most + lanes<Pack>; done += most)
      stretch<most_packs>(u, start, done, most);
    while (done < tiles) {
      const int count = tiles - done > most ? most - lanes<Pack> : tiles - done;
      tail<most_packs>(u, start, done, count);
      done += count;
    }
  }
};

/// For the tiles beside a boundary, and for transfers with other ratios.
template <class Number>
struct TileByTile {
  LFAKIT_INLINE static void finish(const LineUpdate<Number>& u, std::ptrdiff_t out, Number sum) {
    u.out[out] = u.base == nullptr ? u.scale * sum : u.keep * u.base[out] + u.scale * sum;
  }

  /// `Sum` is a number for one row, or a register with a lane for each row of a bundle.
  template <class Sum>
  LFAKIT_INLINE static void sum_up(Sum& sum, const Bundle& bundle, const Number* in) {
    const std::ptrdiff_t* offsets = bundle.offsets.data();
    const Number* values = bundle.template values_in<Number>();
    const std::size_t size = bundle.offsets.size();
    constexpr std::size_t width = std::is_same_v<Sum, Number> ? 1 : Bundle::most_rows;
    Sum sums[4] = {};
    Sum value;
    std::size_t k = 0;
    for (; k + 4 <= size; k += 4) {
#pragma GCC unroll 4
      for (std::size_t j = 0; j < 4; ++j) {
        load(value, values + (k + j) * width);
        sums[j] += value * in[offsets[k + j]];
      }
    }
    for (; k < size; ++k) {
      load(value, values + k * width);
      sums[0] += value * in[offsets[k]];
    }
    sum = (sums[0] + sums[1]) + (sums[2] + sums[3]);
  }

  LFAKIT_INLINE static void run(const LineUpdate<Number>& u, const RunStart<Number>& start,
                                int tiles) {
    const Bundle& bundle = start.bundle;
    for (std::ptrdiff_t i = 0; i < tiles; ++i) {
      const std::ptrdiff_t out = start.out + i * u.out_step;
      if (bundle.rows == 1) {
        Number sum = 0;
        sum_up(sum, bundle, start.in + i * u.in_step);
        finish(u, out, sum);
        continue;
      }
      PackWith<Number, Bundle::most_rows> sums;
      sum_up(sums, bundle, start.in + i * u.in_step);
#pragma GCC unroll 4
      for (int row = 0; row < Bundle::most_rows; ++row) {
        if (row < bundle.rows) finish(u, out + bundle.out[row], sums[row]);
      }
    }
  }
};

template <int InStep, bool has_unit_out_step>
struct Lines {
  template <class Doubles, class Number>
  LFAKIT_INLINE static void run(LineUpdate<Number> u, std::span<const MeshLine> lines) {
    using Pack = PackOf<Number, Doubles>;
    if (has_unit_out_step) u.out_step = 1;
    for (const MeshLine& line : lines) {
      for (const TileRun& run : u.patterns[line.pattern]) {
        const RunStart<Number> start{u.bundles[run.index], u.in + line.in + run.in,
                                     line.out + run.out};
        if (run.count < lanes<Pack> || u.in_step != InStep) {
          TileByTile<Number>::run(u, start, run.count);
        } else if (start.bundle.rows == 1) {
          AlongLine<Number, Pack, 1, InStep>::run(u, start, run.count);
        } else {
          AlongLine<Number, Pack, Bundle::most_rows, InStep>::run(u, start, run.count);
        }
      }
    }
  }
};

}  // namespace

template <class Number>
void update_lines(const LineUpdate<Number>& update, std::span<const MeshLine> lines) {
  if (update.out_step != 1) return dispatch<Lines<1, false>>(update, lines);
  if (update.in_step == 2) return dispatch<Lines<2, true>>(update, lines);
  dispatch<Lines<1, true>>(update, lines);
}

template void update_lines(const LineUpdate<double>&, std::span<const MeshLine>);
template void update_lines(const LineUpdate<float>&, std::span<const MeshLine>);

}  // namespace lfakit::detail
