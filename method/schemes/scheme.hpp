// What a relaxation is given, and what it returns: the formula of its sweep. The analysis and the
// solvers evaluate that formula, and know no relaxation by name.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "method/expression/expression.hpp"

namespace lfakit::detail {

/// The patches of one tile, or of a sparse matrix.
struct PatchSet {
  /// If there are none, each unknown is a patch by itself.
  std::vector<Patch> patches{};
  /// The cell or the block of cells that each patch belongs to, for colourings; empty on matrices.
  std::vector<Index3> cells{};
};

/// A node is the unknowns of all fields at one point. A primal node leaves out the constraints.
enum class Group { unknown, node, primal_node };

/// What a relaxation may ask about the unknowns that it relaxes, on a grid or in a sparse matrix.
class RelaxedUnknowns {
 public:
  RelaxedUnknowns() = default;
  RelaxedUnknowns(const RelaxedUnknowns&) = delete;
  RelaxedUnknowns& operator=(const RelaxedUnknowns&) = delete;
  virtual ~RelaxedUnknowns() = default;

  [[nodiscard]] virtual bool is_constraint(int point) const = 0;
  [[nodiscard]] virtual PatchSet patches(Group group) const = 0;
  /// The patches that `--patch` names.
  [[nodiscard]] virtual PatchSet named_patches(const std::string& name) const = 0;
  /// A forward pass over the groups, in the order of the model or of the rows.
  [[nodiscard]] virtual Pass pass(Group group) const = 0;
  /// The spectral radius of D^-1 A.
  [[nodiscard]] virtual double jacobi_radius(const Operand& matrix) const = 0;
};

/// The unknowns of an infinite mesh, on tiles that hold whole periods of the relaxation.
class GridUnknowns final : public RelaxedUnknowns {
 public:
  /// The arguments must outlive this object.
  GridUnknowns(const ModelData& of_model, const Layout& tile, const Stencil& op,
               const Real3& cell_sides = {1, 1, 1})
      : model(of_model), layout(tile), stencil(op), sides(cell_sides) {}

  [[nodiscard]] bool is_constraint(int point) const override { return layout.is_constraint(point); }
  [[nodiscard]] PatchSet patches(Group group) const override;
  [[nodiscard]] PatchSet named_patches(const std::string& name) const override;
  [[nodiscard]] Pass pass(Group group) const override;
  [[nodiscard]] double jacobi_radius(const Operand& matrix) const override;

  const ModelData& model;
  const Layout& layout;
  const Stencil& stencil;
  Real3 sides;
};

/// The equations that a sweep relaxes, and its weights.
struct Relaxed {
  const RelaxedUnknowns& unknowns;
  Operand matrix{};
  Coefficient omega = Coefficient::weight(StepWeights::omega_index);
  Coefficient alpha = Coefficient::weight(StepWeights::alpha_index);
  Coefficient beta = Coefficient::weight(StepWeights::beta_index);
  /// The sweep stands for A^-1 in a saddle-point relaxation, and `matrix` is [A 0; 0 I].
  bool is_primal_block = false;
  /// A method file's stencil for A^-1, if it gives one.
  std::optional<Operand> primal_inverse{};

  [[nodiscard]] Group node() const { return is_primal_block ? Group::primal_node : Group::node; }
  /// Only for relaxations that declare `needs_grid`.
  [[nodiscard]] const GridUnknowns& grid() const {
    return dynamic_cast<const GridUnknowns&>(unknowns);
  }
};

/// The operands of a saddle-point sweep with Jacobi steps on its Schur complement, for which the
/// solver has a fused kernel. M stands for A^-1 in K = [A G; B -C].
struct SaddlePattern {
  Operand m, b_m, b_m_g, minus_c;
  std::optional<Operand> m_g;  ///< unset for Uzawa
  WeightedSum schur_diagonal;
  int schur_sweeps;
};

struct Scheme {
  /// One sweep is x += N (b - K x) for each of these N in turn.
  std::vector<Expression> stages{};
  PatchSet colourable{};  ///< the patches of the only stage, if a colouring may split them
  std::optional<SaddlePattern> saddle{};

  /// The N of the whole sweep, which relaxes `matrix`.
  [[nodiscard]] Expression sweep(const Operand& matrix = {}) const {
    return in_turn(stages, matrix);
  }
};

/// omega sum_i V_i^T W_i (V_i K V_i^T)^-1 V_i, which PatchInverse explains.
Scheme additive_scheme(const Relaxed& on, PatchSet patches);
/// Like `additive_scheme`, for one set of patches after another.
Scheme staged_scheme(const Relaxed& on, std::vector<std::vector<Patch>> stages);

/// omega (D + omega L)^-1 for each pass, as in SOR.
Scheme sor_scheme(const Relaxed& on, const std::vector<Pass>& passes);
/// omega (D + L)^-1 for each pass.
Scheme damped_scheme(const Relaxed& on, const std::vector<Pass>& passes);

/// omega (c_0 + c_1 N K + ...) N with the given number of coefficients, where N is the sweep of
/// `plain`.
Scheme polynomial_scheme(const Scheme& plain, int coefficients);

/// The patches without their constraints, if only the primal block is relaxed.
std::vector<Patch> relaxed_members(const Relaxed& on, std::vector<Patch> patches);

/// Expands one value, or one value per axis, to all axes. Each must be between 1 and `high`.
Index3 per_axis(const std::string& option, const std::vector<int>& values, int dimension, int high);

}  // namespace lfakit::detail
