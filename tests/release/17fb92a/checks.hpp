// Checks for the programs in this folder, which have no test framework.
#pragma once

#include <cmath>
#include <cstdio>
#include <exception>
#include <initializer_list>

namespace pin {

inline int failures = 0;

inline void check(bool holds, const char* text, int line) {
  if (holds) return;
  std::fprintf(stderr, "line %d: %s\n", line, text);
  ++failures;
}

inline void check_near(double value, double expected, double tolerance, const char* text,
                       int line) {
  if (std::abs(value - expected) <= tolerance) return;
  std::fprintf(stderr, "line %d: %s is %.10g, not %.10g\n", line, text, value, expected);
  ++failures;
}

template <class Expected, class Call>
bool throws(const Call& call) {
  try {
    call();
  } catch (const Expected&) {
    return true;
  }
  return false;
}

/// Returns the program's exit status.
inline int run(std::initializer_list<void (*)()> parts) {
  for (const auto part : parts) {
    try {
      part();
    } catch (const std::exception& error) {
      std::fprintf(stderr, "unexpected exception: %s\n", error.what());
      ++failures;
    }
  }
  if (failures > 0) return 1;
  std::puts("all checks passed");
  return 0;
}

}  // namespace pin

#define CHECK(...) pin::check((__VA_ARGS__), #__VA_ARGS__, __LINE__)
#define NEAR(value, expected, tolerance) \
  pin::check_near(value, expected, tolerance, #value, __LINE__)
