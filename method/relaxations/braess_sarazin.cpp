// Braess-Sarazin relaxation: solves a saddle-point system whose first block is approximated by its
// diagonal, or by one sweep of another relaxation.
#include "method/relaxations/relatives.hpp"
#include "method/schemes/relaxation.hpp"
#include "support/text.hpp"

namespace lfakit::detail {
namespace {

Setting::Value read_schur_sweeps(const Value& value, const ModelData& /*model*/) {
  const int sweeps = value.count_or_exact(1);
  if (sweeps != exact) require_range("schur-sweeps", sweeps, 1, 1000);
  return count_or_exact(sweeps);
}

Setting::Value read_velocity(const Value& value, const ModelData& /*model*/) {
  std::vector<std::string> names;
  for (const RelaxationKind& kind : relaxation_kinds()) {
    if (kind.constraints == RelaxationKind::Constraints::needed || kind.transformed != nullptr)
      continue;
    if (kind.name == value.text() || kind.alias == value.text()) return kind.name;
    names.push_back(kind.name);
  }
  value.fail(unknown_choice("relaxation of the velocity", value.text(), names));
}

const RelaxationKind* velocity_kind(const Settings& settings) {
  const bool is_given = settings.size() > 1 && settings[1].flag == "velocity";
  return is_given ? &relaxation_kind(settings[1].text()) : nullptr;
}

int schur_sweeps_of(const Settings& settings) {
  const int* count = std::get_if<int>(&settings.front().value);
  return count == nullptr ? exact : *count;
}

Needs saddle_needs(const Settings& settings, int dimension) {
  const RelaxationKind* velocity = velocity_kind(settings);
  Needs needs = velocity == nullptr ? Needs{} : velocity->needs(settings, dimension);
  needs.alpha = true;
  needs.factorization = schur_sweeps_of(settings) == exact;
  needs.beta = !needs.factorization;
  return needs;
}

/// [A 0; 0 I]
Operand primal_system(const Operand& matrix) {
  const auto decouple = [](Stencil& row, int point, const OperandPoints& points) {
    std::erase_if(row,
                  [&](const Entry& entry) { return points.roles[entry.column] != Role::primal; });
    if (points.roles[point] != Role::primal) row = {{point, point, {}, 1}};
  };
  return make_operand(RowWise{matrix, decouple});
}

/// M, the approximation of A^-1. Usually M is `matrix`. If M takes several operations, it is
/// `sweep`; then `matrix` is the inverse diagonal of A, used only for the diagonal of the Schur
/// complement.
struct PrimalInverse {
  Operand matrix;
  std::optional<Expression> sweep{};
};

PrimalInverse primal_inverse(const Settings& settings, const Relaxed& on) {
  if (on.primal_inverse) return {*on.primal_inverse};
  const Operand d_inverse = inverse_diagonal_of(block_of(on.matrix, Role::primal, Role::primal));
  const RelaxationKind* velocity = velocity_kind(settings);
  if (velocity == nullptr) return {d_inverse};
  const Relaxed block{.unknowns = on.unknowns,
                      .matrix = primal_system(on.matrix),
                      .omega = 1,
                      .is_primal_block = true};
  const Expression sweep = velocity->scheme(settings, block).sweep(block.matrix);
  if (const auto single = sweep.as_scaled_operand(); single && single->first.equals(1))
    return {block_of(single->second, Role::primal, Role::primal)};
  if (schur_sweeps_of(settings) == exact)
    throw InputError("schur-sweeps", "with " + velocity->name +
                                         " on the velocity, the Schur complement is no stencil "
                                         "to solve exactly; give a count");
  return {d_inverse, sweep};
}

}  // namespace

// For K = [A G; B -C] and the Schur complement S = B M G + alpha C, this solves
//   S dp = B M r_u - alpha r_p  by Jacobi sweeps with the weight beta, or exactly,
// and sets du = M (r_u - G dp) / alpha.
Scheme saddle_scheme(const Settings& settings, const Relaxed& on, bool corrects_velocity) {
  const Operand b = block_of(on.matrix, Role::constraint, Role::primal);
  const Operand g = block_of(on.matrix, Role::primal, Role::constraint);
  const Operand minus_c = block_of(on.matrix, Role::constraint, Role::constraint);
  const auto [m, sweep] = primal_inverse(settings, on);
  const Operand b_m = b * m;
  const Operand m_g = m * g;
  const Operand b_m_g = b_m * g;

  const Expression m_r = sweep ? *sweep * identity_on(Role::primal) : m;
  const Expression gradient = sweep ? *sweep * g : m_g;
  const Expression schur = (sweep ? b * gradient : b_m_g) - on.alpha * minus_c;
  const WeightedSum schur_diagonal{{1, make_operand(ProductDiagonal{b_m, g})},
                                   {-on.alpha, diagonal_of(minus_c)}};
  const Expression jacobi = on.beta * Expression(Solve{DiagonalSolve{}, schur_diagonal});
  const int sweeps = schur_sweeps_of(settings);
  const Expression schur_solve =
      sweeps == exact ? Expression(Solve{ExactSolve{}, {{1, b_m_g}, {-on.alpha, minus_c}}})
                      : in_turn(std::vector(sweeps, jacobi), schur);

  const Expression dp =
      schur_solve * ((sweep ? b * m_r : b_m) - on.alpha * identity_on(Role::constraint));
  const Expression du = (corrects_velocity ? m_r - gradient * dp : m_r) / on.alpha;
  Scheme scheme{{on.omega * (du + dp)}};
  if (sweeps != exact && !sweep)
    scheme.saddle = {m,
                     b_m,
                     b_m_g,
                     minus_c,
                     corrects_velocity ? std::optional(m_g) : std::nullopt,
                     schur_diagonal,
                     sweeps};
  return scheme;
}

RelaxationKind braess_sarazin_kind() {
  return {.name = "braess-sarazin",
          .alias = "bs",
          .options = {{"schur-sweeps", "N|exact", "Jacobi sweeps on the Schur complement", "1",
                       read_schur_sweeps},
                      {"velocity", "NAME",
                       "a sweep of this relaxation, with its own flags, in place of the diagonal",
                       "", read_velocity, true}},
          .divides_by_diagonal = true,
          .constraints = RelaxationKind::Constraints::needed,
          .needs = saddle_needs,
          .scheme = [](const Settings& settings, const Relaxed& on) {
            return saddle_scheme(settings, on, true);
          }};
}

}  // namespace lfakit::detail
