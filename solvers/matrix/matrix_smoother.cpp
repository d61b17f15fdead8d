#include "solvers/matrix/matrix_smoother.hpp"

#include <fmt/format.h>
#include <algorithm>
#include "lfakit/error.hpp"
#include "method/on_matrices.hpp"
#include "solvers/matrix/matrix_patches.hpp"
#include "solvers/matrix/matrix_solver.hpp"
#include "solvers/relaxation/incomplete.hpp"
#include "support/linalg/arnoldi.hpp"
#include "support/linalg/dense.hpp"
#include "support/lists.hpp"
#include "support/overloaded.hpp"
#include "support/parallel.hpp"
#include "support/platform.hpp"
#include "support/sparse/triangle.hpp"
#include "support/text.hpp"

namespace lfakit::detail {
namespace {

using OnMatrices = RelaxationKind::OnMatrices;

/// D^-1; with `skips_constraints`, zero on those.
std::vector<double> reciprocal_diagonal(const LevelMatrix& level, bool skips_constraints = false) {
  auto values = diagonal(*level.matrix);
  for (int row = 0; row < level.size(); ++row) {
    const bool is_skipped = skips_constraints && level.is_constraint(row);
    if (values[row] == 0 && !is_skipped) {
      throw InputError(
          "relax",
          fmt::format("it divides by the diagonal, which is zero in row {} (counting from 0) on "
                      "level {}; {}",
                      row / level.parts, level.level,
                      skips_constraints ? "make that field a constraint, or use vanka"
                                        : "a saddle point takes braess-sarazin, uzawa or vanka"));
    }
    values[row] = is_skipped ? 0 : 1 / values[row];
  }
  return values;
}

/// In the order of the rows. Forth and back together are (2 - omega) (D + omega U)^-1 D e for the
/// forward correction e, which needs no second residual.
Smoother sweeping_smoother(const SplittingScheme& scheme, const LevelMatrix& level) {
  struct Parts {
    std::vector<double> reciprocals;
    std::optional<Csr> lower{}, upper{};
  };
  const auto parts = std::make_shared<Parts>(Parts{reciprocal_diagonal(level)});
  for (const auto& pass : scheme.passes) {
    const bool is_forward = !pass.is_backward;
    const auto is_earlier = [&](int row, int column) {
      return is_forward ? column < row : column > row;
    };
    (is_forward ? parts->lower : parts->upper) =
        scaled(filtered_entries(*level.matrix, is_earlier), parts->reciprocals, {});
  }
  return [parts](const StepWeights& weights) -> Sweep {
    return [parts, omega = weights.omega](Vector& x, const Vector& /*b*/, Vector& r) {
      const auto& [reciprocals, lower, upper] = *parts;
      if (lower)
        substitute_rows<true>(*lower, omega, omega, reciprocals.data(), r.data(),
                              upper ? nullptr : x.data());
      if (upper)
        substitute_rows<false>(*upper, omega, lower ? 2 - omega : omega,
                               lower ? nullptr : reciprocals.data(), r.data(), x.data());
    };
  };
}

/// `scheme` is for a spectrum that ends at 1.
Smoother chebyshev_smoother(const PolynomialScheme& scheme, const LevelMatrix& level) {
  constexpr int steps = 30;  // within 0.3% on a Laplacian, from below
  auto reciprocals = reciprocal_diagonal(level);
  // Symmetric if K is, whatever the units.
  std::vector<double> left(reciprocals.size());
  std::vector<double> right(reciprocals.size());
  for (std::size_t i = 0; i < left.size(); ++i) {
    right[i] = std::sqrt(std::abs(reciprocals[i]));
    left[i] = std::copysign(right[i], reciprocals[i]);
  }
  const Csr balanced = scaled(*level.matrix, left, right);
  const auto map = [&](const double* in, double* out) {
    throw_if_stopped();
    multiply(balanced, in, out);
  };
  const double top = std::abs(
      arnoldi(left.size(), map, {.first_check = steps, .most_steps = steps}).pairs.front().value);
  for (double& value : reciprocals) value /= top;
  return polynomial_smoother(scheme, diagonal_operator(std::move(reciprocals)), *level.op,
                             level.size());
}

/// The matrices of SaddleScheme. Each has the full size, with no entries outside its own block.
struct SaddleMatrices {
  SaddleMatrices(const LevelMatrix& own, const SaddleScheme& scheme)
      : level(own), reciprocals(reciprocal_diagonal(own, true)) {
    const auto block = [&](bool row, bool column) {
      return filtered_entries(*own.matrix, [&](int i, int j) {
        return own.is_constraint(i) == row && own.is_constraint(j) == column;
      });
    };
    b_d_inverse = std::make_shared<const Csr>(scaled(block(true, false), {}, reciprocals));
    g = std::make_shared<const Csr>(block(false, true));
    minus_c = std::make_shared<const Csr>(block(true, true));
    schur_diagonal = diagonal_of_product(*b_d_inverse, *g);
    if (scheme.updates_velocity) d_inverse_g = csr_operator(scaled(*g, reciprocals, {}));
  }

  /// From the right side of the Schur equation to dp, which it may overwrite.
  using Solve = std::function<void(Vector& right_side, Vector& dp)>;

  [[nodiscard]] Solve jacobi_solve(int sweeps, const StepWeights& weights) const {
    auto values = schur_diagonal;
    const auto of_c = diagonal(*minus_c);
    for (std::size_t i = 0; i < values.size(); ++i) {
      const double sum = values[i] - weights.alpha * of_c[i];
      values[i] = sum == 0 ? 0 : weights.beta / sum;
    }
    const auto scratch = [&] { return std::make_shared<Vector>(sweeps > 1 ? level.size() : 0); };
    return [=, jacobi = diagonal_operator(std::move(values)), left = CsrOperator(b_d_inverse),
            right = CsrOperator(g), c = CsrOperator(minus_c), gradient = scratch(),
            rest = scratch()](Vector& right_side, Vector& dp) {
      jacobi->apply(right_side, dp);
      for (int sweep = 1; sweep < sweeps; ++sweep) {
        throw_if_stopped();
        right.apply(dp, *gradient);
        left.residual(right_side, *gradient, *rest);
        c.add(weights.alpha, dp, *rest);
        jacobi->add(1, *rest, dp);
      }
    };
  }

  /// A velocity couples all the constraints that it enters.
  void require_room_for_schur() const {
    constexpr double bytes_per_entry = 100;  // in its copies and its factors
    double entries = 0;
    for (int row = 0; row < level.size(); ++row) {
      std::size_t longest = 0;
      for (const int column : b_d_inverse->columns_of(row))
        longest = std::max(longest, g->columns_of(column).size());
      entries += static_cast<double>(longest);
    }
    if (bytes_per_entry * entries > 0.9 * memory_limit())
      throw InputError(
          "schur-sweeps",
          fmt::format(
              "the Schur complement on level {} has over {:.2g} entries, as when an unknown enters "
              "most constraints, and does not fit in memory; give a number of sweeps",
              level.level, entries));
  }

  [[nodiscard]] Solve exact_solve(double alpha) const {
    require_room_for_schur();
    const Csr schur = product(*b_d_inverse, *g);
    SparseMatrix sum{.column_count = level.size()};  // with the identity on the other unknowns
    for (int row = 0; row < level.size(); ++row) {
      const auto add = [&](int column, double value) {
        sum.columns.push_back(column);
        sum.values.push_back(value);
      };
      schur.for_each_in(row, add);
      minus_c->for_each_in(row, [&](int column, double value) { add(column, -alpha * value); });
      if (!level.is_constraint(row)) add(row, 1);
      sum.row_starts.push_back(std::ssize(sum.values));
    }
    auto fields = level.fields;
    for (Field& field : fields) field.constraint = false;
    const LevelMatrix whole{std::make_shared<const Csr>(checked_csr(sum, "matrix")), fields,
                            level.field_of, level.level};
    return [solver = MatrixSolver(whole)](Vector& right_side, Vector& dp) {
      solver.solve(right_side, dp);
    };
  }

  LevelMatrix level;
  std::vector<double> reciprocals;
  /// B D^-1 G is formed only for an exact solve: one dense column of B would fill it.
  std::shared_ptr<const Csr> b_d_inverse, g, minus_c;
  std::vector<double> schur_diagonal;
  SharedOperator d_inverse_g;
};

Smoother saddle_smoother(const SaddleScheme& scheme, const LevelMatrix& level) {
  const auto own = std::make_shared<const SaddleMatrices>(level, scheme);
  std::vector<double> marks(level.size());
  for (int row = 0; row < level.size(); ++row) marks[row] = level.is_constraint(row) ? 1 : 0;
  const bool is_exact = scheme.schur_sweeps == exact;
  return
      [=, constraints = diagonal_operator(marks), d_inverse = diagonal_operator(own->reciprocals),
       for_any_alpha = is_exact && own->minus_c->values.empty() ? own->exact_solve(1) : nullptr](
          const StepWeights& weights) -> Sweep {
        auto solve = for_any_alpha;
        if (!solve)
          solve = is_exact ? own->exact_solve(weights.alpha)
                           : own->jacobi_solve(scheme.schur_sweeps, weights);
        const auto work = std::make_shared<std::array<Vector, 2>>(
            std::array{Vector(own->level.size()), Vector(own->level.size())});
        return [=](Vector& x, const Vector& /*b*/, Vector& r) {
          auto& [right_side, dp] = *work;
          constraints->apply(r, right_side, -weights.alpha);
          CsrOperator(own->b_d_inverse).add(1, r, right_side);
          solve(right_side, dp);
          x.add(weights.omega, dp);
          d_inverse->add(weights.omega / weights.alpha, r, x);
          if (own->d_inverse_g) own->d_inverse_g->add(-weights.omega / weights.alpha, dp, x);
        };
      };
}

/// With a sweep of `velocity` in place of D^-1.
Smoother nested_matrix_smoother(const SaddleScheme& scheme, const Relax& velocity,
                                const ModelData& model, const LevelMatrix& level) {
  const auto own = std::make_shared<const SaddleMatrices>(level, scheme);
  const auto block = [&](bool row, bool column) {
    return csr_operator(filtered_entries(*level.matrix, [&](int i, int j) {
      return level.is_constraint(i) == row && level.is_constraint(j) == column;
    }));
  };
  std::array<std::vector<double>, 2> marks{std::vector<double>(level.size()),
                                           std::vector<double>(level.size())};
  for (int row = 0; row < level.size(); ++row) marks[level.is_constraint(row) ? 1 : 0][row] = 1;
  Step step{velocity};
  for (const Field& field : level.fields) {
    if (!field.constraint) step.fields.push_back(field.name);
  }
  const auto jacobi = [own](const StepWeights& weights) -> Sweep {
    return [solve = own->jacobi_solve(1, weights), e = std::make_shared<Vector>(own->level.size())](
               Vector& dp, const Vector& /*b*/, Vector& r) {
      solve(r, *e);
      dp.add(1, *e);
    };
  };
  return nested_saddle_smoother(
      {diagonal_operator(marks[0]), diagonal_operator(marks[1]), block(true, false),
       block(false, true), block(true, true), matrix_smoother(step, model, level), jacobi},
      scheme, level.size());
}

Smoother plain_smoother(const Step& step, const ModelData& model, const LevelMatrix& level) {
  const ChosenRelaxation chosen(step.relax, model);
  const OnMatrices how = chosen.kind->on_matrices;
  if (how == OnMatrices::single_unknowns)
    return multiplying_smoother(diagonal_operator(reciprocal_diagonal(level)));
  if (how == OnMatrices::one_of_each_field)
    return multiplying_smoother(csr_operator(additive_inverse(level, one_of_each_field(level))));

  const bool has_constraint = std::any_of(level.fields.begin(), level.fields.end(),
                                          [](const Field& f) { return f.constraint; });
  if (chosen.kind->constraints != RelaxationKind::Constraints::like_any_field && !has_constraint)
    throw InputError("relax", "on matrices " + chosen.kind->name +
                                  " needs a constraint among the --fields that it relaxes");
  if (how == OnMatrices::constraint_patches)
    return multiplying_smoother(csr_operator(additive_inverse(level, constraint_patches(level))));

  if (how == OnMatrices::constraint_patches_in_turn) {
    const auto& direction = setting<std::string>(chosen.settings, "direction");
    return multiplicative_smoother(
        level, constraint_patches(level),
        direction == "symmetric" ? std::vector{false, true} : std::vector{direction == "backward"});
  }
  const Layout point(1, {Field{}});
  const Scheme scheme = chosen.scheme({model, point, diagonal_stencil({1})});
  if (const auto* incomplete = std::get_if<IncompleteScheme>(&scheme)) {
    return incomplete_smoother(*level.matrix, level.parts, incomplete->fill, [&](int row) {
      return fmt::format("row {} (counting from 0) on level {}", row / level.parts, level.level);
    });
  }
  if (const auto velocity = velocity_of(chosen); velocity && velocity->name != "jacobi")
    return nested_matrix_smoother(std::get<SaddleScheme>(scheme), *velocity, model, level);
  if (const auto* splitting = std::get_if<SplittingScheme>(&scheme))
    return sweeping_smoother(*splitting, level);
  if (const auto* polynomial = std::get_if<PolynomialScheme>(&scheme))
    return chebyshev_smoother(*polynomial, level);
  return saddle_smoother(std::get<SaddleScheme>(scheme), level);
}

/// With each complex row turned so that its diagonal is real, its two parts can be relaxed apart.
Smoother complex_smoother(const Step& step, const ModelData& model, const LevelMatrix& level) {
  const RelaxationKind& kind = *ChosenRelaxation(step.relax, model).kind;
  if (kind.constraints != RelaxationKind::Constraints::like_any_field ||
      kind.on_matrices == OnMatrices::one_of_each_field)
    throw InputError("relax",
                     "complex matrices take jacobi, gauss-seidel, chebyshev or ilu; `import` makes "
                     "a model that takes any");
  Csr turn{level.size()};
  for (int row = 0; row < level.size(); row += 2) {
    Complex centre;
    level.matrix->for_each_in(row, [&](int column, double value) {
      if (column / 2 == row / 2) centre += column == row ? value : Complex(0, -value);
    });
    const Complex phase = std::polar(1.0, -std::arg(centre));
    for (const Complex own : {std::conj(phase), Complex(phase.imag(), phase.real())}) {
      turn.add(row, own.real());
      turn.add(row + 1, own.imag());
      turn.end_row();
    }
  }
  const LevelMatrix turned{std::make_shared<const Csr>(product(turn, *level.matrix)), level.fields,
                           level.field_of, level.level, 2};
  return through_subspace([op = turned.op, own = plain_smoother(step, model, turned)](
                              const StepWeights& weights) { return own(weights); },
                          csr_operator(std::move(turn)),
                          diagonal_operator(std::vector(level.size(), 1.0)), level.size());
}

/// It keeps alive the operator that its sweeps refer to.
Smoother whole_smoother(const Step& step, const ModelData& model, const LevelMatrix& level) {
  Smoother plain = (level.parts == 2 ? complex_smoother : plain_smoother)(step, model, level);
  return [op = level.op, own = within_polynomial(std::move(plain), *level.op, level.size())](
             const StepWeights& weights) { return own(weights); };
}

}  // namespace

Smoother matrix_smoother(const Step& step, const ModelData& model, const LevelMatrix& level) {
  if (step.fields.empty()) return whole_smoother(step, model, level);
  const auto names = names_of(level.fields, [](const Field& field) { return field.name; });
  for (const std::string& name : step.fields) {
    if (!contains(names, name)) throw InputError(unknown_choice("field", name, names));
  }
  std::vector<int> rows;
  for (int row = 0; row < level.size(); ++row) {
    if (contains(step.fields, names[level.field_of[row]])) rows.push_back(row);
  }
  Csr picked = selection(level.size(), rows);
  Csr placed = transposed(picked);
  LevelMatrix inner = level.projected(picked, placed);
  // Constraints alone are none.
  const auto moves = [&](const Field& field) {
    return !field.constraint && contains(step.fields, field.name);
  };
  const bool has_others = std::any_of(level.fields.begin(), level.fields.end(), moves);
  for (Field& field : inner.fields)
    field.constraint = field.constraint && has_others && contains(step.fields, field.name);
  return through_subspace(whole_smoother(step, model, inner), csr_operator(std::move(picked)),
                          csr_operator(std::move(placed)), inner.size());
}

}  // namespace lfakit::detail
