// All that differs between operating systems or standard libraries. The rest is C++20 and POSIX.
#pragma once

#include <charconv>
#include <cstddef>
#include <string>
#include <thread>
#include <vector>

namespace lfakit::detail {

/// The calling thread's cores, within the quota of the process. An OpenMP runtime in the process
/// may have bound that thread to its first place (OMP_PROC_BIND, OMP_PLACES); the cores of all its
/// places then count.
int usable_cores();

/// Lets a new thread run on all those cores, and starts it on another than the caller's.
void place_new_thread(std::thread& thread);

/// The bytes that this process may use: the least of the machine's, its cgroup's and its own limit.
double memory_limit();

/// The most bytes that this process has had in memory at once.
double peak_memory();

/// A hint, for memory that is aligned to huge pages.
void prefer_huge_pages(void* start, std::size_t bytes);

/// Where the open files of this process have their descriptors as names.
std::vector<std::string> descriptor_folders();

/// std::from_chars, which libc++ has for doubles only from version 20.
std::from_chars_result double_from_chars(const char* first, const char* last, double& value);

}  // namespace lfakit::detail
