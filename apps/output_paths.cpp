#include "apps/output_paths.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "apps/saved.hpp"
#include "lfakit/error.hpp"
#include "support/destination.hpp"
#include "support/files.hpp"

namespace lfakit::app {
namespace {

namespace fs = std::filesystem;

struct FileInUse {
  std::string path;
  std::string role;        ///< "the file of --csv"
  bool is_stream = false;  ///< an output that others may add to
};

bool is_on_disk(const std::string& path) {
  std::error_code ignored;
  return fs::is_regular_file(path, ignored);
}

bool is_in_gallery(const std::string& name) {
  const auto names = gallery::names();
  return std::count(names.begin(), names.end(), name) > 0;
}

/// JSON cannot hold bytes that are not UTF-8, so a saved name may differ from the real one.
std::string as_saved(const std::string& path) {
  return Json(path).dump(-1, ' ', false, Json::error_handler_t::replace);
}

/// Where the model file or the method file of a saved JSON may be. Its name is relative to a
/// working folder that is not saved: this one, or else most likely that of the JSON.
std::vector<std::string> saved_files(const std::string& kind, const Saved& saved,
                                     const std::string& from, const Arguments& arguments) {
  if (!saved.settings.contains(kind)) return {};
  const std::string name = saved.settings.at(kind).text();
  if (kind == "model" && !saved.model_source && is_in_gallery(name)) return {};
  std::vector<std::string> files{name, fs::path(from).parent_path() / name};
  for (const char* flag : {"csv", "plot", "output", "method-output"}) {
    if (const auto path = arguments.find(flag); path && as_saved(path->text()) == as_saved(name))
      files.push_back(path->text());
  }
  return files;
}

/// The inputs that could be lost, which a terminal or a pipe cannot.
std::vector<FileInUse> input_files(const Arguments& arguments) {
  std::vector<FileInUse> files;
  for (const std::string flag : {"model", "method", "from", "matrix", "coordinates", "fields",
                                 "prolongation", "coarse-coordinates", "coarse-fields", "rhs"}) {
    for (const Value& path : arguments.all(flag)) {
      if (flag != "model" || !is_in_gallery(path.text()))
        files.push_back({path.text(), "the file of --" + flag});
    }
  }
  // A pipe is not read again: its text is among the documents, or gone.
  if (const auto from = arguments.find("from");
      from && (is_on_disk(from->text()) || !arguments.documents.empty())) {
    const Saved saved = read_saved(from->text(), arguments.documents);
    if (saved.matrices) {
      auto paths = saved.matrices->prolongations;
      paths.insert(paths.end(), {saved.matrices->matrix, saved.matrices->fields});
      for (const std::string& path : paths)
        files.push_back(
            {path, fmt::format("a file of the matrices that '{}' names", from->text())});
    }
    for (const char* kind : {"model", "method"}) {
      for (const std::string& path : saved_files(kind, saved, from->text(), arguments))
        files.push_back({path, fmt::format("the {} file that '{}' names", kind, from->text())});
    }
  }
  std::erase_if(files, [](const FileInUse& file) { return !is_on_disk(file.path); });
  return files;
}

void claim_output(std::vector<FileInUse>& in_use, const std::string& flag,
                  const std::string& path) {
  const bool is_stream = detail::destination_of(path).is_stream;
  for (const FileInUse& other : in_use) {
    if (!(is_stream && other.is_stream) && detail::same_file(path, other.path))
      throw InputError(flag, fmt::format("'{}' is also {}; choose another", path, other.role));
  }
  in_use.push_back({path, "the file of --" + flag, is_stream});
}

/// The inputs, and the outputs other than those of --output.
std::vector<FileInUse> files_beside_output(const Arguments& arguments) {
  auto in_use = input_files(arguments);
  for (const char* flag : {"csv", "plot", "method-output"}) {
    if (const auto path = arguments.find(flag)) claim_output(in_use, flag, path->text());
  }
  return in_use;
}

}  // namespace

void check_output_paths(const Command& command, Arguments& arguments) {
  if (const auto plot = arguments.find("plot"); plot && !plot->text().ends_with(".svg")) {
    plot->fail(
        fmt::format("plots are SVG, so the name must end in .svg; '{}' does not", plot->text()));
  }
  if (const auto from = arguments.find("from")) keep_saved(from->text(), arguments.documents);
  auto in_use = files_beside_output(arguments);
  if (const auto path = arguments.find("output")) {
    claim_output(in_use, "output", path->text());
    if (command.output_is_file) detail::require_writable(path->text());
  }
  for (const char* flag : {"csv", "plot", "method-output"}) {
    if (const auto path = arguments.find(flag)) detail::require_writable(path->text());
  }
}

void check_derived_outputs(const Arguments& arguments, const std::vector<std::string>& paths) {
  auto in_use = files_beside_output(arguments);
  for (const std::string& path : paths) {
    claim_output(in_use, "output", path);
    detail::require_writable(path);
  }
}

void make_folder(const std::filesystem::path& path) {
  std::error_code error;
  std::filesystem::create_directories(path, error);
  if (error)
    throw ComputationError(
        fmt::format("cannot make the folder '{}': {}", path.string(), error.message()));
}

}  // namespace lfakit::app
