// The dense inner loops, with the widest vector instructions that the processor has.
#pragma once

#include <cstddef>

namespace lfakit::detail {

/// c = keep c + scale a b for `count` blocks that follow each other in memory, all stored by rows.
/// a is rows x inner; b and c have `width` columns, which is 1 or a multiple of 32 bytes.
template <class Number>
struct BlockProductOf {
  int count, rows, inner, width;
  const Number* a;
  int a_stride;
  const Number* b;
  Number* c;
  Number scale = 1;
  bool keep = false;
};
using BlockProduct = BlockProductOf<double>;
void multiply_blocks(const BlockProduct& product);
void multiply_single_blocks(const BlockProductOf<float>& product);

// These three take double or float. Their arithmetic is in float only if both arrays are.

template <class X, class Y>
double dot(std::size_t size, const X* x, const Y* y);

/// y += a x
template <class X, class Y>
void add_scaled(std::size_t size, double a, const X* x, Y* y);

/// y = a x; the two may be the same.
template <class X, class Y>
void assign_scaled(std::size_t size, double a, const X* x, Y* y);

}  // namespace lfakit::detail
