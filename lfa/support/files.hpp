// The one place where files are read, decoded and written.
#pragma once

#include <cstddef>
#include <functional>
#include <iosfwd>
#include <string>
#include <string_view>

namespace lfakit::detail {

/// The file's bytes. Throws InputError if it cannot be read or has more than `limit` of them.
std::string read_file(const std::string& path, std::size_t limit);

/// UTF-8 with "\n" line ends and no byte-order mark, from UTF-8 or UTF-16. Anything else is an
/// InputError that names the line, because a legacy code page cannot be told from another.
std::string decode_text(std::string_view bytes, const std::string& name);

/// Writes the file whole or not at all. Throws ComputationError if it cannot.
void write_file(const std::string& path, const std::function<void(std::ostream&)>& write);
void write_file(const std::string& path, std::string_view text);

/// Throws as write_file would, so that a wrong path is found before the work and not after it.
void require_writable(const std::string& path);

}  // namespace lfakit::detail
