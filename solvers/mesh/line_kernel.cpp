// The solver's inner loop. From the cache it loads each entry of `in` once for all rows of a
// bundle; from memory it moves 8 bytes of `in`, 8 of `base` and 8 of `out` per row.
#include "solvers/mesh/line_kernel.hpp"

#include <algorithm>
#include <type_traits>
#include <utility>

#include "support/precision.hpp"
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
      if constexpr (lanes<Pack> == 2) shuffle<0, 3>(pack, pack, rest);
      if constexpr (lanes<Pack> == 4) shuffle<0, 2, 5, 7>(pack, pack, rest);
      if constexpr (lanes<Pack> == 8) shuffle<0, 2, 4, 6, 9, 11, 13, 15>(pack, pack, rest);
    }
  }

  /// A stretch of `Packs` registers. The last register starts at `last`, and so may overlap the
  /// previous register. That is harmless, because every load comes before the first store.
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

    /// Adds the next `count` entries, which only the rows in the bit mask `Subset` use.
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

    LFAKIT_INLINE void finish(const LineUpdate<Number>& u, Pack (&row_sums)[Packs],
                              std::ptrdiff_t out) const {
      const std::ptrdiff_t step = u.out_step;
      // A line reads too many short streams for the hardware prefetcher.
      for (int j = 0; u.out_ahead != 0 && j < Packs; j += 2) {
        const std::ptrdiff_t at = out + j * lanes<Pack>;
        __builtin_prefetch(u.in + at + u.in_ahead, 0, 2);
        __builtin_prefetch(u.out + at + u.out_ahead, 1, 2);
        if (u.base != nullptr) __builtin_prefetch(u.base + at + u.out_ahead, 0, 2);
      }
#pragma GCC unroll 8
      for (int j = 0; j < Packs; ++j) {
        row_sums[j] *= u.scale;
        if (u.base == nullptr) continue;
        const Number* from = u.base + out + step * start(j);
        Pack old{};
        if (step == 1) {
          load(old, from);
        } else {
#pragma GCC unroll 8
          for (int lane = 0; lane < lanes<Pack>; ++lane) old[lane] = from[lane * step];
        }
        row_sums[j] += u.keep * old;
      }
#pragma GCC unroll 8
      for (int j = 0; j < Packs; ++j) {
        Number* to = u.out + out + step * start(j);
        if (step == 1) {
          store(to, row_sums[j]);
          continue;
        }
#pragma GCC unroll 8
        for (int lane = 0; lane < lanes<Pack>; ++lane) to[lane * step] = row_sums[j][lane];
      }
    }
  };

  template <int Packs>
  LFAKIT_INLINE static void stretch(const LineUpdate<Number>& u, const RunStart<Number>& run,
                                    int first, int count) {
    const Bundle& bundle = run.bundle;
    Stretch<Packs> accumulator{run.in + InStep * first, bundle.offsets.data(),
                               bundle.template values_in<Number>(), count - lanes<Pack>};
    accumulator.add_all(bundle, std::make_integer_sequence<int, (1 << Rows) - 1>());
#pragma GCC unroll 4
    for (int row = 0; row < Rows; ++row) {
      if (row < bundle.rows)
        accumulator.finish(u, accumulator.sums[row],
                           run.out + bundle.out[row] + first * u.out_step);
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

/// For the tiles beside a boundary, and for transfers with other ratios. Four tiles with the same
/// bundle, from one line or from several, share its loads.
template <class Number>
struct TileByTile {
  static constexpr int group = 4;

  const Bundle& bundle;
  const Number* ins[group]{};
  std::ptrdiff_t outs[group]{};
  int count = 0;

  LFAKIT_INLINE void take(const LineUpdate<Number>& u, const Number* in, std::ptrdiff_t out) {
    if (count == group) flush(u);
    for (int j = count++; j < group; ++j) ins[j] = in;  // pad with the last tile
    outs[count - 1] = out;
  }

  /// `Sum` is a number for one row, or a register with a lane for each row of a bundle.
  template <class Sum>
  LFAKIT_INLINE void sum_up(Sum (&sums)[group]) const {
    const std::ptrdiff_t* offset = bundle.offsets.data();
    const std::ptrdiff_t* const end = offset + bundle.offsets.size();
    const Number* values = bundle.template values_in<Number>();
    const auto add_next = [&](Sum(&to)[group]) __attribute__((always_inline)) {
      Sum value;
      load(value, values);
#pragma GCC unroll 4
      for (int j = 0; j < group; ++j) to[j] += value * ins[j][*offset];
      values += std::is_same_v<Sum, Number> ? 1 : Bundle::most_rows;
      ++offset;
    };
    Sum others[group] = {};
    if ((end - offset) % 2 != 0) add_next(sums);
    while (offset != end) {
      add_next(others);
      add_next(sums);
    }
#pragma GCC unroll 4
    for (int j = 0; j < group; ++j) sums[j] += others[j];
  }

  LFAKIT_INLINE static void finish(const LineUpdate<Number>& u, std::ptrdiff_t out, Number sum) {
    u.out[out] = u.base == nullptr ? u.scale * sum : u.keep * u.base[out] + u.scale * sum;
  }

  LFAKIT_INLINE void flush(const LineUpdate<Number>& u) {
    if (bundle.rows == 1) {
      Number sums[group] = {};
      sum_up(sums);
#pragma GCC unroll 4
      for (int j = 0; j < group; ++j) {
        if (j < count) finish(u, outs[j], sums[j]);
      }
    } else {
      PackWith<Number, Bundle::most_rows> sums[group] = {};
      sum_up(sums);
      Number each[group][Bundle::most_rows];
      std::memcpy(each, sums, sizeof(each));
      for (int row = 0; row < bundle.rows; ++row) {
        for (int j = 0; j < count; ++j) finish(u, outs[j] + bundle.out[row], each[j][row]);
      }
    }
    count = 0;
  }
};

template <int InStep, bool has_unit_out_step>
struct Lines {
  template <class Pack, class Number>
  LFAKIT_INLINE static bool is_short(const LineUpdate<Number>& u, const TileRun& run) {
    return run.count < lanes<Pack> || u.in_step != InStep;
  }

  /// Handles the short runs of a few lines, while those lines are still in the cache.
  template <class Pack, class Number>
  LFAKIT_INLINE static void short_runs(const LineUpdate<Number>& u,
                                       std::span<const MeshLine> lines) {
    for (auto first = lines.begin(); first != lines.end(); ++first) {
      const auto is_alike = [&](const MeshLine& line) { return line.pattern == first->pattern; };
      if (std::any_of(lines.begin(), first, is_alike)) continue;
      for (const TileRun& run : u.patterns[first->pattern]) {
        if (!is_short<Pack>(u, run)) continue;
        TileByTile<Number> tiles{u.bundles[run.index]};
        for (auto line = first; line != lines.end(); ++line) {
          for (std::ptrdiff_t i = 0; is_alike(*line) && i < run.count; ++i)
            tiles.take(u, u.in + line->in + run.in + i * u.in_step,
                       line->out + run.out + i * u.out_step);
        }
        tiles.flush(u);
      }
    }
  }

  template <class Doubles, class Number>
  LFAKIT_INLINE static void run(LineUpdate<Number> u, std::span<const MeshLine> lines) {
    using Pack = PackOf<Number, Doubles>;
    if (has_unit_out_step) u.out_step = 1;
    constexpr std::size_t lines_per_group = 8;
    for (std::size_t first = 0; first < lines.size(); first += lines_per_group) {
      const auto line_group = lines.subspan(first, std::min(lines_per_group, lines.size() - first));
      for (const MeshLine& line : line_group) {
        for (const TileRun& run : u.patterns[line.pattern]) {
          if (is_short<Pack>(u, run)) continue;
          const RunStart<Number> start{u.bundles[run.index], u.in + line.in + run.in,
                                       line.out + run.out};
          if (start.bundle.rows == 1) {
            AlongLine<Number, Pack, 1, InStep>::run(u, start, run.count);
          } else {
            AlongLine<Number, Pack, Bundle::most_rows, InStep>::run(u, start, run.count);
          }
        }
      }
      short_runs<Pack>(u, line_group);
    }
  }
};

/// A register holds one entry of a batch.
struct BatchTransfer {
  using Batch = PackWith<float, batch_size>;

  template <int Rows>
  LFAKIT_INLINE static void tile(const LineUpdate<float>& u, const RunStart<float>& start) {
    const float* values = start.bundle.single_values.data();
    Batch sums[Rows] = {};
    for (const std::ptrdiff_t offset : start.bundle.offsets) {
      Batch x;
      load(x, start.in + offset);
#pragma GCC unroll 4
      for (int row = 0; row < Rows; ++row) sums[row] += *values++ * x;
    }
#pragma GCC unroll 4
    for (int row = 0; row < Rows; ++row) {
      if (row >= start.bundle.rows) continue;
      const std::ptrdiff_t out = start.out + start.bundle.out[row];
      Batch old{};
      if (u.base != nullptr) load(old, u.base + out);
      store(u.out + out, u.keep * old + u.scale * sums[row]);
    }
  }

  template <class Doubles>
  LFAKIT_INLINE static void run(LineUpdate<float> u, std::span<const MeshLine> lines) {
    for (const MeshLine& line : lines) {
      for (const TileRun& run : u.patterns[line.pattern]) {
        for (std::ptrdiff_t i = 0; i < run.count; i += batch_size) {
          const RunStart<float> start{u.bundles[run.index], u.in + line.in + run.in + i * u.in_step,
                                      line.out + run.out + i * u.out_step};
          start.bundle.rows == 1 ? tile<1>(u, start) : tile<Bundle::most_rows>(u, start);
        }
      }
    }
  }
};

}  // namespace

void update_batch_lines(const LineUpdate<float>& update, std::span<const MeshLine> lines) {
  if (update.in_step == 1 && update.out_step == 1) return update_lines(update, lines);
  dispatch<BatchTransfer>(update, lines);
}

template <class Number>
void update_lines(const LineUpdate<Number>& update, std::span<const MeshLine> lines) {
  if (update.out_step != 1) return dispatch<Lines<1, false>>(update, lines);
  if (update.in_step == 2) return dispatch<Lines<2, true>>(update, lines);
  dispatch<Lines<1, true>>(update, lines);
}

template void update_lines(const LineUpdate<double>&, std::span<const MeshLine>);
template void update_lines(const LineUpdate<float>&, std::span<const MeshLine>);

}  // namespace lfakit::detail
