#pragma once

#include <stdexcept>
#include <string>
#include <utility>

namespace lfakit {

/// Base of every exception that lfakit throws.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The request is wrong. The message gives the cause and what would be accepted.
class InputError : public Error {
 public:
  using Error::Error;
  InputError(std::string option, const std::string& cause)
      : Error(option + ": " + cause), option_(std::move(option)) {}

  /// The setting at fault, by the name of its command-line flag; empty if no single setting is at
  /// fault.
  [[nodiscard]] const std::string& option() const { return option_; }

 private:
  std::string option_;
};

/// The request is valid but has no answer: a singular operator, an overflow, an unwritable file.
class ComputationError : public Error {
 public:
  using Error::Error;
};

/// The work was stopped on request; see Watch.
class Interrupted : public Error {
 public:
  Interrupted() : Error("interrupted") {}
};

}  // namespace lfakit
