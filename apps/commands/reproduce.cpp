#include <fmt/format.h>

#include <filesystem>

#include "apps/command.hpp"
#include "apps/commands/literature.hpp"
#include "apps/output_paths.hpp"
#include "apps/saved.hpp"
#include "lfakit/error.hpp"
#include "report/paper/paper.hpp"
#include "support/files.hpp"

namespace lfakit::app {
namespace {

namespace fs = std::filesystem;

/// PATH.html and PATH.csv, or a folder with both.
std::pair<fs::path, fs::path> report_files(const fs::path& path) {
  if (path.extension() == ".html") return {path, fs::path(path).replace_extension(".csv")};
  make_folder(path);
  return {path / "index.html", path / "results.csv"};
}

Report run_reproduce(const Arguments& arguments, const Environment& environment) {
  if (arguments.has("literature")) return run_literature(arguments, environment);
  const auto output = arguments.find("output");
  auto [page, table] = report_files(output ? output->text() : "lfakit-report");
  std::vector<std::string> own_files{page};
  if (const auto path = arguments.find("csv")) {
    table = path->text();
  } else {
    own_files.push_back(table);
  }
  check_derived_outputs(arguments, own_files);
  const bool quick = arguments.has("quick");
  const std::vector<Section> sections = reproduce_paper(
      quick, environment.progress ? environment.progress : [](const std::string&) {});

  Report report{{{"schema", json_schema},
                 {"model", nullptr},
                 {"cycle", nullptr},
                 {"parameters", nullptr},
                 {"quick", quick},
                 {"html", page.string()},
                 {"csv", table.string()}}};
  report.table = {{"section", "row", "quantity", "published", "computed", "flagged"}};
  Table summary{{"section", "compared", "flagged"}};
  for (const Section& section : sections) {
    int compared = 0;
    int flagged = 0;
    for (const auto& [row, cells] : section.rows) {
      for (const Result& cell : cells) {
        compared += cell.published ? 1 : 0;
        flagged += cell.is_flagged() ? 1 : 0;
        report.table.push_back({section.name, row, cell.quantity,
                                cell.published ? fmt::format("{}", *cell.published) : "",
                                fmt::format("{}", cell.computed),
                                cell.is_flagged() ? "yes" : "no"});
        report.json["results"].push_back({{"section", section.name},
                                          {"row", row},
                                          {"quantity", cell.quantity},
                                          {"published", or_null(cell.published)},
                                          {"computed", cell.computed},
                                          {"flagged", cell.is_flagged()}});
      }
    }
    if (compared > 0)
      summary.push_back({section.title, std::to_string(compared), std::to_string(flagged)});
  }
  detail::write_file(page, html_page(sections, quick));
  if (!arguments.has("csv")) detail::write_file(table, csv(report.table));
  report.text = aligned(summary) + "\n" +
                printable(fmt::format("Wrote {} and {}", page.string(), table.string())) + "\n";
  return report;
}

}  // namespace

Command reproduce_command() {
  return {
      .name = "reproduce",
      .question = "The paper's tables and figures, recomputed",
      .details =
          "Recomputes the results of Voronin et al., \"Low-order preconditioning of the Stokes "
          "equations\", into one HTML page and "
          "one CSV file. --output is a folder (lfakit-report), or the name of the page if it "
          "ends in .html. With --literature it recomputes a catalogue of results from other "
          "sources instead, and --output is a folder to copy their model and method files to.",
      .examples = {"reproduce --quick", "reproduce --output paper.html", "reproduce --literature"},
      .flags = {"quick", "literature", "output", "csv"},
      .run = run_reproduce,
      .takes_setup = false,
      .output_is_file = false};
}

}  // namespace lfakit::app
