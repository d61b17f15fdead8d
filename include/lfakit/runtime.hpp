#pragma once

#include <functional>
#include <memory>
#include <string>
#include <string_view>

namespace lfakit {

/// "major.minor.patch"
std::string_view version();

/// Sets the number of threads that later calls from this thread use. Results do not depend on it.
void set_threads(int count);

/// While a Watch exists, calls from this thread throw Interrupted soon after `stop` returns true,
/// and long calls report to `progress`. `optimize` and `tune` return their best result so far
/// instead. Either function may be empty, and is called from any thread.
class Watch {
 public:
  explicit Watch(std::function<bool()> stop, std::function<void(const std::string&)> progress = {});
  ~Watch();
  Watch(const Watch&) = delete;
  Watch& operator=(const Watch&) = delete;

 private:
  struct Scopes;
  std::unique_ptr<Scopes> scopes_;
};

}  // namespace lfakit
