#include "support/files.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <iconv.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <mutex>
#include <set>
#include <system_error>
#include <utility>

#include "lfakit/error.hpp"
#include "support/destination.hpp"
#include "support/text.hpp"

namespace lfakit::detail {
namespace {

namespace fs = std::filesystem;

std::string last_error() { return std::generic_category().message(errno); }

/// Detects the encoding from the byte-order mark, or from the zero byte of a leading ASCII
/// character.
const char* encoding_of(std::string_view bytes) {
  if (bytes.starts_with(std::string_view("\xFF\xFE\0\0", 4))) return "UTF-32LE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  if (bytes.size() >= 2 && bytes[0] != 0 && bytes[1] == 0) return "UTF-16LE";
  if (bytes.size() >= 2 && bytes[0] == 0 && bytes[1] != 0) return "UTF-16BE";
  return "UTF-8";
}

/// The end of the line if a comment of TOML or JSON begins on it before `at`, and else 0.
std::size_t end_of_comment(std::string_view text, std::size_t at) {
  const std::size_t start = text.find_last_of("\r\n", at) + 1;
  const std::string_view before = text.substr(start, at - start);
  for (const char* mark : {"#", "//", "/*"}) {
    if (before.find(mark) != std::string_view::npos)
      return std::min(text.find_first_of("\r\n", at), text.size());
  }
  return 0;
}

[[noreturn]] void cannot_write(const std::string& path, const std::string& cause) {
  throw ComputationError(fmt::format("cannot write '{}': {}", path, cause));
}

/// Unbuffered, since the writers hand over whole texts or large blocks.
class DescriptorBuffer : public std::streambuf {
 public:
  explicit DescriptorBuffer(int descriptor) : descriptor_(descriptor) {}

  int error = 0;  ///< errno of the write that failed

 private:
  std::streamsize xsputn(const char* bytes, std::streamsize count) override {
    std::streamsize done = 0;
    while (done < count && error == 0) {
      if (const auto written = ::write(descriptor_, bytes + done, count - done); written >= 0) {
        done += written;
      } else if (errno == EAGAIN) {  // an inherited pipe may be non-blocking
        pollfd ready{descriptor_, POLLOUT, 0};
        poll(&ready, 1, -1);
      } else if (errno != EINTR) {
        error = errno;
      }
    }
    return done;
  }

  int_type overflow(int_type letter) override {
    const char byte = traits_type::to_char_type(letter);
    return xsputn(&byte, 1) == 1 ? letter : traits_type::eof();
  }

  int descriptor_;
};

/// Writes to the descriptor and closes it. Pass the result of open or fcntl directly, so that errno
/// still explains a negative descriptor.
void write_and_close(int descriptor, const std::string& path,
                     const std::function<void(std::ostream&)>& write) {
  if (descriptor < 0) cannot_write(path, last_error());
  DescriptorBuffer buffer(descriptor);
  try {
    std::ostream out(&buffer);
    write(out);
    if (buffer.error != 0) cannot_write(path, std::generic_category().message(buffer.error));
  } catch (...) {
    close(descriptor);
    throw;
  }
  if (close(descriptor) != 0) cannot_write(path, last_error());
}

int open_stream(const std::string& path, std::optional<int> descriptor) {
  if (!descriptor) return open(path.c_str(), O_WRONLY | O_CLOEXEC | O_NOCTTY);
  std::cout.flush();  // keep earlier output ahead of this output
  std::fflush(stdout);
  return fcntl(*descriptor, F_DUPFD_CLOEXEC, 0);
}

struct DraftsOnDisk {
  std::recursive_mutex mutex;  // remove_drafts never unlocks it, and may be called twice
  std::set<std::string> names;
  int serial = 0;
};

/// Never destroyed, since remove_drafts may be called while the program ends.
DraftsOnDisk& drafts_on_disk() {
  static auto* const drafts = new DraftsOnDisk;
  return *drafts;
}

/// Creates a new file in the folder of `target`, and sets `name` to its path.
int open_draft(const fs::path& target, const std::string& path, std::string& name) {
  struct stat old {};
  const bool replaces = stat(target.c_str(), &old) == 0;
  DraftsOnDisk& drafts = drafts_on_disk();
  const std::lock_guard lock(drafts.mutex);
  while (true) {
    const fs::path draft =
        target.parent_path() / fmt::format(".lfakit-{}-{}", getpid(), drafts.serial++);
    const int descriptor =
        open(draft.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, replaces ? 0600 : 0666);
    if (descriptor < 0 && errno == EEXIST) continue;
    if (descriptor < 0) cannot_write(path, last_error());
    if (replaces) fchmod(descriptor, old.st_mode & 0777U);
    drafts.names.insert(name = draft);
    return descriptor;
  }
}

}  // namespace

std::string read_file(const std::string& path, std::size_t limit) {
  std::error_code ignored;
  if (fs::is_directory(path, ignored)) throw InputError(fmt::format("'{}' is a folder", path));
  std::ifstream in(path, std::ios::binary);
  if (!in) throw InputError(fmt::format("cannot read '{}': {}", path, last_error()));
  std::string bytes;
  std::array<char, 1 << 16> buffer{};
  while (in.read(buffer.data(), buffer.size()) || in.gcount() > 0) {
    bytes.append(buffer.data(), in.gcount());
    if (bytes.size() > limit) {
      throw InputError(fmt::format("'{}' is larger than the limit of {} MiB", path, limit >> 20U));
    }
  }
  if (in.bad()) throw InputError(fmt::format("cannot read '{}': {}", path, last_error()));
  return bytes;
}

std::string decode_text(std::string_view bytes, const std::string& name, Latin1 latin1) {
  const char* encoding = encoding_of(bytes);
  const bool may_be_latin1 =
      encoding == std::string_view("UTF-8") && bytes.find('\0') == std::string_view::npos;
  std::string text(bytes.size() * 3 / 2 + 4, '\0');
  char* in = const_cast<char*>(bytes.data());  // iconv does not write through it
  std::size_t in_left = bytes.size();
  std::size_t out_left = text.size();
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) {
    throw InputError(
        fmt::format("{}: this system cannot read {}; save it as UTF-8", name, encoding));
  }
  for (std::size_t allowed_until = latin1 == Latin1::anywhere ? bytes.size() : 0;;) {
    char* out = text.data() + (text.size() - out_left);
    iconv(converter, &in, &in_left, &out, &out_left);
    if (in_left == 0 || !may_be_latin1) break;
    const std::size_t at = bytes.size() - in_left;
    if (at >= allowed_until) allowed_until = end_of_comment(bytes, at);
    if (at >= allowed_until) break;
    // This byte is not UTF-8. In Latin-1 its value is the code point, which takes two bytes in
    // UTF-8.
    const auto code = static_cast<unsigned char>(*in++);
    --in_left;
    text.append(2, '\0');
    text[text.size() - out_left - 2] = static_cast<char>(0xC0U | (code >> 6U));
    text[text.size() - out_left - 1] = static_cast<char>(0x80U | (code & 0x3FU));
  }
  iconv_close(converter);
  text.resize(text.size() - out_left);
  text = replace_all(replace_all(std::move(text), "\r\n", "\n"), "\r", "\n");
  if (in_left > 0) {
    throw InputError(fmt::format("{}:{}: the text is not valid {}; save the file as UTF-8", name,
                                 1 + std::count(text.begin(), text.end(), '\n'), encoding));
  }
  while (text.starts_with("\xEF\xBB\xBF")) text.erase(0, 3);
  return text;
}

void require_writable(const std::string& path) {
  if (path.empty()) cannot_write(path, "the name is empty");
  const Destination destination = destination_of(path);
  if (destination.descriptor) {
    const int flags = fcntl(*destination.descriptor, F_GETFL);
    if (flags < 0 || (flags & O_ACCMODE) == O_RDONLY)
      cannot_write(path, "its descriptor is not open for writing");
    return;
  }
  struct stat old {};
  if (stat(path.c_str(), &old) == 0) {
    if (S_ISDIR(old.st_mode)) cannot_write(path, "it is a folder");
    // The mode counts too, since access() lets root write anything.
    if ((old.st_mode & S_IWUSR) == 0 || access(path.c_str(), W_OK) != 0)
      cannot_write(path, "it is read-only");
  } else if (errno != ENOENT) {
    cannot_write(path, last_error());
  }
  if (!destination.is_stream && access(destination.file.parent_path().c_str(), W_OK) != 0)
    cannot_write(path, last_error());
}

Draft::Draft(std::string path, const std::function<void(std::ostream&)>& write)
    : path_(std::move(path)) {
  require_writable(path_);
  const Destination destination = destination_of(path_);
  target_ = destination.file;
  try {
    write_and_close(destination.is_stream ? open_stream(path_, destination.descriptor)
                                          : open_draft(target_, path_, draft_),
                    path_, write);
  } catch (...) {
    discard();
    throw;
  }
}

Draft::~Draft() { discard(); }

void Draft::publish() {
  if (draft_.empty()) return;
  const std::lock_guard lock(drafts_on_disk().mutex);
  if (std::rename(draft_.c_str(), target_.c_str()) != 0) cannot_write(path_, last_error());
  drafts_on_disk().names.erase(std::exchange(draft_, {}));
}

void Draft::discard() noexcept {
  if (draft_.empty()) return;
  const std::lock_guard lock(drafts_on_disk().mutex);
  unlink(draft_.c_str());
  drafts_on_disk().names.erase(std::exchange(draft_, {}));
}

void remove_drafts() noexcept {
  DraftsOnDisk& drafts = drafts_on_disk();
  drafts.mutex.lock();  // never unlocked, or a new draft could appear before the exit
  for (const std::string& name : drafts.names) unlink(name.c_str());
}

void write_file(const std::string& path, const std::function<void(std::ostream&)>& write) {
  Draft(path, write).publish();
}

void write_file(const std::string& path, std::string_view text) {
  write_file(path, [&](std::ostream& out) { out << text; });
}

}  // namespace lfakit::detail
