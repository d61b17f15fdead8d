// Where the name of an output leads.
#pragma once

#include <filesystem>
#include <optional>
#include <string>

namespace lfakit::detail {

struct Destination {
  /// Absolute, and past all symbolic links, even one to a file that is yet to be made.
  std::filesystem::path file;
  /// Set for /dev/fd/N and its like, and for any name of the standard output or error. Opening
  /// these anew would lose the position and the mode that the shell gave them.
  std::optional<int> descriptor{};
  /// A descriptor, a device or a pipe: it is written in place, and never replaced.
  bool is_stream = false;
};

Destination destination_of(const std::string& path);

/// By inode, so that links count. Names that do not exist yet are compared by where they lead.
bool same_file(const std::string& a, const std::string& b);

}  // namespace lfakit::detail
