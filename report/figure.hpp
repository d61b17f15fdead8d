// Figures as SVG. Colours fall in brightness and lines differ in their dashes, so all read in grey.
#pragma once

#include <array>
#include <string>
#include <vector>

namespace lfakit::app {

struct Axis {
  enum class Scale { linear, logarithmic, multiples_of_pi };
  std::string label;
  double low, high;
  Scale scale = Scale::linear;

  /// 0 at `low` and 1 at `high`.
  [[nodiscard]] double share(double value) const;
};

using Points = std::vector<std::array<double, 2>>;

/// Values at the centres of equal cells that fill a panel; x fastest, from the bottom left.
struct Raster {
  int columns, rows;
  std::vector<double> values;  ///< NaN leaves a cell blank
};

/// One set of axes.
class Panel {
 public:
  Panel(std::string title, Axis x, Axis y);

  /// Styles 0 to 3 differ in dashes and marks. An empty label stays out of the legend. Points
  /// beyond the frame are marked on it.
  void line(const Points& points, int style, const std::string& label, bool marks = false);
  void dots(const Points& points, const std::string& label);
  /// Thin lines between pairs of points.
  void segments(const Points& ends, const std::string& label);
  void star(const std::array<double, 2>& point, const std::string& label);
  /// With a colour bar. Values of `divergent` or more are hatched, and kept off the colour scale.
  void map(const Raster& raster, const std::string& label, double divergent);

  [[nodiscard]] std::string svg() const;
  [[nodiscard]] std::size_t legend_rows() const { return legend_.size(); }

 private:
  [[nodiscard]] std::array<double, 2> place(const std::array<double, 2>& point) const;
  void add_legend(const std::string& sample, const std::string& label);

  std::string title_;
  Axis x_, y_;
  std::string body_;
  std::vector<std::string> legend_;
};

/// The panels side by side. The title may have several lines.
std::string figure(const std::string& title, const std::vector<Panel>& panels);

}  // namespace lfakit::app
