// What the reader and the writer of method files share. docs/method-files.md describes the format.
#pragma once

namespace lfakit::detail {

inline constexpr int method_file_format = 1;

}  // namespace lfakit::detail
