// The cycle on a real mesh: MeshLevels is set up once, and CycleRunner once for a set of weights.
#pragma once

#include <optional>
#include <vector>

#include "domain/level_rows.hpp"
#include "solvers/direct_solver.hpp"
#include "solvers/mesh_check.hpp"
#include "solvers/relaxation/smoother.hpp"

namespace lfakit::detail {

/// Safe to share among threads.
class MeshLevels {
 public:
  /// The mesh must have passed `check_mesh`.
  MeshLevels(const Model& model, const Cycle& cycle, const MeshOptions& mesh);

  struct Operators {
    Operator op;
    Operator restriction;
    Operator prolongation;
    std::vector<StepSmoother> smoothers;  ///< for each relaxer
  };

  [[nodiscard]] const Hierarchy& hierarchy() const { return rows_.hierarchy; }
  [[nodiscard]] const Grid& grid(int level = 0) const { return rows_.grids[level]; }
  [[nodiscard]] const Operators& level(int level) const { return levels_[level]; }
  [[nodiscard]] const Operator& op() const { return levels_[0].op; }
  [[nodiscard]] const DirectSolver& coarsest() const { return *coarsest_; }
  /// Of the finest operator; orthonormal.
  [[nodiscard]] const std::vector<Vector>& null_space() const { return null_space_; }
  [[nodiscard]] Vector make_vector() const { return Vector(grid().vector_size()); }

 private:
  LevelRows rows_;
  std::vector<Operators> levels_;
  std::optional<DirectSolver> coarsest_;
  std::vector<Vector> null_space_;
};

/// For one thread at a time; its kernels use the others when they are idle.
class CycleRunner {
 public:
  /// The levels must outlive this object.
  CycleRunner(const MeshLevels& levels, CycleWeights weights);

  [[nodiscard]] const MeshLevels& levels() const { return *levels_; }

  /// x = B b: one cycle from zero.
  void apply(const Vector& b, Vector& x);

 private:
  struct Work {
    Vector x, b, r;
    std::vector<Sweep> sweeps;  // for each step
  };
  struct Backend;

  const MeshLevels* levels_;
  CycleWeights weights_;
  std::vector<Work> work_;
};

}  // namespace lfakit::detail
