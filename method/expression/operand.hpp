// The matrices in a sweep's formula. They hold no weights, so a back end forms each of them once:
// as a stencil, as rows on a mesh, or as a sparse matrix.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <variant>
#include <vector>

#include "model/model_data.hpp"

namespace lfakit::detail {

/// The two kinds of unknown in a saddle-point system: Lagrange multipliers, like the pressure, are
/// constraints. In any other system all unknowns are primal.
enum class Role { primal, constraint };

/// The points that the rows and columns of an operand stand for. On a sparse matrix, each row is a
/// point.
struct OperandPoints {
  int parts = 1;  ///< 2 if consecutive points are real and imaginary parts
  std::vector<Role> roles{};
  /// The factors by which the rows and the columns of K have been scaled; empty if K is unscaled.
  std::vector<double> row_scales{}, column_scales{};
};

/// A description of a matrix. Copies share it, and a back end forms a shared operand only once.
class Operand {
 public:
  struct Definition;

  /// K, the operator that is relaxed.
  Operand();
  explicit Operand(Definition definition);

  [[nodiscard]] const Definition& definition() const { return *definition_; }
  [[nodiscard]] bool is_relaxed_operator() const;
  friend bool operator==(const Operand&, const Operand&) = default;
  friend bool operator<(const Operand& a, const Operand& b) {
    return a.definition_ < b.definition_;
  }

 private:
  std::shared_ptr<const Definition> definition_;
};

// The kinds of operand. Each has the size of K, with zeros outside its own rows and columns.

struct RelaxedOperator {};

/// Each row is a function of the same row of another operand.
struct RowWise {
  enum class Kind {
    general,
    diagonal,  ///< the result couples each unknown only to itself
    row_sum    ///< diagonal too, but depends on which columns the boundary eliminates
  };
  Operand source;
  std::function<void(Stencil& row, int point, const OperandPoints&)> change;
  Kind kind = Kind::general;
};

struct Product {
  Operand left, right;
};

/// The diagonal of left * right. In a band along the walls it is still computed from the whole
/// matrix, not from the band.
struct ProductDiagonal {
  Operand left, right;
};

/// sum_i V_i^T W_i (V_i A V_i^T)^-1 V_i, where V_i selects patch i and W_i is 1 / (the number of
/// patches that hold each unknown). On a grid the patches repeat in every tile.
struct PatchInverse {
  Operand source;
  std::vector<Patch> patches;
};

/// L + D + U such that (D + L) D^-1 (D + U) is the ILU(fill) factorization in this order.
struct IncompleteFactors {
  Operand source;
  Pass order;
  int fill;
};

/// A stencil from a method file, which maps residuals to corrections.
struct GivenStencil {
  Stencil stencil;

  /// The stencil, rescaled to match the scaling of K that `points` records.
  [[nodiscard]] Stencil scaled(const OperandPoints& points) const;
};

struct Operand::Definition {
  std::variant<RelaxedOperator, RowWise, Product, ProductDiagonal, PatchInverse, IncompleteFactors,
               GivenStencil>
      kind;
};

template <class Kind>
Operand make_operand(Kind kind) {
  return Operand(Operand::Definition{std::move(kind)});
}

/// Null if the operand is of another kind.
template <class Kind>
const Kind* kind_of(const Operand& operand) {
  return std::get_if<Kind>(&operand.definition().kind);
}

Operand operator*(const Operand& left, const Operand& right);
Operand block_of(const Operand& matrix, Role rows, Role columns);
Operand identity_on(Role role);
/// The diagonal of a complex matrix is made of 2 x 2 blocks.
Operand diagonal_of(const Operand& matrix);
/// D^-1, with zero wherever the diagonal D is zero.
Operand inverse_diagonal_of(const Operand& matrix);
/// Part of the splitting that `pass` defines: the diagonal blocks D if `last` is `same_block`, or D
/// + L if it is `earlier`.
Operand entries_up_to(const Operand& matrix, const Pass& pass, Pass::Relation last);

/// A cache that forms each operand once. The derived class `Algebra` has a function form(kind),
/// which returns a Matrix, for each kind of operand.
template <class Algebra, class Matrix>
class FormedOperands {
 public:
  const Matrix& operator()(const Operand& operand) {
    if (const auto known = formed_.find(operand); known != formed_.end()) return known->second;
    const auto form = [&](const auto& kind) { return static_cast<Algebra&>(*this).form(kind); };
    return formed_.emplace(operand, std::visit(form, operand.definition().kind)).first->second;
  }

 private:
  std::map<Operand, Matrix> formed_;
};

}  // namespace lfakit::detail
