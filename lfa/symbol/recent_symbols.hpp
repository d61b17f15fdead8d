#pragma once

#include <map>
#include <mutex>
#include <utility>

#include "lfa/symbol/cycle_symbol.hpp"

namespace lfakit::detail {

/// Caches the symbols at the most recent frequencies, since climbs for nearby weights begin at the
/// same frequencies. Safe to share among threads.
class RecentSymbols {
 public:
  template <class Make>
  FrequencySymbols at(const Real3& theta, const Make& make) {
    std::unique_lock lock(mutex_);
    if (const auto known = newer_.find(theta); known != newer_.end()) return known->second;
    if (auto known = older_.extract(theta)) return newer_.insert(std::move(known)).position->second;
    lock.unlock();
    FrequencySymbols symbols = make(theta);
    Known dropped;  // freed outside the lock
    const std::lock_guard again(mutex_);
    if (newer_.size() >= generation) dropped = std::exchange(older_, std::exchange(newer_, {}));
    newer_.emplace(theta, symbols);
    return symbols;
  }

 private:
  using Known = std::map<Real3, FrequencySymbols>;
  static constexpr std::size_t generation = 64;

  std::mutex mutex_;
  Known newer_, older_;
};

}  // namespace lfakit::detail
