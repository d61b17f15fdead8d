#include "lfa/support/files.hpp"

#include <fmt/core.h>
#include <iconv.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cerrno>
#include <filesystem>
#include <fstream>
#include <system_error>

#include "lfa/support/text.hpp"
#include "lfakit/error.hpp"

namespace lfakit::detail {
namespace {

namespace fs = std::filesystem;

std::string last_error() { return std::generic_category().message(errno); }

/// By the byte-order mark, or by the zero byte of a leading ASCII character.
const char* encoding_of(std::string_view bytes) {
  if (bytes.starts_with(std::string_view("\xFF\xFE\0\0", 4))) return "UTF-32LE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  if (bytes.size() >= 2 && bytes[0] != 0 && bytes[1] == 0) return "UTF-16LE";
  if (bytes.size() >= 2 && bytes[0] == 0 && bytes[1] != 0) return "UTF-16BE";
  return "UTF-8";
}

[[noreturn]] void cannot_write(const std::string& path, const std::string& cause) {
  throw ComputationError(fmt::format("cannot write '{}': {}", path, cause));
}

/// The file that `path` leads to, so that a symbolic link is written through, not replaced.
fs::path target_of(const std::string& path) {
  std::error_code error;
  fs::path target = fs::weakly_canonical(fs::absolute(path, error), error);
  if (error) cannot_write(path, error.message());
  return target;
}

/// A device or a pipe, which cannot be replaced by renaming.
bool is_stream(const std::string& path) {
  std::error_code ignored;
  return fs::is_other(fs::status(path, ignored));
}

void write_to(const fs::path& file, const std::string& path,
              const std::function<void(std::ostream&)>& write) {
  std::ofstream out(file, std::ios::binary);
  if (!out) cannot_write(path, last_error());
  write(out);
  out.close();
  if (!out) cannot_write(path, last_error());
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

std::string decode_text(std::string_view bytes, const std::string& name) {
  const char* encoding = encoding_of(bytes);
  std::string text(bytes.size() * 3 / 2 + 4, '\0');
  char* in = const_cast<char*>(bytes.data());  // iconv does not write through it
  char* out = text.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = text.size();
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) {
    throw InputError(
        fmt::format("{}: this system cannot read {}; save it as UTF-8", name, encoding));
  }
  iconv(converter, &in, &in_left, &out, &out_left);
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
  if (is_stream(path)) return;
  const fs::path target = target_of(path);
  std::error_code ignored;
  if (fs::is_directory(target, ignored)) cannot_write(path, "it is a folder");
  if (access(target.parent_path().c_str(), W_OK) != 0) cannot_write(path, last_error());
}

void write_file(const std::string& path, const std::function<void(std::ostream&)>& write) {
  require_writable(path);
  if (is_stream(path)) return write_to(path, path, write);
  static std::atomic<int> serial = 0;
  const fs::path target = target_of(path);
  const fs::path draft = target.parent_path() / fmt::format(".lfakit-{}-{}", getpid(), serial++);
  std::error_code error;
  try {
    write_to(draft, path, write);
    const auto old = fs::status(target, error);
    if (fs::exists(old)) fs::permissions(draft, old.permissions(), error);
    fs::rename(draft, target, error);
    if (error) cannot_write(path, error.message());
  } catch (...) {
    fs::remove(draft, error);
    throw;
  }
}

void write_file(const std::string& path, std::string_view text) {
  write_file(path, [&](std::ostream& out) { out << text; });
}

}  // namespace lfakit::detail
