// Resolves an output path to a file, a descriptor or a stream.
#pragma once

#include <filesystem>
#include <optional>
#include <string>

namespace lfakit::detail {

struct Destination {
  /// The absolute path with all symbolic links resolved, even a link to a file that does not exist.
  std::filesystem::path file;
  /// Set for /dev/fd/N and similar paths, and for any name of the standard output or error.
  /// Reopening these would lose the position and the mode that the shell gave them.
  std::optional<int> descriptor{};
  /// A descriptor, a device or a pipe: it is written in place, and never replaced.
  bool is_stream = false;
};

Destination destination_of(const std::string& path);

/// Compares inodes, so links to one file are the same file. Paths that do not exist yet are
/// compared after resolving them.
bool same_file(const std::string& a, const std::string& b);

}  // namespace lfakit::detail
