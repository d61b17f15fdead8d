// Ends a search early, at its time limit or when its `stop` callback returns true.
#pragma once

#include <functional>
#include <string>
#include "lfakit/optimize.hpp"
#include "support/stopwatch.hpp"

namespace lfakit::detail {

/// Counts from its construction. Safe to share among threads.
class Deadline {
 public:
  /// The search must outlive this object.
  explicit Deadline(const Search& search);

  [[nodiscard]] bool has_passed() const;

  /// Runs `work` until the deadline; returns false if the deadline cut it short.
  [[nodiscard]] bool attempt(const std::function<void()>& work) const;

 private:
  const Search& search_;
  Stopwatch clock_;
};

/// After a deadline: gives `work` a second to evaluate the best result so far, and then stops
/// `work`.
void in_overtime(const std::function<void()>& work);

/// The advice for a search that found no convergent cycle, given what else could be tried.
std::string advice(bool interrupted, const std::string& otherwise);

/// The warning for a search that was cut short, and whose result may have no factor.
std::string interruption_warning(bool evaluated);

}  // namespace lfakit::detail
