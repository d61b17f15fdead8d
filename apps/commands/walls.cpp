#include "apps/commands/walls.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>

namespace lfakit::app {
namespace {

std::string where_text(const WallFactor& part) {
  std::string text = fmt::format("{} cells across", part.cells);
  if (std::all_of(part.theta.begin(), part.theta.end(), [](double x) { return x == 0; }))
    return text;
  const auto theta = detail::names_of(
      part.theta, [](double x) { return fmt::format("{:.3f}", x / std::numbers::pi + 0.0); });
  return fmt::format("{}, theta = ({}) pi", text, detail::join(theta));
}

}  // namespace

bool read_walls(const Arguments& arguments, Setup& setup) {
  if (arguments.has("walls")) return true;
  if (setup.saved_walls) {
    const auto goal = arguments.find("objective");
    if (!setup.is_periodic() && (!goal || goal->text() == "convergence")) return true;
    setup.warnings.emplace_back("--from leaves out the saved --walls, which does not apply here");
  }
  const std::string reason = "on the predicted factor without --walls";
  setup.note_idle(arguments, {"boundary"}, reason);
  setup.note_idle_wall_steps(reason);
  return false;
}

void report_walls(Report& report, Table& summary, const std::optional<WallAnalysis>& walls) {
  report.json.update(Json{{"rho_hat_walls", walls ? Json(walls->factor) : Json()},
                          {"limited_by", walls ? Json(walls->limit) : Json()},
                          {"wall_factors", nullptr}});
  if (!walls) return;
  summary.push_back({"with walls", fmt::format("{}  (limited by the {})",
                                               factor_text(walls->factor), walls->limit)});
  for (const WallFactor& part : walls->parts) {
    report.json["wall_factors"].push_back({{"name", part.name},
                                           {"factor", part.factor},
                                           {"theta", part.theta},
                                           {"cells", part.cells}});
    summary.push_back(
        {"", fmt::format("{}  {}  ({})", factor_text(part.factor), part.name, where_text(part))});
  }
}

}  // namespace lfakit::app
