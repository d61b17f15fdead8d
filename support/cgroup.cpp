#include "support/cgroup.hpp"

#include <algorithm>
#include <cmath>
#include <fstream>
#include <limits>
#include <string>
#include <utility>
#include <vector>

#include "support/text.hpp"

namespace lfakit::detail {
namespace {

namespace fs = std::filesystem;

bool list_has(const std::string& commas, const std::string& word) {
  return ("," + commas + ",").find("," + word + ",") != std::string::npos;
}

/// The kernel writes these four characters of a mounted path in octal.
fs::path mounted_path(std::string text) {
  for (const auto& [code, letter] :
       {std::pair{"\\040", " "}, {"\\011", "\t"}, {"\\012", "\n"}, {"\\134", "\\"}}) {
    text = replace_all(std::move(text), code, letter);
  }
  return text;
}

/// The cgroup of this process, from lines "ID:CONTROLLERS:PATH". The line for cgroup version 2
/// names no controller.
std::optional<fs::path> process_group(const fs::path& root, const std::string& controller) {
  std::ifstream groups(root / "proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const auto parts = split(line, ':');
    if (parts.size() >= 3 && list_has(parts[1], controller))
      return join({parts.begin() + 2, parts.end()}, ":");
  }
  return {};
}

/// The folders of this process's cgroup and of its ancestors, as far as they are mounted.
std::vector<fs::path> group_folders(const fs::path& root, const std::string& controller) {
  const auto group = process_group(root, controller);
  std::vector<fs::path> folders;
  std::ifstream mounts(root / "proc/self/mountinfo");
  // "ID PARENT DEVICE TOP_GROUP MOUNT_POINT ... - TYPE SOURCE OPTIONS"
  for (std::string line; group && std::getline(mounts, line);) {
    const auto words = split(line, ' ');
    if (words.size() < 10) continue;
    const std::string& type = words[words.size() - 3];
    if (controller.empty() ? type != "cgroup2"
                           : type != "cgroup" || !list_has(words.back(), controller))
      continue;
    const fs::path below = group->lexically_relative(mounted_path(words[3]));
    if (below.empty() || *below.begin() == "..") continue;  // a mount of other groups
    folders.push_back(root / mounted_path(words[4]).relative_path());
    for (const fs::path& name : below) folders.push_back(folders.back() / name);
  }
  return folders;
}

/// A word of the file as a number; unset for "max" and -1, which mean no limit.
std::optional<double> limit_in(const fs::path& file, int word = 0) {
  std::ifstream in(file);
  std::string text;
  for (int i = 0; i <= word; ++i) {
    if (!(in >> text)) return {};
  }
  const auto number = parse_number(text);
  return number && *number > 0 ? number : std::nullopt;
}

void lower_to(std::optional<double>& least, std::optional<double> limit) {
  if (limit && (!least || *limit < *least)) least = limit;
}

}  // namespace

std::optional<double> cgroup_memory_limit(const fs::path& root) {
  constexpr double unlimited = 0x1p62;  // version 1 writes nearly 2^63 for no limit
  std::optional<double> least;
  for (const fs::path& folder : group_folders(root, ""))
    lower_to(least, limit_in(folder / "memory.max"));
  for (const fs::path& folder : group_folders(root, "memory"))
    lower_to(least, limit_in(folder / "memory.limit_in_bytes"));
  return least && *least < unlimited ? least : std::nullopt;
}

std::optional<int> cpu_limit(const fs::path& root) {
  std::optional<double> cores;
  const auto apply_quota = [&](std::optional<double> quota, std::optional<double> period) {
    if (quota && period) lower_to(cores, *quota / *period);
  };
  for (const fs::path& folder : group_folders(root, ""))
    apply_quota(limit_in(folder / "cpu.max"), limit_in(folder / "cpu.max", 1));
  for (const fs::path& folder : group_folders(root, "cpu"))
    apply_quota(limit_in(folder / "cpu.cfs_quota_us"), limit_in(folder / "cpu.cfs_period_us"));
  if (!cores) return {};
  return static_cast<int>(std::min<double>(std::ceil(*cores), std::numeric_limits<int>::max()));
}

}  // namespace lfakit::detail
