// The formula of a sweep, written once for all back ends.
//
// A sweep is x += N r for the residual r. An Expression is such a linear map N, built from operands
// and solves by sums, products and scalings with weights. Its transpose and its derivatives are
// expressions too. An evaluator of N needs only the transposed operations to evaluate them as well.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <variant>
#include <vector>

#include "method/expression/coefficient.hpp"
#include "method/expression/operand.hpp"

namespace lfakit::detail {

struct Solve;

/// What an expression does to one vector: nothing, a product with an operand, or a solve.
using Operation = std::variant<std::monostate, Operand, std::shared_ptr<const Solve>>;

/// A directed acyclic graph. Each node is a vector: a linear combination of operations applied to
/// earlier nodes. A shared subexpression is computed once.
class Expression {
 public:
  struct Edge;
  using Node = std::vector<Edge>;  ///< the sum of its edges; zero if there are none
  using NodePointer = std::shared_ptr<const Node>;
  struct Edge {
    Coefficient coefficient;
    Operation operation;
    NodePointer source;  ///< null for the input
  };

  /// The identity, which stands for the residual r.
  Expression() = default;
  Expression(const Operand& operand);
  explicit Expression(Solve solve);
  explicit Expression(NodePointer result) : result_(std::move(result)) {}
  static Expression zero();

  [[nodiscard]] const NodePointer& result() const { return result_; }
  [[nodiscard]] bool is_zero() const { return result_ && result_->empty(); }
  /// All nodes of the graph in topological order: each comes after its sources.
  [[nodiscard]] std::vector<NodePointer> nodes() const;
  /// The coefficient and the operand, if the expression is just their product.
  [[nodiscard]] std::optional<std::pair<Coefficient, Operand>> as_scaled_operand() const;

 private:
  NodePointer result_;
};

Expression operator+(const Expression& a, const Expression& b);
Expression operator-(const Expression& a, const Expression& b);
Expression operator*(const Coefficient& factor, const Expression& a);
Expression operator/(const Expression& a, const Coefficient& divisor);
/// a applied to the result of b.
Expression operator*(const Expression& a, const Expression& b);

/// The multiplicative composition of the corrections: starting from x = 0, each is applied to the
/// residual r - `matrix` x left by the earlier corrections.
Expression in_turn(const std::vector<Expression>& corrections, const Expression& matrix);

/// The graph with its edges reversed. It is N^T if each operation is applied transposed.
Expression reversed(const Expression& map);

/// The derivative with respect to the weight that has this index in StepWeights.
Expression derivative(const Expression& map, int weight);

// The kinds of solve. A pass splits a matrix into D + L + U: D holds the diagonal blocks, L the
// couplings to blocks that the pass visits earlier, and U the rest.

/// Divides the constraint unknowns by a diagonal matrix. A zero diagonal entry gives zero.
struct DiagonalSolve {};

/// The pseudoinverse of a matrix on the constraints.
struct ExactSolve {};

/// (D + share L)^-1
struct TriangularSolve {
  Operand matrix;
  Pass pass;
  Coefficient share;
};

/// (D + share U)^-1 D (D + share L)^-1, for a pass over single unknowns: ILU and symmetric SOR.
/// Back ends without a kernel for it use the two triangular solves of its `definition`.
struct TwoSidedSolve {
  Operand matrix;
  Pass pass;
  Coefficient share;
  Expression definition;
};

/// x += omega V_i^T (V_i A V_i^T)^-1 V_i (r - A x) for one patch after another, from x = 0. Used
/// only on sparse matrices. On a grid, the same sweep is a triangular solve on an enlarged system
/// in which each patch has a copy of its unknowns.
struct PatchSweep {
  Operand matrix;
  std::shared_ptr<const std::vector<Patch>> patches;  ///< a sweep and its reverse share them
  bool is_backward;
  Coefficient omega;
};

using WeightedSum = std::vector<std::pair<Coefficient, Operand>>;

struct Solve {
  std::variant<DiagonalSolve, ExactSolve, TriangularSolve, TwoSidedSolve, PatchSweep> kind;
  /// The matrix that the first three kinds invert. For a TriangularSolve it is stored as share (D +
  /// L) + (1 - share) D, so that a back end can evaluate D + L to full accuracy.
  WeightedSum matrix{};
};

/// Drops the terms whose coefficient is zero or whose operand `is_empty`.
WeightedSum nonzero_terms(WeightedSum sum, const std::function<bool(const Operand&)>& is_empty);

Expression triangular_solve(const Operand& matrix, const Pass& pass, const Coefficient& share);
Expression two_sided_solve(const Operand& matrix, const Pass& pass, const Coefficient& share);

/// Replaces each two-sided solve by its definition, unless the back end `has_kernel` for it.
Expression expanded(const Expression& map,
                    const std::function<bool(const TwoSidedSolve&)>& has_kernel = {});

/// Null unless the operation is a solve of this kind.
template <class Kind>
const Kind* solve_of(const Operation& operation) {
  const auto* solve = std::get_if<std::shared_ptr<const Solve>>(&operation);
  return solve == nullptr ? nullptr : std::get_if<Kind>(&(*solve)->kind);
}

/// The distinct operands and solves of `map`, in the order of their first use.
std::vector<Operation> operations_in(const Expression& map);

}  // namespace lfakit::detail
