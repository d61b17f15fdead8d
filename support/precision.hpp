#pragma once

namespace lfakit::detail {

/// Single precision is twice as fast, for work whose errors are checked or corrected afterwards.
enum class Precision { full, single };

}  // namespace lfakit::detail
