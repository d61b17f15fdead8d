#include <algorithm>
#include <cmath>

#include "report/plots.hpp"
#include "report/typeset.hpp"

namespace lfakit::app {
namespace {

using Factor = double (*)(const SweepPoint&);

double predicted_of(const SweepPoint& point) { return point.predicted; }
double measured_of(const SweepPoint& point) { return *point.measured; }

const SweepPoint& lowest(const std::vector<SweepPoint>& points, Factor factor) {
  return *std::min_element(points.begin(), points.end(),
                           [&](const auto& a, const auto& b) { return factor(a) < factor(b); });
}

Panel sweep_curves(const Range& axis, const std::vector<SweepPoint>& points) {
  double top = 0;
  Points predicted;
  Points measured;
  for (const SweepPoint& point : points) {
    predicted.push_back({point.values[0], point.predicted});
    if (point.measured) measured.push_back({point.values[0], *point.measured});
    top = std::max({top, point.predicted, point.measured.value_or(0)});
  }
  Panel panel("Convergence factor", {typeset(axis.name), axis.low, axis.high},
              {"factor", 0, std::min(1.08 * top, 1.25)});
  panel.line(predicted, 0, "predicted", points.size() <= 25);
  if (!measured.empty()) panel.line(measured, 1, "measured", points.size() <= 25);
  if (top >= 1) panel.line({{axis.low, 1}, {axis.high, 1}}, 3, "diverges above this line");
  const SweepPoint& best = lowest(points, predicted_of);
  if (best.predicted < 1)
    panel.star({best.values[0], best.predicted},
               "lowest prediction, " + typeset_factor(best.predicted));
  return panel;
}

Panel sweep_map(const std::string& title, const std::vector<Range>& axes,
                const std::vector<SweepPoint>& points, Factor factor) {
  const auto around_cells = [](const Range& range) {
    const double half = (range.high - range.low) / std::max(range.count - 1, 1) / 2;
    return Axis{typeset(range.name), range.low - half, range.high + half};
  };
  Panel panel(title, around_cells(axes[0]), around_cells(axes[1]));
  Raster raster{axes[0].count, axes[1].count, {}};
  for (int row = 0; row < raster.rows; ++row) {
    for (int column = 0; column < raster.columns; ++column)
      raster.values.push_back(factor(points[column * raster.rows + row]));
  }
  panel.map(raster, "convergence factor", 1);
  const SweepPoint& best = lowest(points, factor);
  if (factor(best) < 1)
    panel.star({best.values[0], best.values[1]}, "lowest, " + typeset_factor(factor(best)));
  return panel;
}

}  // namespace

std::vector<Panel> sweep_panels(const std::vector<Range>& axes,
                                const std::vector<SweepPoint>& points) {
  if (axes.size() == 1) return {sweep_curves(axes[0], points)};
  std::vector<Panel> panels{sweep_map("Predicted", axes, points, predicted_of)};
  if (points.front().measured) panels.push_back(sweep_map("Measured", axes, points, measured_of));
  return panels;
}

Panel residual_panel(const std::vector<double>& residuals, const std::string& label,
                     std::optional<double> predicted) {
  const auto [least, most] = std::minmax_element(residuals.begin(), residuals.end());
  const double last = static_cast<double>(residuals.size()) - 1;
  Panel panel("Residual history", {"iteration", 0, std::max(last, 6.0)},
              {"residual norm", std::max(*least, 1e-120) / 5, std::max(*most, 1e-120) * 5,
               Axis::Scale::logarithmic});
  Points measured;
  Points slope;
  for (std::size_t i = 0; i < residuals.size(); ++i)
    measured.push_back({static_cast<double>(i), residuals[i]});
  panel.line(measured, 0, label, residuals.size() <= 40);
  if (!predicted) return panel;
  for (int i = 0; i <= 200; ++i) {  // a guide, which just ends at the frame
    const double value = residuals[0] * std::pow(*predicted, last * i / 200);
    if (value >= *least / 5 && value <= *most * 5) slope.push_back({last * i / 200, value});
  }
  panel.line(slope, 1, "predicted slope, " + typeset_factor(*predicted));
  return panel;
}

}  // namespace lfakit::app
