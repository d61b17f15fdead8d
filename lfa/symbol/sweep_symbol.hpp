// Evaluates the expression of a sweep on dense blocks at one frequency. The symbols of its operands
// are computed once for the frequency, and a few small products combine them with the weights.
#pragma once

#include <map>
#include <optional>
#include <span>
#include <vector>

#include "lfa/symbol/stencil_symbol.hpp"
#include "method/expression/operand_stencils.hpp"
#include "method/expression/program.hpp"

namespace lfakit::detail {

class SweepSymbol {
 public:
  /// The symbols at the harmonics of one frequency.
  struct Frequency {
    const Blocks& op;  ///< of the operator that is relaxed
    std::span<const Blocks> parts;
    bool at_zero;  ///< inverses are then pseudoinverses
    int width;     ///< as in Arithmetic
  };

  SweepSymbol(const Scheme& scheme, const LevelOperator& relaxed);

  /// The operands, except K.
  [[nodiscard]] const std::vector<StencilSymbol>& parts() const { return parts_; }
  /// The index into `parts`, if the sweep needs this operand.
  [[nodiscard]] std::optional<int> part_of(const Operand& operand) const;

  /// N
  [[nodiscard]] Blocks at(const Frequency& symbols, const StepWeights& weights) const;

  /// (dN / dw) x for the weight w with this index. `inverses` caches the inverses of the solves for
  /// further calls with the same frequency and weights; it starts empty.
  [[nodiscard]] Blocks derivative_times(const Frequency& symbols, const StepWeights& weights,
                                        int weight, const Blocks& x,
                                        std::vector<Blocks>& inverses) const;

 private:
  static constexpr int relaxed_operator = -1;

  /// coefficient * part, or coefficient * part * right
  struct Summand {
    Coefficient coefficient;
    int part;
    std::optional<int> right{};
  };
  /// An operand is one summand; a solve inverts the sum.
  struct Matrix {
    enum class Use { multiply, divide, invert, invert_on_constraints } use;
    std::vector<Summand> sum;
    double magnitude = 1;  ///< of the constraints' diagonal
  };

  int add_part(const Operand& operand, OperandStencils& stencils, const LevelOperator& relaxed);
  Matrix matrix_of(const Operation& operation, OperandStencils& stencils,
                   const LevelOperator& relaxed);
  [[nodiscard]] Blocks inverse_of(const Matrix& matrix, const Frequency& symbols,
                                  const StepWeights& weights) const;

  /// An empty `input` is the identity.
  [[nodiscard]] Blocks run(const Program& program, const Frequency& symbols,
                           const StepWeights& weights, const Blocks& input,
                           std::vector<Blocks>& inverses) const;

  std::shared_ptr<const Programs> programs_;
  std::vector<Matrix> matrices_;  // for each operation
  std::vector<StencilSymbol> parts_;
  std::map<Operand, int> indices_;
  std::vector<Role> roles_;                  // of each point
  std::optional<Coefficient> staged_omega_;  // if the sweep is a sequence of sets of patches
};

}  // namespace lfakit::detail
