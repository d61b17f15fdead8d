#include <algorithm>
#include <cmath>

#include "report/plots.hpp"

namespace lfakit::app {
namespace {

/// The nodes of one plane of the flow, on their lattice.
class Lattice {
 public:
  explicit Lattice(const Flow& flow) : flow_(flow) {
    for (const Vector3& point : flow.points) {
      for (int axis = 0; axis < 3; ++axis) sides[axis] = std::max(sides[axis], point[axis]);
    }
    for (const int axis : {0, 1}) {  // the third corner of a cell is opposite the first
      steps[axis] = flow.points[flow.cells[2]][axis] - flow.points[flow.cells[0]][axis];
      size[axis] = static_cast<int>(std::lround(sides[axis] / steps[axis]));
    }
    nodes_.assign(place(size[0], size[1]) + 1, -1);
    for (std::size_t i = 0; i < flow.points.size(); ++i) {
      const Vector3& x = flow.points[i];
      if (std::abs(x[2] - sides[2] / 2) > 1e-9 * sides[2]) continue;
      nodes_[place(std::lround(x[0] / steps[0]), std::lround(x[1] / steps[1]))] =
          static_cast<int>(i);
    }
  }

  [[nodiscard]] std::size_t place(long i, long j) const { return j * (size[0] + 1) + i; }

  /// -1 outside the domain.
  [[nodiscard]] int node(int i, int j) const { return nodes_[place(i, j)]; }
  [[nodiscard]] double velocity(int i, int j, int axis) const {
    return node(i, j) < 0 ? 0 : flow_.velocity[node(i, j)][axis];
  }

  template <class Value>
  [[nodiscard]] Raster raster(const Value& value) const {
    Raster result{std::min(size[0], 128), std::min(size[1], 128), {}};
    for (int row = 0; row < result.rows; ++row) {
      for (int column = 0; column < result.columns; ++column) {
        const int i = column * size[0] / result.columns;
        const int j = row * size[1] / result.rows;
        double sum = 0;
        for (const int corner : {node(i, j), node(i + 1, j), node(i, j + 1), node(i + 1, j + 1)})
          sum += corner < 0 ? NAN : value(corner);
        result.values.push_back(sum / 4);
      }
    }
    return result;
  }

  Vector3 sides{};
  std::array<int, 2> size{};  // in intervals
  std::array<double, 2> steps{};

 private:
  const Flow& flow_;
  std::vector<int> nodes_;
};

/// psi, with u = d psi / dy and v = -d psi / dx, by the trapezoidal rule from the top left corner.
std::vector<double> stream_function(const Lattice& lattice) {
  const int top = lattice.size[1];
  std::vector<double> psi(lattice.place(lattice.size[0], top) + 1);
  for (int i = 0; i <= lattice.size[0]; ++i) {
    if (i > 0)
      psi[lattice.place(i, top)] =
          psi[lattice.place(i - 1, top)] -
          (lattice.velocity(i - 1, top, 1) + lattice.velocity(i, top, 1)) * lattice.steps[0] / 2;
    for (int j = top - 1; j >= 0; --j) {
      psi[lattice.place(i, j)] =
          psi[lattice.place(i, j + 1)] -
          (lattice.velocity(i, j, 0) + lattice.velocity(i, j + 1, 0)) * lattice.steps[1] / 2;
    }
  }
  return psi;
}

/// Contours of psi, by marching squares.
Points streamlines(const Lattice& lattice) {
  constexpr int levels = 10;
  const int stride = std::max(1, std::min(lattice.size[0], lattice.size[1]) / 128);
  const auto psi = stream_function(lattice);
  const auto [low, high] = std::minmax_element(psi.begin(), psi.end());
  Points ends;
  for (int i = 0; i + stride <= lattice.size[0]; i += stride) {
    for (int j = 0; j + stride <= lattice.size[1]; j += stride) {
      const std::array<std::array<int, 2>, 5> corners{
          {{i, j}, {i + stride, j}, {i + stride, j + stride}, {i, j + stride}, {i, j}}};
      for (int k = 0; k < levels; ++k) {
        const double level = std::lerp(*low, *high, (k + 0.5) / levels);
        for (int edge = 0; edge < 4; ++edge) {
          const auto [a, b] = std::pair(corners[edge], corners[edge + 1]);
          const double from = psi[lattice.place(a[0], a[1])] - level;
          const double to = psi[lattice.place(b[0], b[1])] - level;
          if ((from < 0) == (to < 0)) continue;
          const double t = from / (from - to);
          ends.push_back({(a[0] + t * (b[0] - a[0])) * lattice.steps[0],
                          (a[1] + t * (b[1] - a[1])) * lattice.steps[1]});
        }
      }
    }
  }
  return ends;
}

}  // namespace

std::vector<Panel> flow_panels(const Flow& flow) {
  const Lattice lattice(flow);
  const Axis x{"x", 0, lattice.sides[0]};
  const Axis y{"y", 0, lattice.sides[1]};
  const std::string where = flow.dimension == 3 ? " on the middle plane" : "";
  std::vector<Panel> panels{{"Velocity" + where, x, y}, {"Pressure" + where, x, y}};
  const auto speed = [&](int node) {
    return std::hypot(flow.velocity[node][0], flow.velocity[node][1], flow.velocity[node][2]);
  };
  panels[0].map(lattice.raster(speed), "speed", INFINITY);
  if (flow.dimension == 2) panels[0].segments(streamlines(lattice), "streamlines");

  // The pressure is singular at corners; a few cells there must not take the whole scale.
  Raster pressure = lattice.raster([&](int node) { return flow.pressure[node]; });
  auto sorted = pressure.values;
  std::erase_if(sorted, [](double value) { return std::isnan(value); });
  std::sort(sorted.begin(), sorted.end());
  const std::size_t tail = sorted.size() / 200;
  for (double& value : pressure.values) {
    if (!std::isnan(value))
      value = std::clamp(value, sorted[tail], sorted[sorted.size() - 1 - tail]);
  }
  panels[1].map(pressure, tail > 0 ? "pressure (central 99%)" : "pressure", INFINITY);
  return panels;
}

}  // namespace lfakit::app
