#include "method/adjoint.hpp"

namespace lfakit::detail {

WeightSlots::WeightSlots(const Hierarchy& hierarchy) {
  for (const Level& level : hierarchy.levels) {
    scales_.push_back(size());
    formulas_.push_back(&level.scale);
    auto& first_slots = steps_.emplace_back();
    for (const LevelStep& step : level.steps) {
      first_slots.push_back(size());
      formulas_.insert(formulas_.end(), {&step.omega, &step.alpha, &step.beta});
      for (const Formula& coefficient : step.polynomial) formulas_.push_back(&coefficient);
    }
  }
}

}  // namespace lfakit::detail
