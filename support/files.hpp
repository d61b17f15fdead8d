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

/// Where bytes that are not UTF-8 are read as Latin-1. One legacy code page cannot be told from
/// another, so this is only for text whose spelling does not matter.
enum class Latin1 { in_comments, anywhere };

/// UTF-8 with "\n" line ends and no byte-order mark, from UTF-8 or UTF-16. Anything else is an
/// InputError that names the line.
std::string decode_text(std::string_view bytes, const std::string& name,
                        Latin1 latin1 = Latin1::in_comments);

/// A file that is written but has not yet taken its name, so that several can take theirs together.
/// A stream cannot wait, and is written at once.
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
  std::string draft_;  // empty unless there is one on disk
};

/// Writes the file whole or not at all, through any symbolic link, and never over a read-only one.
/// Throws ComputationError if it cannot.
void write_file(const std::string& path, const std::function<void(std::ostream&)>& write);
void write_file(const std::string& path, std::string_view text);

/// Throws as write_file would, so that a wrong path is found before the work and not after it.
void require_writable(const std::string& path);

/// Deletes all drafts, for a thread that is about to call _exit. From then on other threads wait
/// for ever rather than begin or publish one. Not for a signal handler.
void remove_drafts() noexcept;

}  // namespace lfakit::detail
