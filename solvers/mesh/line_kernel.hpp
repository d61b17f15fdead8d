#pragma once

#include <span>

#include "solvers/mesh/bundle.hpp"

namespace lfakit::detail {

/// Neighbouring tiles of a line that share a row or a bundle. Places count from the line's own.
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
  /// From a place in `out` to what the next line will need of `out` and of `in`. If these are 0,
  /// nothing is fetched ahead.
  std::ptrdiff_t out_ahead, in_ahead;
};

/// For double or float.
template <class Number>
void update_lines(const LineUpdate<Number>& update, std::span<const MeshLine> lines);

/// On a batch, where all places, offsets and counts are `batch_size` times those of one vector.
void update_batch_lines(const LineUpdate<float>& update, std::span<const MeshLine> lines);

}  // namespace lfakit::detail
