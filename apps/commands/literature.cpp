#include "apps/commands/literature.hpp"
#include <fmt/format.h>
#include <cmath>
#include <filesystem>
#include "apps/output_paths.hpp"
#include "lfakit/error.hpp"
#include "report/literature.hpp"
#include "support/files.hpp"
#include "support/text.hpp"

namespace lfakit::app {
namespace {

/// By the same way as if it were typed.
double computed_value(const std::string& line, const std::string& key,
                      const Environment& environment) {
  const auto words = detail::split(line, ' ');
  Arguments arguments({words.begin() + 1, words.end()});
  arguments.documents = literature_files();
  return command_named(words.front()).run(arguments, environment).json.at(key).get<double>();
}

/// The folders of the catalogue's files, and the path of each file there.
std::vector<std::string> prepare_copies(const Arguments& arguments, const Value& folder) {
  if (folder.text().ends_with(".html"))
    folder.fail("with --literature it is a folder, for the catalogue's files");
  std::vector<std::string> paths;
  for (const auto& [name, text] : literature_files()) {
    const auto path = std::filesystem::path(folder.text()) / name;
    make_folder(path.parent_path());
    std::error_code ignored;
    if (std::filesystem::exists(path, ignored) &&
        detail::read_file(path, std::size_t{16} << 20U) != text)
      folder.fail(
          fmt::format("'{}' is there already, and differs; name another folder", path.string()));
    paths.push_back(path);
  }
  check_derived_outputs(arguments, paths);
  return paths;
}

}  // namespace

Report run_literature(const Arguments& arguments, const Environment& environment) {
  const auto folder = arguments.find("output");
  const auto copies = folder ? prepare_copies(arguments, *folder) : std::vector<std::string>();
  Report report{
      {{"schema", json_schema}, {"model", nullptr}, {"cycle", nullptr}, {"parameters", nullptr}}};
  if (arguments.has("quick"))
    report.flag_warnings.emplace_back("--quick has no effect with --literature");
  report.table = {{"case", "source", "evidence", "quantity", "published", "computed", "sampled",
                   "flagged", "command", "note"}};
  Table summary{{"case", "quantity", "published", "computed", "as sampled", "", "source"}};
  std::string notes;
  int differing = 0;
  for (const LiteratureCase& own : literature_cases()) {
    if (environment.progress) environment.progress(own.id);
    const std::string line = own.command + " " + own.setup;
    const double computed = computed_value(line, own.key, environment);
    std::optional<double> sampled;
    if (!own.sampled.empty())
      sampled = computed_value(own.sampled + " " + own.setup, own.sampled_key, environment);
    const bool differs = !(std::abs(sampled.value_or(computed) - own.published) <= own.tolerance);
    differing += differs ? 1 : 0;
    report.json["results"].push_back({{"section", "literature"},
                                      {"row", own.id},
                                      {"source", own.source},
                                      {"evidence", own.evidence},
                                      {"quantity", own.key},
                                      {"published", own.published},
                                      {"tolerance", own.tolerance},
                                      {"computed", computed},
                                      {"sampled", or_null(sampled)},
                                      {"flagged", differs},
                                      {"command", "lfakit " + line},
                                      {"note", own.note}});
    report.table.push_back({own.id, own.source, own.evidence, own.key,
                            fmt::format("{}", own.published), fmt::format("{}", computed),
                            sampled ? fmt::format("{}", *sampled) : "", differs ? "yes" : "no",
                            "lfakit " + line, own.note});
    summary.push_back({own.id, own.key, fmt::format("{}", own.published),
                       fmt::format("{:.6g}", computed),
                       sampled ? fmt::format("{:.6g}", *sampled) : "", differs ? "differs" : "",
                       own.source + (own.evidence == "read" ? "" : " (recalled)")});
    if (!own.note.empty()) notes += wrapped(own.id + ": " + own.note, 2) + "\n";
  }
  report.text = fmt::format(
      "{}\n{}\n{} of {} agree. A recalled source is cited from memory: only its value was "
      "confirmed.\n",
      aligned(summary), notes, std::ssize(summary) - 1 - differing, summary.size() - 1);
  auto path = copies.begin();
  for (const auto& [name, text] : literature_files()) {
    if (folder) detail::write_file(*path++, text);
  }
  if (folder)
    report.text += printable("The model and method files are in " + folder->text()) + "\n";
  return report;
}

}  // namespace lfakit::app
