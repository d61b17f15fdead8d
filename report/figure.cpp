#include "report/figure.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "report/table.hpp"
#include "report/typeset.hpp"

namespace lfakit::app {
namespace {

// In pixels. A panel's origin is the top left corner of its frame.
constexpr double panel_side = 300;
constexpr double left_margin = 72;
constexpr double right_margin = 92;
constexpr double top_margin = 44;
constexpr double title_row = 18;
constexpr double bottom_margin = 52;
constexpr double legend_row = 18;

constexpr std::array line_colours{"#12355b", "#c2571a", "#2a7f62", "#555555"};
constexpr std::array line_dashes{"none", "7 3", "2 3", "9 3 2 3"};

std::string colour(double share) {
  constexpr std::array<std::array<double, 3>, 5> stops{
      {{252, 248, 222}, {178, 220, 168}, {72, 168, 172}, {44, 100, 160}, {28, 30, 84}}};
  const double at = std::clamp(share, 0.0, 1.0) * (stops.size() - 1);
  const std::size_t i = std::min(static_cast<std::size_t>(at), stops.size() - 2);
  const auto channel = [&](int c) {
    return std::lround(std::lerp(stops[i][c], stops[i + 1][c], at - i));
  };
  return fmt::format("#{:02x}{:02x}{:02x}", channel(0), channel(1), channel(2));
}

std::string text(double x, double y, const std::string& words, const char* anchor,
                 const std::string& more = "") {
  return fmt::format("<text x=\"{:.1f}\" y=\"{:.1f}\" text-anchor=\"{}\"{}>{}</text>\n", x, y,
                     anchor, more, escaped(words));
}

std::string upright_text(double x, const std::string& words) {
  return text(0, 0, words, "middle",
              fmt::format(" transform=\"translate({},{}) rotate(-90)\"", x, panel_side / 2));
}

std::string rectangle(double x, double y, double width, double height, const std::string& fill,
                      bool outlined = false) {
  return fmt::format(
      "<rect x=\"{:.5g}\" y=\"{:.5g}\" width=\"{:.5g}\" height=\"{:.5g}\" fill=\"{}\"{}/>\n", x, y,
      width, height, fill, outlined ? " stroke=\"black\"" : "");
}

std::string path(const std::string& steps, const std::string& style) {
  return fmt::format("<path d=\"{}\" {}/>\n", steps, style);
}

std::string mark(double x, double y, int style) {
  constexpr std::array shapes{"m-3.2,0a3.2,3.2 0 1 0 6.4,0a3.2,3.2 0 1 0 -6.4,0", "m-3,-3h6v6h-6z",
                              "m0,-4l4,7h-8z", "m0,-4l4,4l-4,4l-4,-4z"};
  return path(
      fmt::format("M{:.1f},{:.1f}{}", x, y, shapes[style]),
      fmt::format("fill=\"white\" stroke=\"{}\" stroke-width=\"1.3\"", line_colours[style]));
}

/// A triangle on the frame, pointing at a value beyond it.
std::string beyond_mark(double x, double y, bool is_above, int style) {
  return path(fmt::format("M{0:.1f},{1:.1f}l3.5,{2}h-7z", x, y, is_above ? 7 : -7),
              fmt::format("fill=\"{}\"", line_colours[style]));
}

std::string star_at(double x, double y) {
  return path(fmt::format("M{:.1f},{:.1f}m0,-8l2.4,5.2l5.6,0.6l-4.2,3.8l1.2,5.6l-5,-2.9l-5,2.9l1.2,"
                          "-5.6l-4.2,-3.8l5.6,-0.6z",
                          x, y),
              R"(fill="white" stroke="black" stroke-width="1.2")");
}

std::vector<std::pair<double, std::string>> ticks(const Axis& axis) {
  std::vector<std::pair<double, std::string>> result;
  if (axis.scale == Axis::Scale::logarithmic) {
    const int first = static_cast<int>(std::ceil(std::log10(axis.low) - 1e-9));
    const int last = static_cast<int>(std::floor(std::log10(axis.high) + 1e-9));
    for (int power = first; power <= last; power += (last - first) / 7 + 1) {
      const double value = std::pow(10.0, power);
      result.emplace_back(value, first >= -2 && last <= 3 ? typeset(value) : power_of_ten(power));
    }
    return result;
  }
  if (axis.scale == Axis::Scale::multiples_of_pi) {  // from 0 or -pi / k to pi / k
    const long k = std::lround(std::acos(-1.0) / axis.high);
    const auto name = [](long divisor) {
      return divisor == 1 ? std::string("π") : fmt::format("π/{}", divisor);
    };
    if (axis.low == 0) return {{0, "0"}, {axis.high / 2, name(2 * k)}, {axis.high, name(k)}};
    return {{axis.low, "−" + name(k)},
            {axis.low / 2, "−" + name(2 * k)},
            {0, "0"},
            {axis.high / 2, name(2 * k)},
            {axis.high, name(k)}};
  }
  const double rough = (axis.high - axis.low) / 7;
  const double decade = std::pow(10.0, std::floor(std::log10(rough)));
  const double step = decade * (rough > 5 * decade   ? 10
                                : rough > 2 * decade ? 5
                                : rough > decade     ? 2
                                                     : 1);
  const double first = std::ceil(axis.low / step - 1e-9);
  for (int i = 0; i < 12 && (first + i) * step <= axis.high + 1e-9 * step; ++i) {
    result.emplace_back((first + i) * step, typeset((first + i) * step, 6));
  }
  return result;
}

Axis widened(Axis axis) {
  const double size = std::max(std::abs(axis.low), std::abs(axis.high));
  if (axis.high - axis.low > 1e-4 * size) return axis;
  const double room = size > 0 ? 0.01 * size : 1;
  return {axis.label, axis.low - room, axis.high + room, axis.scale};
}

std::string vertical_ticks(const Axis& axis, double x, double direction) {
  std::string svg;
  for (const auto& [value, label] : ticks(axis)) {
    const double y = panel_side * (1 - axis.share(value));
    svg += path(fmt::format("M{},{:.1f}h{}", x, y, 4 * direction), "stroke=\"black\"");
    svg += text(x + 7 * direction, y + 4, label, direction < 0 ? "end" : "start");
  }
  return svg;
}

/// Broken at each line end, and after a comma where a line would be too long.
std::vector<std::string> title_lines(const std::string& title, std::size_t widest) {
  std::vector<std::string> lines;
  for (const std::string& whole : detail::split(title, '\n')) {
    std::string line;
    for (std::size_t from = 0, end = 0; from < whole.size(); from = end) {
      end = std::min(whole.find(", ", from), whole.size() - 2) + 2;
      const std::string part = whole.substr(from, end - from);
      if (!line.empty() && detail::width_of(line + part) > widest)
        lines.push_back(std::exchange(line, ""));
      line += part;
    }
    lines.push_back(line);
  }
  return lines;
}

}  // namespace

double Axis::share(double value) const {
  if (scale == Scale::logarithmic)
    return std::log(std::max(value, 1e-300) / low) / std::log(high / low);
  return (value - low) / (high - low);
}

Panel::Panel(std::string title, Axis x, Axis y)
    : title_(std::move(title)), x_(widened(std::move(x))), y_(widened(std::move(y))) {}

std::array<double, 2> Panel::place(const std::array<double, 2>& point) const {
  return {panel_side * std::clamp(x_.share(point[0]), 0.0, 1.0),
          panel_side * (1 - std::clamp(y_.share(point[1]), 0.0, 1.0))};
}

void Panel::add_legend(const std::string& sample, const std::string& label) {
  if (!label.empty()) legend_.push_back(sample + text(36, 4, label, "start"));
}

void Panel::line(const Points& points, int style, const std::string& label, bool marks) {
  const std::string stroke =
      fmt::format(R"(fill="none" stroke="{}" stroke-width="1.6" stroke-dasharray="{}")",
                  line_colours[style], line_dashes[style]);
  std::string steps;
  std::string shapes;
  bool drawing = false;
  std::optional<double> last_beyond;
  for (const auto& point : points) {  // the line breaks where it leaves the frame
    constexpr double mark_width = 8;
    const bool inside = std::abs(y_.share(point[1]) - 0.5) <= 0.5001;
    const auto [x, y] = place(point);
    if (inside) steps += fmt::format("{}{:.1f},{:.1f}", drawing ? "L" : "M", x, y);
    if (inside && marks) shapes += mark(x, y, style);
    if (!inside && !std::isnan(point[1]) &&
        (!last_beyond || std::abs(x - *last_beyond) >= mark_width)) {
      shapes += beyond_mark(x, y, y == 0, style);
      last_beyond = x;
    }
    drawing = inside;
  }
  if (!steps.empty()) body_ += path(steps, stroke);
  body_ += shapes;
  add_legend(path("M0,0h28", stroke) + (marks ? mark(14, 0, style) : ""), label);
  if (last_beyond) add_legend(beyond_mark(14, -4, true, style), "the same, beyond the frame");
}

void Panel::dots(const Points& points, const std::string& label) {
  const std::string stroke =
      fmt::format(R"(stroke="{}" stroke-width="2.4" stroke-linecap="round")", line_colours[0]);
  std::string steps;
  for (const auto& point : points)
    steps += fmt::format("M{:.1f},{:.1f}h0.01", place(point)[0], place(point)[1]);
  body_ += path(steps, stroke);
  add_legend(path("M8,0h0.01M14,0h0.01M20,0h0.01", stroke), label);
}

void Panel::segments(const Points& ends, const std::string& label) {
  std::string steps;
  for (std::size_t i = 0; i < ends.size(); ++i)
    steps += fmt::format("{}{:.1f},{:.1f}", i % 2 == 0 ? "M" : "L", place(ends[i])[0],
                         place(ends[i])[1]);
  const auto outlined = [](const std::string& line) {  // visible on any colour
    return path(line, R"(stroke="white" stroke-width="1.8" stroke-opacity="0.7")") +
           path(line, R"(stroke="black" stroke-width="0.7")");
  };
  if (!steps.empty()) body_ += outlined(steps);
  add_legend(outlined("M0,0h28"), label);
}

void Panel::star(const std::array<double, 2>& point, const std::string& label) {
  body_ += star_at(place(point)[0], place(point)[1]);
  add_legend(star_at(14, 0), label);
}

void Panel::map(const Raster& raster, const std::string& label, double divergent) {
  Axis scale{label, INFINITY, -INFINITY};
  for (const double value : raster.values) {
    if (value < divergent) scale = {label, std::min(scale.low, value), std::max(scale.high, value)};
  }
  scale = widened(scale.low <= scale.high ? scale : Axis{label, 0, 1});
  const double width = panel_side / raster.columns;
  const double height = panel_side / raster.rows;
  const auto fill = [&](double value) {
    if (std::isnan(value)) return std::string("white");
    return value >= divergent ? "url(#hatch)" : colour(std::round(scale.share(value) * 64) / 64);
  };
  // Each cell reaches under those that are drawn after it, so that no renderer shows a seam.
  const auto cell = [](double left, double right, double top, double bottom, double edge,
                       const std::string& own) {
    top = std::max(top - 1, 0.0);
    return rectangle(left, top, std::min(right + 1, edge) - left, bottom - top, own);
  };
  body_ += "<g shape-rendering=\"crispEdges\">\n";
  for (int row = 0; row < raster.rows; ++row) {
    const double* values = &raster.values[row * raster.columns];
    for (int first = 0, end = 1; first < raster.columns;
         first = end++) {  // one rectangle for equal neighbours
      const std::string own = fill(values[first]);
      while (end < raster.columns && fill(values[end]) == own) ++end;
      body_ += cell(first * width, end * width, panel_side - (row + 1) * height,
                    panel_side - row * height, panel_side, own);
    }
  }
  if (std::any_of(raster.values.begin(), raster.values.end(),
                  [&](double value) { return value >= divergent; })) {
    add_legend(rectangle(0, -6, 28, 12, "url(#hatch)", true), "diverges: factor ≥ 1");
  }
  constexpr int bands = 60;
  for (int i = 0; i < bands; ++i)
    body_ += cell(panel_side + 12, panel_side + 26, panel_side * (bands - 1 - i) / bands,
                  panel_side * (bands - i) / bands, panel_side + 26, colour((i + 0.5) / bands));
  body_ += "</g>\n" + rectangle(panel_side + 12, 0, 14, panel_side, "none", true) +
           vertical_ticks(scale, panel_side + 26, 1) + upright_text(panel_side + 84, label);
}

std::string Panel::svg() const {
  std::string svg =
      body_ + rectangle(0, 0, panel_side, panel_side, "none", true) + vertical_ticks(y_, 0, -1);
  for (const auto& [value, label] : ticks(x_)) {
    const double x = panel_side * x_.share(value);
    svg += path(fmt::format("M{:.1f},{}v4", x, panel_side), "stroke=\"black\"") +
           text(x, panel_side + 18, label, "middle");
  }
  svg += text(panel_side / 2, -12, title_, "middle", " font-size=\"13\"") +
         text(panel_side / 2, panel_side + 38, x_.label, "middle") + upright_text(-52, y_.label);
  for (std::size_t i = 0; i < legend_.size(); ++i) {
    svg += fmt::format("<g transform=\"translate(0,{})\">\n{}</g>\n",
                       panel_side + bottom_margin + 8 + legend_row * i, legend_[i]);
  }
  return svg;
}

std::string figure(const std::string& title, const std::vector<Panel>& panels) {
  constexpr double pitch = left_margin + panel_side + right_margin;
  std::size_t legend_rows = 0;
  for (const Panel& panel : panels) legend_rows = std::max(legend_rows, panel.legend_rows());
  const double width = pitch * panels.size();
  const auto lines = title_lines(title, static_cast<std::size_t>(width / 7.2));  // at 13 pixels
  const double top = top_margin + title_row * lines.size();
  const double height = top + panel_side + bottom_margin + legend_row * legend_rows + 6;
  std::string svg = fmt::format(
      "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{0}\" height=\"{1}\" viewBox=\"0 0 {0} "
      "{1}\" "
      "font-family=\"Helvetica, Arial, sans-serif\" font-size=\"12\">\n<title>{2}</title>\n"
      "<defs><pattern id=\"hatch\" width=\"6\" height=\"6\" patternUnits=\"userSpaceOnUse\">"
      "<rect width=\"6\" height=\"6\" fill=\"white\"/><path d=\"M-1,1l2,-2M0,6l6,-6M5,7l2,-2\" "
      "stroke=\"#b3261e\"/></pattern></defs>\n",
      width, height, escaped(detail::replace_all(title, "\n", "; ")));
  svg += rectangle(0, 0, width, height, "white");
  for (std::size_t i = 0; i < lines.size(); ++i)
    svg += text(width / 2, 22 + title_row * i, lines[i], "middle", " font-size=\"13\"");
  for (std::size_t i = 0; i < panels.size(); ++i) {
    svg += fmt::format("<g transform=\"translate({},{})\">\n{}</g>\n", pitch * i + left_margin, top,
                       panels[i].svg());
  }
  return svg + "</svg>\n";
}

}  // namespace lfakit::app
