#pragma once

namespace lfakit::detail {

/// Single precision is twice as fast, for work whose errors are checked or corrected afterwards.
/// A batch is several vectors in single precision, entry by entry: they share each load of a
/// matrix.
enum class Precision { full, single, batch };

inline constexpr int batch_size = 8;

}  // namespace lfakit::detail
