// The picture of each command.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "lfakit/lfakit.hpp"
#include "report/figure.hpp"

namespace lfakit::app {

/// The factor over the frequencies, and the eigenvalues.
std::vector<Panel> analysis_panels(const Model& model, const Cycle& cycle, const Weights& weights,
                                   int cells, const Analysis& analysis);

/// The factor over the frequency along each kind of wall, and the shape of the slowest mode.
std::vector<Panel> wall_panels(const Model& model, const Cycle& cycle, const Weights& weights,
                               const AnalysisOptions& options, const Analysis& analysis);

/// A curve for one axis; for two, a map of each of the prediction and the measurement.
std::vector<Panel> sweep_panels(const std::vector<Range>& axes,
                                const std::vector<SweepPoint>& points);

Panel residual_panel(const std::vector<double>& residuals, const std::string& label,
                     std::optional<double> predicted);

/// The speed with streamlines, and the pressure; in three dimensions, on the middle plane.
std::vector<Panel> flow_panels(const Flow& flow);

}  // namespace lfakit::app
