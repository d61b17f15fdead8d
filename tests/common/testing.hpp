// Catch2 of either version, and what the tests share.
#pragma once

#if __has_include(<catch2/catch_all.hpp>)
#include <catch2/catch_all.hpp>
#else
#include <catch2/catch.hpp>
#endif

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "lfakit/lfakit.hpp"

namespace lfakit::testing {

inline auto near(double target, double margin) {
  return Catch::Matchers::WithinAbs(target, margin);
}

#if __has_include(<catch2/catch_all.hpp>)
inline auto mentions(const std::string& text) { return Catch::Matchers::ContainsSubstring(text); }
#else
inline auto mentions(const std::string& text) { return Catch::Matchers::Contains(text); }
#endif

/// The message of the InputError that `action` throws; empty if it throws none.
std::string refusal(const std::function<void()>& action);

std::string data_path(const std::string& name);
std::string example_path(const std::string& name);
std::string text_of(const std::string& path);

/// One line of a file in tests/data.
struct Record {
  std::map<std::string, std::string> cells;

  [[nodiscard]] const std::string& text(const std::string& column) const {
    return cells.at(column);
  }
  double operator[](const std::string& column) const { return std::stod(cells.at(column)); }
  [[nodiscard]] Cycle cycle(int levels = 2) const;
  [[nodiscard]] Weights weights() const;
  [[nodiscard]] std::string label() const;
};
std::vector<Record> records(const std::string& name);

/// A new folder, removed with all in it.
class Scratch {
 public:
  Scratch();
  ~Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;

  std::string operator/(const std::string& name) const { return folder_ + "/" + name; }
  [[nodiscard]] std::vector<std::string> files() const;

 private:
  std::string folder_;
};

/// Runs `action` with the kernels for any processor, and with those for AVX2.
void with_narrower_kernels(const std::function<void()>& action);
void with_threads(int count, const std::function<void()>& action);

}  // namespace lfakit::testing
