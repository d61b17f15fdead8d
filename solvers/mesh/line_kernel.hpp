#pragma once

#include <span>

#include "solvers/mesh/bundle.hpp"

namespace lfakit::detail {

/// Consecutive tiles of a line that share a row or a bundle. `out` and `in` are relative to the
/// start of the line.
struct TileRun {
  std::ptrdiff_t out, in;
  int count;
  int index;  ///< of that row or bundle
};

struct MeshLine {
  std::ptrdiff_t out, in;
  int pattern;
};

/// out[i] = keep base[i] + scale sum_k values[k] in[i + offsets[k]] along each run.
template <class Number>
struct LineUpdate {
  const Bundle* bundles;
  const std::vector<TileRun>* patterns;
  const Number* in;
  Number* out;
  const Number* base;  ///< may be null
  Number keep, scale;
  int in_step, out_step;
  /// Prefetch distances: from an index in `out` to the entries of `out` and of `in` that the next
  /// line will need. Zero turns prefetching off.
  std::ptrdiff_t out_ahead, in_ahead;
};

/// For double or float.
template <class Number>
void update_lines(const LineUpdate<Number>& update, std::span<const MeshLine> lines);

/// For a batch, where all indices, offsets and counts are `batch_size` times those of one vector.
void update_batch_lines(const LineUpdate<float>& update, std::span<const MeshLine> lines);

}  // namespace lfakit::detail
