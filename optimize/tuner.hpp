#pragma once

#include <memory>
#include "optimize/measured_objective.hpp"

namespace lfakit::detail {

/// The search behind `tune`. It starts from the optima of the analysis and refines them on a
/// coarser mesh, where runs are cheap. It then refines the best results on the target mesh.
class Tuner {
 public:
  enum class Effort { brief, full };
  /// The arguments must outlive this object.
  Tuner(const Model& model, const Cycle& cycle, const TuneOptions& options, Effort effort);

  /// Builds the levels, unless they are already built.
  void set_up();
  /// May throw Stopped.
  void search();
  /// Search::start, or else the defaults; within the bounds, and with the fixed weights.
  [[nodiscard]] Weights start() const;
  /// The best so far.
  [[nodiscard]] Weights best() const;
  [[nodiscard]] Point point_of(const Weights& weights) const {
    return space_.point(plan_, weights);
  }

  [[nodiscard]] const Levels& levels() const { return target_->levels(); }
  [[nodiscard]] const WeightSpace& space() const { return space_; }

  [[nodiscard]] std::size_t evaluations() const {
    return (target_ ? target_->evaluations() : 0) + coarse_evaluations_;
  }

 private:
  [[nodiscard]] bool has_walls() const;
  void start_from_analysis(bool walls);
  void start_at_random();
  using Cost = std::function<double(const Point&)>;
  void refine(const Cost& cost, std::size_t count, DirectSearch method, double step,
              int evaluations);
  void refine_on_target(DirectSearch method, double step, int evaluations);
  void keep_best(std::size_t count);
  [[nodiscard]] std::vector<std::string> unshared_weights() const;
  [[nodiscard]] std::unique_ptr<MeasuredObjective> periodic_objective(const Point& x) const;
  void search_by_evolution(const MeasuredObjective& cheap);
  void rank(const Cost& cost);
  void report(const std::string& stage) const;

  const Model& model_;
  const Cycle& cycle_;
  const TuneOptions& options_;
  Effort effort_;
  Hierarchy plan_;
  WeightSpace space_;
  MeshOptions mesh_;
  std::optional<MeasuredObjective> target_;
  std::vector<Candidate> candidates_;  // best first
  std::size_t coarse_evaluations_ = 0;
};

/// The next coarser or finer mesh, and the cycle that has the same coarsest level there; a
/// two-level cycle keeps two levels. Nothing if there is no such mesh.
struct ScaledMesh {
  Cycle cycle;
  MeshOptions mesh;
};
enum class Scale { coarser, finer };
std::optional<ScaledMesh> scaled_mesh(const Model& model, const Cycle& cycle,
                                      const MeshOptions& mesh, Scale scale);

}  // namespace lfakit::detail
