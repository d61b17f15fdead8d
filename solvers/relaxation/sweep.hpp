// What relaxing is on meshes and on matrices alike.
#pragma once

#include <functional>
#include "method/scheme.hpp"
#include "method/weights.hpp"
#include "solvers/mesh/linear_operator.hpp"

namespace lfakit::detail {

/// One sweep on K x = b, given r = b - K x. It may overwrite r. For one thread at a time.
using Sweep = std::function<void(Vector& x, const Vector& b, Vector& r)>;
/// All of a relaxation that does not depend on the weights.
using Smoother = std::function<Sweep(const StepWeights&)>;

struct StepSmoother {
  Smoother smoother;      ///< empty if the step is for walls, and there are none
  SharedOperator band{};  ///< if set, a sweep needs the residual of these rows only
};

/// x += omega M r
Smoother multiplying_smoother(const SharedOperator& multiplier);

// `op` is K, on vectors of `size`; it must outlive the smoother and its sweeps.

Smoother polynomial_smoother(const PolynomialScheme& scheme, const SharedOperator& inverse_diagonal,
                             const LinearOperator& op, std::size_t size);
/// `plain`, within the polynomial of a step's weights if they have one.
Smoother within_polynomial(Smoother plain, const LinearOperator& op, std::size_t size);
/// The parts of a saddle-point scheme whose M is a sweep. Each has the full size.
struct NestedSaddle {
  SharedOperator velocities, constraints;  ///< the identity on those
  SharedOperator b, g, minus_c;
  Smoother velocity;  ///< on [A 0; 0 I]
  Smoother jacobi;    ///< on the Schur complement; it needs no right side
};
Smoother nested_saddle_smoother(const NestedSaddle& parts, const SaddleScheme& scheme,
                                std::size_t size);

/// x += T N R r, for the sweep N on vectors of `size`.
Smoother through_subspace(Smoother inner, const SharedOperator& restriction,
                          const SharedOperator& prolongation, std::size_t size);

}  // namespace lfakit::detail
