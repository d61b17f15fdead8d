// The dense inner loops. They use AVX2 where the processor has it, and wide block products AVX-512.
#pragma once

#include <cstddef>
#include <span>

namespace lfakit::detail {

/// c = base + scale a b for `count` blocks that follow each other in memory, all stored by rows.
/// a is rows x inner; b and c have `width` columns, which is 1 or a multiple of 4.
struct BlockProduct {
  int count, rows, inner, width;
  const double* a;
  int a_stride;
  const double* b;
  double* c;
  double scale = 1;
  const double* base = nullptr;  ///< zero if null; it may be c
};
void multiply_blocks(const BlockProduct& product);

/// The sums of the absolute values in each row and column of a matrix whose `width` is a multiple
/// of 4.
void absolute_sums(int rows, int width, const double* matrix, double* row_sums,
                   double* column_sums);
/// Multiplies each entry of such a matrix by the factors of its row and its column.
void scale_entries(int rows, int width, double* matrix, const double* row_factors,
                   const double* column_factors);

/// products[k] = xs[k] . y
void dot_each(std::size_t size, std::span<const double* const> xs, const double* y,
              double* products);
/// y += scale sum_k factors[k] xs[k]
void add_combination(std::size_t size, double scale, const double* factors,
                     std::span<const double* const> xs, double* y);

// These three take double or float. Their arithmetic is in float only if both arrays are.

template <class X, class Y>
double dot(std::size_t size, const X* x, const Y* y);

/// y += a x
template <class X, class Y>
void add_scaled(std::size_t size, double a, const X* x, Y* y);

/// y = a x; x and y may be the same array.
template <class X, class Y>
void assign_scaled(std::size_t size, double a, const X* x, Y* y);

}  // namespace lfakit::detail
