#include "support/linalg/kernels.hpp"

#include <algorithm>
#include <type_traits>

#include "support/simd.hpp"

namespace lfakit::detail {
namespace {

template <class Pack, class Number>
LFAKIT_INLINE void load_converted(Pack& pack, const Number* from) {
  PackWith<Number, lanes<Pack>> unconverted;
  load(unconverted, from);
  pack = __builtin_convertvector(unconverted, Pack);
}

struct Dot {
  template <class Doubles, class X, class Y>
  LFAKIT_INLINE static double run(std::size_t size, const X* x, const Y* y) {
    using Pack = PackOf<std::common_type_t<X, Y>, Doubles>;
    constexpr std::size_t step = lanes<Pack>;
    Pack sums[4] = {};
    Pack a;
    Pack b;
    std::size_t i = 0;
    for (; i + 4 * step <= size; i += 4 * step) {
#pragma GCC unroll 4
      for (std::size_t k = 0; k < 4; ++k) {
        load_converted(a, x + i + k * step);
        load_converted(b, y + i + k * step);
        sums[k] += a * b;
      }
    }
    for (; i + step <= size; i += step) {
      load_converted(a, x + i);
      load_converted(b, y + i);
      sums[0] += a * b;
    }
    double sum = sum_of_lanes((sums[0] + sums[1]) + (sums[2] + sums[3]));
    for (; i < size; ++i) sum += x[i] * y[i];
    return sum;
  }
};

template <bool add>
struct Scaled {
  template <class Doubles, class X, class Y>
  LFAKIT_INLINE static void run(std::size_t size, double factor, const X* x, Y* y) {
    using Number = std::common_type_t<X, Y>;
    using Pack = PackOf<Number, Doubles>;
    const auto a = static_cast<Number>(factor);
    std::size_t i = 0;
    for (; i + lanes<Pack> <= size; i += lanes<Pack>) {
      Pack from;
      Pack to{};
      load_converted(from, x + i);
      if constexpr (add) load_converted(to, y + i);
      store(y + i,
            __builtin_convertvector(add ? to + a * from : a * from, PackWith<Y, lanes<Pack>>));
    }
    for (; i < size; ++i) y[i] = static_cast<Y>(add ? y[i] + a * x[i] : a * x[i]);
  }
};

struct Multiply {
  static bool gains_from_avx512(const BlockProduct& p) { return p.width >= 16; }

  /// A tile of Rows x Packs sums stays in registers: Rows + Packs loads per Rows Packs products.
  /// The last register starts at `last`, and may overlap the one before it.
  template <class Pack, int Rows, int Packs>
  LFAKIT_INLINE static void tile(const BlockProduct& p, const double* a, const double* b, double* c,
                                 int last) {
    const auto start = [last](int j) { return j + 1 < Packs ? j * lanes<Pack> : last; };
    Pack sums[Rows][Packs] = {};
    for (int k = 0; k < p.inner; ++k, b += p.width) {
      Pack row[Packs];
#pragma GCC unroll 8
      for (int j = 0; j < Packs; ++j) load(row[j], b + start(j));
#pragma GCC unroll 4
      for (int i = 0; i < Rows; ++i) {
#pragma GCC unroll 8
        for (int j = 0; j < Packs; ++j) sums[i][j] += a[i * p.a_stride + k] * row[j];
      }
    }
#pragma GCC unroll 4
    for (int i = 0; i < Rows; ++i, c += p.width) {
#pragma GCC unroll 8
      for (int j = 0; j < Packs; ++j) {
        Pack old{};
        if (p.base != nullptr) load(old, p.base + (c - p.c) + start(j));
        sums[i][j] = old + p.scale * sums[i][j];
      }
#pragma GCC unroll 8
      for (int j = 0; j < Packs; ++j) store(c + start(j), sums[i][j]);
    }
  }

  /// Four rows at a time, and then three, since most heights are a sum of fours and threes.
  template <class Pack, int Packs>
  LFAKIT_INLINE static void panel(const BlockProduct& p, const double* a, const double* b,
                                  double* c, int width) {
    if constexpr (Packs > 1) {
      if (width <= (Packs - 1) * lanes<Pack>) return panel<Pack, Packs - 1>(p, a, b, c, width);
    }
    const int last = (lanes<Pack> == 8 ? width : Packs * lanes<Pack>)-lanes<Pack>;
    int i = 0;
    for (; i + 4 <= p.rows && p.rows - i != 6 && p.rows - i != 9; i += 4)
      tile<Pack, 4, Packs>(p, a + i * p.a_stride, b, c + i * p.width, last);
    for (; i + 3 <= p.rows; i += 3)
      tile<Pack, 3, Packs>(p, a + i * p.a_stride, b, c + i * p.width, last);
    for (; i < p.rows; ++i) tile<Pack, 1, Packs>(p, a + i * p.a_stride, b, c + i * p.width, last);
  }

  template <class Pack>
  LFAKIT_INLINE static void run(BlockProduct p) {    // by value: stores cannot alias the sizes
    constexpr int packs = lanes<Pack> == 8 ? 5 : 3;  // AVX-512 has twice as many registers
    constexpr int step = lanes<Pack>;
    for (std::ptrdiff_t block = 0; block < p.count; ++block) {
      const double* a = p.a + block * p.rows * p.a_stride;
      const double* b = p.b + block * p.inner * p.width;
      double* c = p.c + block * p.rows * p.width;
      for (int j = 0, width = 0; j < p.width; j += width) {
        width = std::min(packs * step, p.width - j);
        if (const int rest = p.width - j - width; 0 < rest && rest < step) width -= step;
        panel<Pack, packs>(p, a, b + j, c + j, width);
      }
    }
  }
};

struct MultiplyVector {
  template <class Pack, int Rows>
  LFAKIT_INLINE static void rows_times_vector(const BlockProduct& p, const double* a,
                                              const double* b, double* c) {
    Pack sums[Rows] = {};
    double tails[Rows] = {};
    int k = 0;
    for (; k + lanes<Pack> <= p.inner; k += lanes<Pack>) {
      Pack x;
      Pack row;
      load(x, b + k);
#pragma GCC unroll 4
      for (int i = 0; i < Rows; ++i) {
        load(row, a + i * p.a_stride + k);
        sums[i] += row * x;
      }
    }
    for (; k < p.inner; ++k) {
#pragma GCC unroll 4
      for (int i = 0; i < Rows; ++i) tails[i] += a[i * p.a_stride + k] * b[k];
    }
#pragma GCC unroll 4
    for (int i = 0; i < Rows; ++i) {
      c[i] = (p.base != nullptr ? p.base[c + i - p.c] : 0) +
             p.scale * (sum_of_lanes(sums[i]) + tails[i]);
    }
  }

  /// For a row length that is a multiple of the register width. The four sums are reduced together.
  template <class Pack>
  LFAKIT_INLINE static void four_rows_times_vector(const BlockProduct& p, const double* a,
                                                   const double* b, double* c) {
    Pack sums[4] = {};
    for (int k = 0; k < p.inner; k += lanes<Pack>) {
      Pack x;
      Pack row;
      load(x, b + k);
#pragma GCC unroll 4
      for (int i = 0; i < 4; ++i) {
        load(row, a + i * p.a_stride + k);
        sums[i] += row * x;
      }
    }
    Pack4 totals;
    Pack4 old{};
    sums_of_lanes(totals, sums);
    if (p.base != nullptr) load(old, p.base + (c - p.c));
    store(c, old + p.scale * totals);
  }

  template <class Pack>
  LFAKIT_INLINE static void run(BlockProduct p) {
    for (std::ptrdiff_t block = 0; block < p.count; ++block) {
      const double* a = p.a + block * p.rows * p.a_stride;
      const double* b = p.b + block * p.inner;
      double* c = p.c + block * p.rows;
      int i = 0;
      for (; p.inner % lanes<Pack> == 0 && i + 4 <= p.rows; i += 4)
        four_rows_times_vector<Pack>(p, a + i * p.a_stride, b, c + i);
      for (; i + 3 <= p.rows; i += 3) rows_times_vector<Pack, 3>(p, a + i * p.a_stride, b, c + i);
      for (; i < p.rows; ++i) rows_times_vector<Pack, 1>(p, a + i * p.a_stride, b, c + i);
    }
  }
};

using Arrays = std::span<const double* const>;

/// Four arrays share each load of y.
struct DotEach {
  template <class Pack, int Count>
  LFAKIT_INLINE static void group(std::size_t size, const double* const* xs, const double* y,
                                  double* products) {
    Pack sums[Count] = {};
    std::size_t i = 0;
    for (; i + lanes<Pack> <= size; i += lanes<Pack>) {
      Pack y_pack;
      Pack x;
      load(y_pack, y + i);
#pragma GCC unroll 4
      for (int k = 0; k < Count; ++k) {
        load(x, xs[k] + i);
        sums[k] += x * y_pack;
      }
    }
#pragma GCC unroll 4
    for (int k = 0; k < Count; ++k) {
      double sum = sum_of_lanes(sums[k]);
      for (std::size_t j = i; j < size; ++j) sum += xs[k][j] * y[j];
      products[k] = sum;
    }
  }

  template <class Pack>
  LFAKIT_INLINE static void run(std::size_t size, Arrays xs, const double* y, double* products) {
    std::size_t k = 0;
    for (; k + 4 <= xs.size(); k += 4) group<Pack, 4>(size, &xs[k], y, products + k);
    for (; k < xs.size(); ++k) products[k] = Dot::run<Pack>(size, xs[k], y);
  }
};

struct AddCombination {
  template <class Pack>
  LFAKIT_INLINE static void run(std::size_t size, double scale, const double* factors, Arrays xs,
                                double* y) {
    std::size_t k = 0;
    for (; k + 4 <= xs.size(); k += 4) {
      const double* from[4] = {xs[k], xs[k + 1], xs[k + 2], xs[k + 3]};
      double scaled_factors[4];
      for (int j = 0; j < 4; ++j) scaled_factors[j] = scale * factors[k + j];
      std::size_t i = 0;
      for (; i + lanes<Pack> <= size; i += lanes<Pack>) {
        Pack sum;
        Pack x;
        load(sum, y + i);
#pragma GCC unroll 4
        for (int j = 0; j < 4; ++j) {
          load(x, from[j] + i);
          sum += scaled_factors[j] * x;
        }
        store(y + i, sum);
      }
      for (; i < size; ++i) {
        for (int j = 0; j < 4; ++j) y[i] += scaled_factors[j] * from[j][i];
      }
    }
    for (; k < xs.size(); ++k) Scaled<true>::run<Pack>(size, scale * factors[k], xs[k], y);
  }
};

struct AbsoluteSums {
  template <class Pack>
  LFAKIT_INLINE static void run(int rows, int width, const double* matrix, double* row_sums,
                                double* column_sums) {
    std::fill_n(column_sums, width, 0.0);
    for (int i = 0; i < rows; ++i) {
      Pack sum{};
      for (int j = 0; j < width; j += lanes<Pack>, matrix += lanes<Pack>) {
        Pack entries;
        Pack columns;
        load(entries, matrix);
        load(columns, column_sums + j);
        entries = entries > -entries ? entries : -entries;
        sum += entries;
        store(column_sums + j, columns + entries);
      }
      row_sums[i] = sum_of_lanes(sum);
    }
  }
};

struct ScaleEntries {
  template <class Pack>
  LFAKIT_INLINE static void run(int rows, int width, double* matrix, const double* row_factors,
                                const double* column_factors) {
    for (int i = 0; i < rows; ++i) {
      const double factor = row_factors[i];
      for (int j = 0; j < width; j += lanes<Pack>, matrix += lanes<Pack>) {
        Pack entries;
        Pack columns;
        load(entries, matrix);
        load(columns, column_factors + j);
        store(matrix, entries * (factor * columns));
      }
    }
  }
};

}  // namespace

void multiply_blocks(const BlockProduct& product) {
  product.width == 1 ? dispatch<MultiplyVector>(product) : dispatch<Multiply>(product);
}

void dot_each(std::size_t size, Arrays xs, const double* y, double* products) {
  dispatch<DotEach>(size, xs, y, products);
}

void add_combination(std::size_t size, double scale, const double* factors, Arrays xs, double* y) {
  dispatch<AddCombination>(size, scale, factors, xs, y);
}

void absolute_sums(int rows, int width, const double* matrix, double* row_sums,
                   double* column_sums) {
  dispatch<AbsoluteSums>(rows, width, matrix, row_sums, column_sums);
}

void scale_entries(int rows, int width, double* matrix, const double* row_factors,
                   const double* column_factors) {
  dispatch<ScaleEntries>(rows, width, matrix, row_factors, column_factors);
}

template <class X, class Y>
double dot(std::size_t size, const X* x, const Y* y) {
  return dispatch<Dot>(size, x, y);
}

template <class X, class Y>
void add_scaled(std::size_t size, double a, const X* x, Y* y) {
  dispatch<Scaled<true>>(size, a, x, y);
}

template <class X, class Y>
void assign_scaled(std::size_t size, double a, const X* x, Y* y) {
  dispatch<Scaled<false>>(size, a, x, y);
}

template double dot(std::size_t, const double*, const double*);
template void add_scaled(std::size_t, double, const double*, double*);
template void assign_scaled(std::size_t, double, const double*, double*);
template double dot(std::size_t, const double*, const float*);
template void add_scaled(std::size_t, double, const double*, float*);
template void assign_scaled(std::size_t, double, const double*, float*);
template double dot(std::size_t, const float*, const double*);
template void add_scaled(std::size_t, double, const float*, double*);
template void assign_scaled(std::size_t, double, const float*, double*);
template double dot(std::size_t, const float*, const float*);
template void add_scaled(std::size_t, double, const float*, float*);
template void assign_scaled(std::size_t, double, const float*, float*);

}  // namespace lfakit::detail
