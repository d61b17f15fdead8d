#include <fmt/format.h>

#include <algorithm>

#include "lfakit/runtime.hpp"
#include "report/paper/paper.hpp"
#include "report/table.hpp"

namespace lfakit::app {
namespace {

constexpr const char* page_style = R"(
body { font: 15px/1.45 Helvetica, Arial, sans-serif; margin: 2em auto; max-width: 76em; padding: 0 1em; color: #1b1b1b; }
table { border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums; }
th, td { padding: 0.2em 0.55em; text-align: right; }
tbody th { text-align: left; font-weight: normal; white-space: nowrap; }
thead { border-bottom: 1px solid; }
thead th[colspan] { text-align: center; }
tbody tr:nth-child(even) { background: #f3f3f3; }
.paper { color: #666; border-left: 1px solid #ccc; }
.flagged { background: #ffe2b8; font-weight: bold; }
.wide { overflow-x: auto; }
svg { max-width: 100%; height: auto; }
)";

std::string number_text(double value) {
  return value == std::round(value) ? fmt::format("{:.0f}", value) : factor_text(value);
}

std::string table_of(const Section& section) {
  std::vector<std::pair<std::string, bool>> columns;  // the quantity, and whether the paper has it
  const auto quantity_is = [](const std::string& name) {
    return [name](const auto& cell) { return cell.quantity == name; };
  };
  for (const auto& [label, cells] : section.rows) {
    for (const Result& cell : cells) {
      const std::pair column{cell.quantity, cell.published.has_value()};
      if (std::count(columns.begin(), columns.end(), column) == 0) columns.push_back(column);
    }
  }
  std::string names;
  std::string sources;
  for (const auto& [name, published] : columns) {
    names += fmt::format("<th colspan=\"{}\">{}</th>", published ? 2 : 1, escaped(name));
    sources += published ? "<th class=\"paper\">paper</th><th>ours</th>" : "<th>ours</th>";
  }
  std::string html = fmt::format(
      "<div "
      "class=\"wide\"><table>\n<thead><tr><th></th>{}</tr>\n<tr><th></th>{}</tr></"
      "thead>\n<tbody>\n",
      names, sources);
  for (const auto& [label, cells] : section.rows) {
    html += "<tr><th>" + escaped(label) + "</th>";
    for (const auto& [name, published] : columns) {
      const auto cell = std::find_if(cells.begin(), cells.end(), quantity_is(name));
      const bool present = cell != cells.end();
      if (published)
        html += fmt::format("<td class=\"paper\">{}</td>",
                            present ? fmt::format("{}", *cell->published) : "");
      const bool flagged = present && cell->is_flagged();
      html += fmt::format("<td{}>{}{}</td>", flagged ? " class=\"flagged\"" : "",
                          present ? number_text(cell->computed) : "", flagged ? " *" : "");
    }
    html += "</tr>\n";
  }
  return html + "</tbody></table></div>\n";
}

}  // namespace

std::string html_page(const std::vector<Section>& sections, bool quick) {
  std::string html = fmt::format(
      "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
      "<title>Low-order preconditioning of the Stokes equations, "
      "recomputed</title>\n<style>{}</style>\n</head>\n<body>\n"
      "<h1>Low-order preconditioning of the Stokes equations, recomputed</h1>\n"
      "<p>Published values are from Voronin, He, MacLachlan, Olson and Tuminaro (doi "
      "10.1002/nla.2426). Ours were computed by lfakit {}. "
      "Cycles are named by (nu1, nu2, gamma). <span class=\"flagged\">A star *</span> flags a "
      "difference of more than 0.005 in a "
      "prediction, 0.015 in a measurement, or one iteration.</p>\n{}",
      page_style, version(),
      quick ? "<p><b>This is the quick version:</b> 2 runs for 100, few starts, and small maps and "
              "steps.</p>\n"
            : "");
  for (const Section& section : sections) {
    html +=
        fmt::format("<h2>{}</h2>\n<p>{}</p>\n", escaped(section.title), escaped(section.caption));
    if (section.figures.empty()) html += table_of(section);
    for (const std::string& svg : section.figures) html += svg;
  }
  return html + "</body>\n</html>\n";
}

}  // namespace lfakit::app
