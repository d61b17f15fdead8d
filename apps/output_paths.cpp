#include "apps/output_paths.hpp"

#include <fmt/core.h>

#include <filesystem>
#include <map>

#include "lfa/support/files.hpp"

namespace lfakit::app {

void check_output_paths(const Command& command, const Arguments& arguments) {
  if (const auto plot = arguments.find("plot"); plot && !plot->text().ends_with(".svg")) {
    plot->fail(
        fmt::format("plots are SVG, so the name must end in .svg; '{}' does not", plot->text()));
  }
  std::map<std::filesystem::path, std::string> taken;
  const auto claim = [&](const std::string& flag, const Value& path) {
    std::error_code ignored;
    const auto [other, is_new] = taken.emplace(
        std::filesystem::weakly_canonical(std::filesystem::absolute(path.text(), ignored), ignored),
        flag);
    if (!is_new)
      path.fail(
          fmt::format("'{}' is also the file of --{}; choose another", path.text(), other->second));
  };
  if (const auto model = arguments.find("model");
      model && model->text().find('.') != std::string::npos)
    claim("model", *model);
  for (const char* flag : {"matrix", "coordinates", "fields", "prolongation"}) {
    if (const auto path = arguments.find(flag)) claim(flag, *path);
  }
  for (const char* flag : {"csv", "plot", "output"}) {
    const auto path = arguments.find(flag);
    if (!path) continue;
    claim(flag, *path);
    if (command.output_is_file || flag != std::string("output"))
      detail::require_writable(path->text());
  }
}

}  // namespace lfakit::app
