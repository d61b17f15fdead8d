#pragma once

#include <span>

#include "solvers/mesh/operator.hpp"

namespace lfakit::detail {

/// out[i] = keep base[i] + scale sum_k values[k] in[i + offsets[k]] along each run.
struct LineUpdate {
  const Operator::Row* rows;
  const double* in;
  double* out;
  const double* base;  ///< may be null
  double keep, scale;
  int in_step, out_step;
};

void update_lines(const LineUpdate& update, std::span<const Operator::Run> runs);

}  // namespace lfakit::detail
