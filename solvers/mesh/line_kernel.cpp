// The solver's inner loop. Per multiply-add it loads one entry of `in` from the cache; from memory
// it moves 8 bytes of `in`, 8 of `base` and 8 of `out` per row.
#include "solvers/mesh/line_kernel.hpp"

#include "support/simd.hpp"

namespace lfakit::detail {
namespace {

struct Lines {
  /// `Packs` registers of neighbouring rows. The last starts at `last`, and so may overlap the one
  /// before it; every load comes before the first store, which makes that harmless.
  template <class Pack, int Packs>
  LFAKIT_INLINE static void stretch(const LineUpdate& u, const Operator::Row& row, const double* in,
                                    std::ptrdiff_t out, int last) {
    const auto start = [last](int j) { return j + 1 < Packs ? j * lanes<Pack> : last; };
    Pack sums[Packs] = {};
    Pack x;
    const std::ptrdiff_t* offset = row.offsets.data();
    for (const double value : row.values) {
      const double* from = in + *offset++;
#pragma GCC unroll 8
      for (int j = 0; j < Packs; ++j) {
        load(x, from + start(j));
        sums[j] += value * x;
      }
    }
#pragma GCC unroll 8
    for (int j = 0; j < Packs; ++j) {
      sums[j] *= u.scale;
      if (u.base == nullptr) continue;
      load(x, u.base + out + start(j));
      sums[j] += u.keep * x;
    }
#pragma GCC unroll 8
    for (int j = 0; j < Packs; ++j) store(u.out + out + start(j), sums[j]);
  }

  template <class Pack, int Packs>
  LFAKIT_INLINE static void tail(const LineUpdate& u, const Operator::Row& row, const double* in,
                                 std::ptrdiff_t out, int count) {
    if constexpr (Packs > 1) {
      if (count <= (Packs - 1) * lanes<Pack>) return tail<Pack, Packs - 1>(u, row, in, out, count);
    }
    stretch<Pack, Packs>(u, row, in, out, count - lanes<Pack>);
  }

  /// Needs a run of at least one register.
  template <class Pack>
  LFAKIT_INLINE static void contiguous(const LineUpdate& u, const Operator::Run& run) {
    constexpr int most = 8 * lanes<Pack>;
    const Operator::Row& row = u.rows[run.row];
    int done = 0;
    for (; run.count - done >= most + lanes<Pack>; done += most) {
      stretch<Pack, 8>(u, row, u.in + run.in + done, run.out + done, most - lanes<Pack>);
    }
    while (done < run.count) {
      const int count = run.count - done > most ? most / 2 : run.count - done;
      tail<Pack, 8>(u, row, u.in + run.in + done, run.out + done, count);
      done += count;
    }
  }

  LFAKIT_INLINE static void finish(const LineUpdate& u, std::ptrdiff_t out, double sum) {
    u.out[out] = u.base == nullptr ? u.scale * sum : u.keep * u.base[out] + u.scale * sum;
  }

  /// Transfers, and the rows beside a boundary.
  LFAKIT_INLINE static void scattered(const LineUpdate& u, const Operator::Run& run) {
    const double* values = u.rows[run.row].values.data();
    const std::ptrdiff_t* offsets = u.rows[run.row].offsets.data();
    const std::size_t size = u.rows[run.row].values.size();
    const std::ptrdiff_t step = u.in_step;
    std::ptrdiff_t i = 0;
    for (; i + 8 <= run.count; i += 8) {
      double sums[8] = {};
      for (std::size_t k = 0; k < size; ++k) {
        const double* from = u.in + run.in + i * step + offsets[k];
#pragma GCC unroll 8
        for (int j = 0; j < 8; ++j) sums[j] += values[k] * from[j * step];
      }
#pragma GCC unroll 8
      for (int j = 0; j < 8; ++j) finish(u, run.out + (i + j) * u.out_step, sums[j]);
    }
    for (; i < run.count; ++i) {
      const double* from = u.in + run.in + i * step;
      double sums[4] = {};
      std::size_t k = 0;
      for (; k + 4 <= size; k += 4) {
#pragma GCC unroll 4
        for (std::size_t j = 0; j < 4; ++j) sums[j] += values[k + j] * from[offsets[k + j]];
      }
      for (; k < size; ++k) sums[0] += values[k] * from[offsets[k]];
      finish(u, run.out + i * u.out_step, (sums[0] + sums[1]) + (sums[2] + sums[3]));
    }
  }

  template <class Pack>
  LFAKIT_INLINE static void run(LineUpdate update, std::span<const Operator::Run> runs) {
    const bool unit_steps = update.in_step == 1 && update.out_step == 1;
    for (const Operator::Run& run : runs) {
      if (unit_steps && run.count >= lanes<Pack>) {
        contiguous<Pack>(update, run);
      } else {
        scattered(update, run);
      }
    }
  }
};

}  // namespace

void update_lines(const LineUpdate& update, std::span<const Operator::Run> runs) {
  dispatch<Lines>(update, runs);
}

}  // namespace lfakit::detail
