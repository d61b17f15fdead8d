#include "lfa/symbol/sweep_symbol.hpp"

#include <algorithm>
#include <cmath>

#include "lfa/symbol/relaxation_symbol.hpp"
#include "lfa/symbol/stages.hpp"
#include "model/stencil/centres.hpp"

namespace lfakit::detail {
namespace {

/// Omega, if the sweep is three or more sets of patches in turn.
std::optional<Coefficient> omega_of_stages(const Scheme& scheme) {
  const auto is_patches = [](const Expression& stage) {
    const auto single = stage.as_scaled_operand();
    return single && kind_of<PatchInverse>(single->second) != nullptr;
  };
  if (scheme.stages.size() < 3 ||
      !std::all_of(scheme.stages.begin(), scheme.stages.end(), is_patches))
    return {};
  return scheme.stages.front().as_scaled_operand().value().first;
}

/// The vectors of a program, each a block-diagonal matrix or a set of columns. An empty input is
/// the identity, which is formed only where it is a term: a product with it costs nothing.
class BlockVectors {
 public:
  BlockVectors(int count, const Blocks& op, const Blocks& input)
      : vectors_(count), op_(op), is_input_identity_(input.empty()) {
    vectors_[Program::input] = input;
  }

  /// A null `matrix` is the identity.
  void update(const Program::Update& update, const Blocks* matrix, const StepWeights& weights) {
    const double keep = update.keep(weights);
    const double scale = update.scale(weights);
    Blocks& to = vectors_[update.to];
    if (update.to == Program::input && std::exchange(is_input_identity_, false) && keep != 0)
      to = Blocks::identity(op_.count(), op_.rows());
    if (keep == 0) to = Blocks();
    if (keep != 0 && keep != 1) to *= keep;

    const Blocks* from =
        update.from == Program::input && is_input_identity_ ? nullptr : &vectors_[update.from];
    if (matrix != nullptr && from != nullptr) {
      to.add_product(scale, *matrix, *from);
    } else if (matrix != nullptr || from != nullptr) {
      add(to, scale, matrix != nullptr ? *matrix : *from);
    } else {
      add(to, scale, Blocks::identity(op_.count(), op_.rows()));
    }
  }

  /// Empty if it is zero.
  Blocks output() && { return std::move(vectors_[Program::output]); }

 private:
  /// An empty `sum` is zero.
  static void add(Blocks& sum, double scale, const Blocks& term) {
    if (sum.empty())
      sum = scale * term;
    else
      sum.add(scale, term);
  }

  std::vector<Blocks> vectors_;
  const Blocks& op_;
  bool is_input_identity_;
};

}  // namespace

SweepSymbol::SweepSymbol(const Scheme& scheme, const LevelOperator& relaxed)
    : programs_(std::make_shared<const Programs>(scheme.sweep())),
      roles_(points_of(relaxed.layout, {}).roles),
      staged_omega_(omega_of_stages(scheme)) {
  OperandStencils stencils(relaxed.layout, relaxed.stencil, relaxed.units);
  for (const Operation& operation : programs_->operations())
    matrices_.push_back(matrix_of(operation, stencils, relaxed));
}

int SweepSymbol::add_part(const Operand& operand, OperandStencils& stencils,
                          const LevelOperator& relaxed) {
  if (operand.is_relaxed_operator()) return relaxed_operator;
  const auto [known, is_new] = indices_.try_emplace(operand, static_cast<int>(parts_.size()));
  if (is_new) parts_.emplace_back(stencils(operand), relaxed);
  return known->second;
}

std::optional<int> SweepSymbol::part_of(const Operand& operand) const {
  const auto known = indices_.find(operand);
  return known == indices_.end() ? std::nullopt : std::optional(known->second);
}

SweepSymbol::Matrix SweepSymbol::matrix_of(const Operation& operation, OperandStencils& stencils,
                                           const LevelOperator& relaxed) {
  const auto part = [&](const Operand& operand) { return add_part(operand, stencils, relaxed); };
  if (const auto* operand = std::get_if<Operand>(&operation))
    return {Matrix::Use::multiply, {{1, part(*operand)}}};

  const int parts = relaxed.layout.parts();
  Matrix matrix{Matrix::Use::invert_on_constraints, {}};
  if (solve_of<TriangularSolve>(operation) != nullptr) matrix.use = Matrix::Use::invert;
  if (solve_of<DiagonalSolve>(operation) != nullptr && parts == 1) matrix.use = Matrix::Use::divide;
  const WeightedSum terms =
      nonzero_terms(std::get<std::shared_ptr<const Solve>>(operation)->matrix,
                    [&](const Operand& operand) { return stencils(operand).empty(); });
  for (const auto& [coefficient, operand] : terms) {
    // Near frequency zero a product of symbols keeps digits that the symbol of the product loses.
    if (const auto* product = kind_of<Product>(operand))
      matrix.sum.push_back({coefficient, part(product->left), part(product->right)});
    else
      matrix.sum.push_back({coefficient, part(operand)});
  }
  if (!terms.empty()) {
    matrix.magnitude = 0;
    for (const Entry& entry : centres(stencils(terms.front().second), parts))
      matrix.magnitude = std::hypot(matrix.magnitude, entry.value);
  }
  return matrix;
}

Blocks SweepSymbol::inverse_of(const Matrix& matrix, const Frequency& symbols,
                               const StepWeights& weights) const {
  Blocks sum(symbols.op.count(), symbols.op.rows(), symbols.op.rows());
  for (const auto& [coefficient, part, right] : matrix.sum) {
    if (right)
      sum.add_product(coefficient(weights), symbols.parts[part], symbols.parts[*right]);
    else
      sum.add(coefficient(weights), symbols.parts[part]);
  }
  if (matrix.use == Matrix::Use::invert) return invert(std::move(sum), {});
  for (int i = 0; i < sum.height(); ++i) {
    const int row = i % sum.rows();
    double& diagonal = sum[i][row];
    if (matrix.use == Matrix::Use::divide)
      diagonal = diagonal == 0 ? 0 : 1 / diagonal;
    else if (roles_[row / symbols.width] == Role::primal)
      diagonal = matrix.magnitude;  // so that the whole matrix can be inverted
  }
  if (matrix.use == Matrix::Use::divide) return sum;
  constexpr double rounding = 1e-11;  // of a Schur complement at frequency zero
  return invert(std::move(sum),
                symbols.at_zero ? std::optional(rounding * matrix.magnitude) : std::nullopt);
}

Blocks SweepSymbol::at(const Frequency& symbols, const StepWeights& weights) const {
  constexpr int fewest_staged_rows = 24;  // with fewer rows, picking rows costs more than it saves
  if (staged_omega_ && symbols.op.rows() >= fewest_staged_rows)
    return staged_correction(symbols.parts, symbols.op, (*staged_omega_)(weights), symbols.width);

  std::vector<Blocks> inverses;
  Blocks sweep = run(programs_->plain(), symbols, weights, {}, inverses);
  return sweep.empty() ? Blocks(symbols.op.count(), symbols.op.rows(), symbols.op.rows())
                       : std::move(sweep);
}

Blocks SweepSymbol::derivative_times(const Frequency& symbols, const StepWeights& weights,
                                     int weight, const Blocks& x,
                                     std::vector<Blocks>& inverses) const {
  Blocks image = run(programs_->derivative(weight), symbols, weights, x, inverses);
  return image.empty() ? 0 * x : std::move(image);
}

Blocks SweepSymbol::run(const Program& program, const Frequency& symbols,
                        const StepWeights& weights, const Blocks& input,
                        std::vector<Blocks>& inverses) const {
  inverses.resize(matrices_.size());
  const auto operation = [&](int index) -> const Blocks* {
    if (index == Program::identity) return nullptr;
    const Matrix& matrix = matrices_[index];
    if (matrix.use == Matrix::Use::multiply) {
      const int part = matrix.sum.front().part;
      return part == relaxed_operator ? &symbols.op : &symbols.parts[part];
    }
    if (inverses[index].empty()) inverses[index] = inverse_of(matrix, symbols, weights);
    return &inverses[index];
  };
  BlockVectors vectors(program.vectors, symbols.op, input);
  for (const Program::Update& update : program.updates)
    vectors.update(update, operation(update.operation), weights);
  return std::move(vectors).output();
}

}  // namespace lfakit::detail
