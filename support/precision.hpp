#pragma once

namespace lfakit::detail {

/// Single precision is twice as fast, for work whose errors are checked or corrected afterwards. A
/// batch is several vectors in single precision, interleaved entry by entry, so that each matrix
/// entry is loaded once for all of them.
enum class Precision { full, single, batch };

inline constexpr int batch_size = 8;

}  // namespace lfakit::detail
