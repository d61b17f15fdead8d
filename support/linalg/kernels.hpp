// The dense inner loops, with the widest vector instructions that the processor has.
#pragma once

#include <cstddef>

namespace lfakit::detail {

/// c = keep c + scale a b for `count` blocks that follow each other in memory, all stored by rows.
/// a is rows x inner; b and c have `width` columns, which is 1 or a multiple of 4.
struct BlockProduct {
  int count, rows, inner, width;
  const double* a;
  int a_stride;
  const double* b;
  double* c;
  double scale = 1;
  bool keep = false;
};
void multiply_blocks(const BlockProduct& product);

double dot(std::size_t size, const double* x, const double* y);

/// y += a x
void add_scaled(std::size_t size, double a, const double* x, double* y);

/// y = a x; the two may be the same.
void assign_scaled(std::size_t size, double a, const double* x, double* y);

}  // namespace lfakit::detail
