// The one place where files are read, decoded and written.
#pragma once

#include <cstddef>
#include <functional>
#include <iosfwd>
#include <string>
#include <string_view>

namespace lfakit::detail {

/// The file's bytes. Throws InputError if it cannot be read or has more than `limit` bytes.
std::string read_file(const std::string& path, std::size_t limit);

/// Where bytes that are not UTF-8 are read as Latin-1. One legacy code page cannot be told from
/// another, so this is only for text whose spelling does not matter.
enum class Latin1 { in_comments, anywhere };

/// UTF-8 with "\n" line ends and no byte-order mark, from UTF-8 or UTF-16. Anything else is an
/// InputError that names the line.
std::string decode_text(std::string_view bytes, const std::string& name,
                        Latin1 latin1 = Latin1::in_comments);

/// An output written to a temporary file, which `publish` renames, so that several outputs can be
/// published together. A stream is written immediately instead.
class Draft {
 public:
  Draft(std::string path, const std::function<void(std::ostream&)>& write);
  ~Draft();
  Draft(const Draft&) = delete;
  Draft& operator=(const Draft&) = delete;

  void publish();

 private:
  void discard() noexcept;

  std::string path_;
  std::string target_;
  std::string draft_;  // path of the temporary file; empty if there is none
};

/// Writes the file whole or not at all, through any symbolic link, and never over a read-only file.
/// Throws ComputationError if it cannot.
void write_file(const std::string& path, const std::function<void(std::ostream&)>& write);
void write_file(const std::string& path, std::string_view text);

/// Throws as write_file would, so that a wrong path is found before the work and not after it.
void require_writable(const std::string& path);

/// Deletes all drafts, for a thread that is about to call _exit. From then on other threads block
/// for ever if they begin or publish a draft. Not safe in a signal handler.
void remove_drafts() noexcept;

}  // namespace lfakit::detail
