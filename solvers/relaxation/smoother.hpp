// The relaxation schemes on a real mesh.
#pragma once

#include <functional>

#include <memory>
#include "domain/step_rows.hpp"
#include "method/weights.hpp"
#include "solvers/mesh/operator.hpp"

namespace lfakit::detail {

/// One sweep on K x = b, given r = b - K x. It may overwrite r. For one thread at a time.
using Sweep = std::function<void(Vector& x, const Vector& b, Vector& r)>;

/// All of a relaxation that does not depend on the weights.
using Smoother = std::function<Sweep(const StepWeights&)>;

// `op` gives the residuals of the relaxed rows; it must outlive the smoother and its sweeps.
Smoother make_smoother(const PatchScheme& scheme, const RelaxedRows& relaxed, const Operator& op);
Smoother make_smoother(const SplittingScheme& scheme, const RelaxedRows& relaxed,
                       const Operator& op);
Smoother make_smoother(const PolynomialScheme& scheme, const RelaxedRows& relaxed,
                       const Operator& op);
Smoother make_smoother(const SaddleScheme& scheme, const RelaxedRows& relaxed, const Operator& op);
Smoother make_smoother(const StencilScheme& scheme, const RelaxedRows& relaxed, const Operator& op);

/// The whole of a step: its scheme, within its polynomial, within its subspace, within its band.
struct StepSmoother {
  /// `op` is `rows` compiled, and must outlive this object.
  StepSmoother(const Relaxer& relaxer, const Rows& rows, const Operator& op);

  Smoother smoother;                     ///< empty if the step is for walls, and there are none
  std::shared_ptr<const Operator> band;  ///< if set, a sweep needs the residual of these rows only
};

}  // namespace lfakit::detail
