// The flags of one call, as text.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include <complex>
#include <memory>
#include "lfakit/matrix.hpp"
#include "lfakit/optimize.hpp"
#include "report/settings.hpp"
#include "support/value.hpp"

namespace lfakit::app {

using detail::Value;

/// NAME=LO:HI:COUNT, where COUNT may be left out if there is a `usual` one.
Range range_of(const Value& value, std::optional<int> usual = {});

/// That of any command.
std::optional<Flag> flag_named(const std::string& name);

class Arguments {
 public:
  /// Takes any flag of any command; the caller says which of them apply.
  explicit Arguments(const std::vector<std::string>& words);
  /// The values of each flag, with no command line to parse. A switch has one, which is empty.
  static Arguments named(std::map<std::string, std::vector<std::string>> values);

  [[nodiscard]] std::vector<std::string> given() const;
  [[nodiscard]] bool has(const std::string& flag) const { return values_.contains(flag); }
  [[nodiscard]] std::optional<Value> find(const std::string& flag) const;
  [[nodiscard]] std::vector<Value> all(const std::string& flag) const;
  void drop(const std::string& flag) { values_.erase(flag); }

  /// The weights that are given as flags.
  [[nodiscard]] Weights weights() const;

  /// Texts that stand in for the files of --model, --method and --from, by their names.
  std::map<std::string, std::string> documents{};
  /// In place of --matrix, --prolongation and --fields, and of --rhs.
  std::shared_ptr<const Matrices> matrices{};
  std::shared_ptr<const std::vector<std::complex<double>>> rhs{};

 private:
  Arguments() = default;

  std::map<std::string, std::vector<std::string>> values_;
};

}  // namespace lfakit::app
