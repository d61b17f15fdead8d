// All that differs between operating systems or standard libraries. The rest is C++20 and POSIX.
#pragma once

#include <charconv>
#include <cstddef>
#include <string>
#include <thread>
#include <vector>

namespace lfakit::detail {

/// The number of cores that the calling thread may run on, limited by the process's CPU quota. An
/// OpenMP runtime in the process may have bound that thread to its first place (OMP_PROC_BIND,
/// OMP_PLACES); the cores of all its places then count.
int usable_cores();

/// Lets a new thread run on all usable cores, and starts it on a different core from the caller's.
void place_new_thread(std::thread& thread);

/// The bytes that this process may use: the minimum of the physical memory, the cgroup's limit and
/// the address-space limit.
double memory_limit();

/// The most bytes that this process has had in memory at once.
double peak_memory();

/// A hint, for memory that is aligned to huge pages.
void prefer_huge_pages(void* start, std::size_t bytes);

/// The folders, such as /dev/fd, that list this process's open files by descriptor number.
std::vector<std::string> descriptor_folders();

/// std::from_chars, which libc++ has for doubles only from version 20.
std::from_chars_result double_from_chars(const char* first, const char* last, double& value);

}  // namespace lfakit::detail
