#include "support/destination.hpp"

#include <sys/stat.h>
#include <unistd.h>

#include <charconv>

#include "support/platform.hpp"

namespace lfakit::detail {
namespace {

namespace fs = std::filesystem;

bool same_inode(const struct stat& a, const struct stat& b) {
  return a.st_dev == b.st_dev && a.st_ino == b.st_ino;
}

/// N, if `file` is the entry N in a folder of this process's descriptors.
std::optional<int> descriptor_named(const fs::path& file) {
  const std::string name = file.filename();
  int number = 0;
  const auto [end, failure] = std::from_chars(name.data(), name.data() + name.size(), number);
  if (failure != std::errc{} || end != name.data() + name.size()) return {};
  for (const std::string& folder : descriptor_folders()) {
    std::error_code ignored;
    if (fs::canonical(folder, ignored) == file.parent_path()) return number;
  }
  return {};
}

std::optional<int> standard_descriptor(const std::string& path) {
  struct stat named {};
  if (stat(path.c_str(), &named) != 0) return {};
  for (const int descriptor : {STDOUT_FILENO, STDERR_FILENO}) {
    struct stat open {};
    if (fstat(descriptor, &open) == 0 && same_inode(named, open)) return descriptor;
  }
  return {};
}

}  // namespace

Destination destination_of(const std::string& path) {
  constexpr int most_links = 40;  // as in Linux
  std::error_code error;
  fs::path file = fs::absolute(path, error);
  for (int links = 0; links <= most_links; ++links) {
    const fs::path folder = fs::canonical(file.parent_path(), error);
    if (error) break;
    file = folder / file.filename();
    if (const auto descriptor = descriptor_named(file)) return {file, descriptor, true};
    const fs::path next = fs::read_symlink(file, error);
    if (error) break;
    file = folder / next;
  }
  const auto descriptor = standard_descriptor(path);
  return {file, descriptor, descriptor || fs::is_other(fs::status(path, error))};
}

bool same_file(const std::string& a, const std::string& b) {
  struct stat first {};
  struct stat second {};
  if (stat(a.c_str(), &first) == 0 && stat(b.c_str(), &second) == 0)
    return same_inode(first, second);
  return destination_of(a).file == destination_of(b).file;
}

}  // namespace lfakit::detail
