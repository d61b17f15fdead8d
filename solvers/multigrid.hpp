// The levels of a cycle on a real mesh.
#pragma once

#include <memory>
#include <optional>
#include "assembly/level_rows.hpp"
#include "solvers/direct_solver.hpp"
#include "solvers/levels.hpp"
#include "solvers/relaxation/mesh_kernels.hpp"

namespace lfakit::detail {

class MeshLevels final : public Levels {
 public:
  /// The mesh must have passed `check_mesh`.
  MeshLevels(const Model& model, const Cycle& cycle, const MeshOptions& mesh);
  /// With a distribution, builds this rank's part. Norms and the null space are then unavailable.
  MeshLevels(Hierarchy hierarchy, const Domain& domain,
             const std::shared_ptr<const Distribution>& distribution = {});

  [[nodiscard]] const Rows& rows() const { return rows_.levels[0].op; }
  [[nodiscard]] const Grid& grid(int level = 0) const { return rows_.grids[level]; }
  [[nodiscard]] const Operator& op() const { return *finest_; }

  [[nodiscard]] const Hierarchy& hierarchy() const override { return rows_.hierarchy; }
  [[nodiscard]] Smoother smoother(int level, int relaxer,
                                  const SweepVariant& variant) const override;
  void solve_coarsest(const Vector& b, Vector& x, Order order) const override {
    coarsest_->solve(b, x, order);
  }
  [[nodiscard]] SparseMatrix matrix() const override;
  void for_each_unknown(const std::function<void(std::ptrdiff_t, int)>& visit) const override;
  [[nodiscard]] std::vector<double> field_units() const override;
  [[nodiscard]] Vector row_sums() const override;
  [[nodiscard]] std::vector<std::array<std::ptrdiff_t, 2>> complex_parts() const override;

 private:
  void set_up(int index);
  void find_null_space();

  LevelRows rows_;
  std::shared_ptr<const Operator> finest_;
  std::optional<DirectSolver> coarsest_;
};

/// Throws InputError unless the cycle can run on the model's matrices, or else on the mesh, with
/// memory for `vectors` more vectors.
void check_levels(const Model& model, const Cycle& cycle, const MeshOptions& mesh, double vectors);
/// On the model's matrices if it has any, else on the mesh.
std::unique_ptr<Levels> make_levels(const Model& model, const Cycle& cycle,
                                    const MeshOptions& mesh);

}  // namespace lfakit::detail
