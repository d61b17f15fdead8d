#include "support/sparse/supernodes.hpp"

#include <algorithm>

#include "support/precision.hpp"
#include "support/simd.hpp"

namespace lfakit::detail {

/// `t` holds the entries of x in the rows of one supernode, from its diagonal down. Its column c
/// has row i at column[c][i].
struct Supernodes::Kernel {
  template <class Pack, int Columns, class Number>
  LFAKIT_INLINE static void forward(const Number* const* column, int first, int height, Number* t) {
    Number known[Columns];
#pragma GCC unroll 4
    for (int c = 0; c < Columns; ++c) {
      known[c] = t[first + c];
      for (int i = first + c + 1; i < first + Columns; ++i) t[i] -= column[c][i] * known[c];
    }
    int i = first + Columns;
    for (Pack sum, entries; i + lanes<Pack> <= height; i += lanes<Pack>) {
      load(sum, t + i);
#pragma GCC unroll 4
      for (int c = 0; c < Columns; ++c) {
        load(entries, column[c] + i);
        sum -= known[c] * entries;
      }
      store(t + i, sum);
    }
    for (; i < height; ++i) {
      Number sum = t[i];
#pragma GCC unroll 4
      for (int c = 0; c < Columns; ++c) sum -= known[c] * column[c][i];
      t[i] = sum;
    }
  }

  template <class Pack, int Columns, class Number>
  LFAKIT_INLINE static void backward(const Number* const* column, int first, int height,
                                     Number* t) {
    Pack sums[Columns] = {};
    Number rest[Columns] = {};
    int i = first + Columns;
    for (Pack known, entries; i + lanes<Pack> <= height; i += lanes<Pack>) {
      load(known, t + i);
#pragma GCC unroll 4
      for (int c = 0; c < Columns; ++c) {
        load(entries, column[c] + i);
        sums[c] += known * entries;
      }
    }
    for (; i < height; ++i) {
#pragma GCC unroll 4
      for (int c = 0; c < Columns; ++c) rest[c] += t[i] * column[c][i];
    }
#pragma GCC unroll 4
    for (int c = Columns - 1; c >= 0; --c) {
      for (int k = first + c + 1; k < first + Columns; ++k) rest[c] += t[k] * column[c][k];
      t[first + c] -= rest[c] + sum_of_lanes(sums[c]);
    }
  }

  template <class Pack, bool is_forward, class Number>
  LFAKIT_INLINE static void supernode(const Supernodes& pattern, std::size_t index,
                                      const Number* values, Number* x, Number* t) {
    const int first = pattern.first_columns_[index];
    const int width = pattern.first_columns_[index + 1] - first;
    const int* starts = &pattern.column_starts_[first];
    const int* rows = pattern.rows_.data() + starts[0];
    const int below = starts[1] - starts[0];
    if (width == 1) {
      const Number* column = values + starts[0];
      Number entry = x[first];
      for (int i = 0; i < below; ++i) {
        if (is_forward) x[rows[i]] -= column[i] * entry;
        if (!is_forward) entry -= column[i] * x[rows[i]];
      }
      x[first] = entry;
      return;
    }
    t[0] = x[first];
    for (int i = 0; i < below; ++i) t[i + 1] = x[rows[i]];
    for (int done = 0; done < width;) {
      const int count = width - done >= 4 ? 4 : std::min(width - done, 2);
      const int at = is_forward ? done : width - done - count;
      const Number* column[4];
      for (int c = 0; c < count; ++c) column[c] = values + starts[at + c] - (at + c + 1);
      if constexpr (is_forward) {
        if (count == 4) forward<Pack, 4>(column, at, below + 1, t);
        if (count == 2) forward<Pack, 2>(column, at, below + 1, t);
        if (count == 1) forward<Pack, 1>(column, at, below + 1, t);
      } else {
        if (count == 4) backward<Pack, 4>(column, at, below + 1, t);
        if (count == 2) backward<Pack, 2>(column, at, below + 1, t);
        if (count == 1) backward<Pack, 1>(column, at, below + 1, t);
      }
      done += count;
    }
    x[first] = t[0];
    for (int i = 0; i < (is_forward ? below : width - 1); ++i) x[rows[i]] = t[i + 1];
  }

  template <class Doubles, class Number>
  LFAKIT_INLINE static void run(const Supernodes* pattern, const Number* values,
                                const Number* inverse_diagonal, Number* x, Number* t) {
    using Pack = PackOf<Number, Doubles>;
    const std::size_t count = pattern->first_columns_.size() - 1;
    for (std::size_t k = 0; k < count; ++k) supernode<Pack, true>(*pattern, k, values, x, t);
    for (int i = 0; i < pattern->first_columns_.back(); ++i) x[i] *= inverse_diagonal[i];
    for (std::size_t k = count; k-- > 0;) supernode<Pack, false>(*pattern, k, values, x, t);
  }
};

/// One entry of a batch fills a register, so this kernel works column by column.
struct Supernodes::BatchKernel {
  template <class Doubles>
  LFAKIT_INLINE static void run(const Supernodes* pattern, const float* values,
                                const float* inverse_diagonal, float* x) {
    using Batch = PackWith<float, batch_size>;
    const int* starts = pattern->column_starts_.data();
    const int* rows = pattern->rows_.data();
    const int size = pattern->first_columns_.back();
    const auto at = [x](std::ptrdiff_t row) { return x + batch_size * row; };
    Batch known;
    Batch entry;
    for (int column = 0; column < size; ++column) {
      load(known, at(column));
#pragma GCC unroll 4
      for (int k = starts[column], end = starts[column + 1]; k < end; ++k) {
        load(entry, at(rows[k]));
        store(at(rows[k]), entry - values[k] * known);
      }
    }
    for (int column = size - 1; column >= 0; --column) {
      Batch sums[4] = {};
      int k = starts[column + 1];
      for (; k - 4 >= starts[column]; k -= 4) {
#pragma GCC unroll 4
        for (int j = 0; j < 4; ++j) {
          load(entry, at(rows[k - 1 - j]));
          sums[j] += values[k - 1 - j] * entry;
        }
      }
      while (k-- > starts[column]) {
        load(entry, at(rows[k]));
        sums[0] += values[k] * entry;
      }
      load(known, at(column));
      store(at(column),
            inverse_diagonal[column] * known - ((sums[0] + sums[1]) + (sums[2] + sums[3])));
    }
  }
};

Supernodes::Supernodes(std::span<const int> column_starts, std::span<const int> rows)
    : column_starts_(column_starts), rows_(rows) {
  const int size = static_cast<int>(column_starts.size()) - 1;
  const auto count = [&](int column) { return column_starts[column + 1] - column_starts[column]; };
  for (int column = 0; column < size; ++column) {
    // A column's first row index is its parent in the elimination tree. Its other row indices are a
    // subset of the parent's, so comparing the counts is enough.
    const bool continues = column > 0 && count(column - 1) == count(column) + 1 &&
                           rows[column_starts[column - 1]] == column;
    if (!continues) first_columns_.push_back(column);
    tallest_ = std::max(tallest_, count(column) + 1);
  }
  first_columns_.push_back(size);
}

template <class Number>
void Supernodes::solve(const Number* values, const Number* inverse_diagonal, Number* x) const {
  std::vector<Number> work(tallest_);
  dispatch<Kernel>(this, values, inverse_diagonal, x, work.data());
}

void Supernodes::solve_batch(const float* values, const float* inverse_diagonal, float* x) const {
  dispatch<BatchKernel>(this, values, inverse_diagonal, x);
}

template void Supernodes::solve(const double*, const double*, double*) const;
template void Supernodes::solve(const float*, const float*, float*) const;

}  // namespace lfakit::detail
