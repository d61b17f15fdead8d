#include "lfakit/runtime.hpp"
#include "support/parallel.hpp"
#include "support/progress.hpp"

namespace lfakit {

struct Watch::Scopes {
  Scopes(std::function<bool()> should_stop, detail::ProgressSink progress_sink)
      : sink(std::move(progress_sink)), stop(std::move(should_stop)) {}

  detail::ProgressSink sink;
  detail::StopScope stop;
  detail::ProgressScope progress{&sink};
};

Watch::Watch(std::function<bool()> stop, std::function<void(const std::string&)> progress)
    : scopes_(std::make_unique<Scopes>(std::move(stop), std::move(progress))) {}

Watch::~Watch() = default;

}  // namespace lfakit
