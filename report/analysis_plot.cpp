#include <fmt/format.h>

#include <map>
#include <numbers>

#include "lfa/cycle_factor.hpp"
#include "report/plots.hpp"
#include "report/typeset.hpp"
#include "support/linalg/arnoldi.hpp"
#include "support/parallel.hpp"

namespace lfakit::app {
namespace {

using namespace detail;

Axis frequency_axis(const CycleFactor& factor, int axis) {
  const double edge = std::numbers::pi / factor.domain().span[axis];
  return {std::array{"θ₁", "θ₂"}[axis], -edge, edge, Axis::Scale::multiples_of_pi};
}

Panel factor_panel(const CycleFactor& factor, const CycleWeights& weights, const Real3& worst,
                   double highest) {
  const int dimension = factor.domain().dimension;
  const double size = symbol_size(factor.hierarchy());
  const int count = dimension == 1 ? 200 : size <= 150 ? 64 : size <= 600 ? 32 : 16;
  const Axis x = frequency_axis(factor, 0);
  const Axis y = frequency_axis(factor, 1);
  const auto centre = [&](const Axis& axis, int i) {
    return axis.high * (2 * i + 1 - count) / count;
  };

  std::vector<Real3> thetas;
  std::map<Real3, double> values;
  for (const Index3& cell : box({count, dimension > 1 ? count : 1, 1})) {
    thetas.push_back(factor.domain().canonical(
        {centre(x, cell[0]), dimension > 1 ? centre(y, cell[1]) : 0, worst[2]}));
    values[thetas.back()];
  }
  std::vector<std::pair<const Real3, double>*> open;
  open.reserve(values.size());
  for (auto& item : values) open.push_back(&item);
  parallel_for(open.size(),
               [&](std::size_t i) { open[i]->second = factor.at(weights, open[i]->first); });

  const std::string maximum = "maximum, " + typeset_factor(highest);
  if (dimension == 1) {
    Panel panel("Factor at each frequency", x, {"spectral radius", 0, 1.08 * highest});
    Points curve;
    for (int i = 0; i < count; ++i) curve.push_back({centre(x, i), values[thetas[i]]});
    panel.line(curve, 0, "spectral radius");
    panel.star({worst[0], highest}, maximum);
    return panel;
  }
  Panel panel(dimension == 2 ? "Factor at each frequency"
                             : fmt::format("Factor on the plane θ₃ = {:.3f}", worst[2]),
              x, y);
  Raster raster{count, count, {}};
  for (const Real3& theta : thetas) raster.values.push_back(values[theta]);
  panel.map(raster, "spectral radius", 1);
  panel.star({worst[0], worst[1]}, maximum);
  return panel;
}

/// All of them if the symbol is small enough, else the leading ones.
std::vector<Complex> plotted_eigenvalues(const Propagator& propagator) {
  const int n = propagator.size();
  if (n <= 600) {
    Blocks matrix = propagator.matrix();
    balance(matrix);
    return eigenvalues(matrix);
  }
  const auto map = [&](const double* in, double* out) {
    Blocks x(1, n, 1);
    std::copy_n(in, n, x[0]);
    std::copy_n(propagator.apply(std::move(x))[0], n, out);
  };
  std::vector<Complex> values;
  for (const RitzPair& pair :
       arnoldi(n, map, {.wanted = 12, .tolerance = 1e-6, .first_check = 100}).pairs)
    values.push_back(pair.value);
  return values;
}

Points circle(double radius) {
  constexpr int steps = 180;
  Points points;
  for (int i = 0; i <= steps; ++i) {
    const Complex z = std::polar(radius, 2 * std::numbers::pi * i / steps);
    points.push_back({z.real(), z.imag()});
  }
  return points;
}

using Spectra = std::vector<std::vector<Complex>>;

bool are_real(const Spectra& spectra, double highest) {
  return std::all_of(spectra.begin(), spectra.end(), [&](const auto& spectrum) {
    return std::all_of(spectrum.begin(), spectrum.end(), [&](Complex z) {
      return std::abs(z.imag()) <= 1e-3 * highest + 1e-7;  // less than a pixel, or rounding
    });
  });
}

/// Real eigenvalues would all lie on one line, so they are drawn against the frequency.
Panel real_spectrum_panel(const std::vector<Real3>& thetas, const Spectra& spectra,
                          double highest) {
  Points points;
  double farthest = 0;
  Axis values{"eigenvalue", 0, 0};
  for (std::size_t i = 0; i < thetas.size(); ++i) {
    farthest = std::max(farthest, length(thetas[i]));
    for (const Complex z : spectra[i]) {
      points.push_back({length(thetas[i]), z.real()});
      values = {values.label, std::min(values.low, z.real()), std::max(values.high, z.real())};
    }
  }
  const double margin = 0.08 * std::max(highest, 1e-6);
  Panel panel("Eigenvalues of the error propagator", {"|θ|", -0.04 * farthest, 1.04 * farthest},
              {values.label, values.low - margin, values.high + margin});
  panel.dots(points, "on a grid of frequencies; all are real");
  return panel;
}

Panel eigenvalue_panel(const CycleFactor& factor, const CycleWeights& weights, const Real3& worst,
                       double highest) {
  const double size = symbol_size(factor.hierarchy());
  std::vector<Real3> thetas;
  if (size <= 150) {
    FrequencyDomain unit = factor.domain();
    unit.span = ones;
    thetas = lattice_frequencies(unit, Index3{64, 12, 4}[unit.dimension - 1], true);
    for (Real3& theta : thetas) theta = theta / factor.domain().span;
  }
  thetas.push_back(worst);
  Spectra spectra(thetas.size());
  parallel_for(thetas.size(), [&](std::size_t i) {
    spectra[i] = plotted_eigenvalues(
        Propagator(factor.hierarchy(), factor.symbols_near(thetas[i]), weights));
  });
  if (thetas.size() > 1 && are_real(spectra, highest))
    return real_spectrum_panel(thetas, spectra, highest);
  const double scale = 150 / std::max(highest, 1e-12);
  std::map<std::pair<long, long>, Complex> distinct;  // one for each pixel
  for (const auto& spectrum : spectra) {
    for (const Complex z : spectrum)
      distinct[{std::lround(scale * z.real()), std::lround(scale * std::abs(z.imag()))}] = z;
  }
  Points points;
  for (const auto& [pixel, z] : distinct)
    points.insert(points.end(), {{z.real(), z.imag()}, {z.real(), -z.imag()}});
  // The unit circle only where it leaves them most of the frame.
  const double edge = 1.08 * std::max(highest, highest > 0.7 ? 1 : 1e-6);
  Panel panel("Eigenvalues of the error propagator", {"real part", -edge, edge},
              {"imaginary part", -edge, edge});
  panel.dots(points, thetas.size() > 1 ? "on a grid of frequencies"
                     : size <= 300     ? "at the worst frequency"
                                       : "leading ones, at the worst frequency");
  if (edge > 1) panel.line(circle(1), 3, "unit circle");
  panel.line(circle(highest), 1, "radius " + typeset_factor(highest));
  return panel;
}

}  // namespace

std::vector<Panel> analysis_panels(const Model& model, const Cycle& cycle, const Weights& weights,
                                   int cells, const Analysis& analysis) {
  const CycleFactor factor(analyzable_hierarchy(model, cycle, cells));
  const CycleWeights resolved = resolve_weights(factor.hierarchy(), weights);
  Real3 worst{};
  std::copy(analysis.theta.begin(), analysis.theta.end(), worst.begin());
  return {factor_panel(factor, resolved, worst, analysis.factor),
          eigenvalue_panel(factor, resolved, worst, analysis.factor)};
}

}  // namespace lfakit::app
