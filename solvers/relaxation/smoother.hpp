// The relaxation schemes on a real mesh.
#pragma once

#include <functional>

#include "method/weights.hpp"
#include "solvers/mesh/operator.hpp"

namespace lfakit::detail {

/// One sweep on K x = b, given r = b - K x. It may overwrite r. For one thread at a time.
using Sweep = std::function<void(Vector& x, const Vector& b, Vector& r)>;

/// All of a relaxation that does not depend on the weights.
using Smoother = std::function<Sweep(const StepWeights&)>;

// `op` is `rows` compiled; it must outlive the smoother and its sweeps.
Smoother make_smoother(const PatchScheme& scheme, const Rows& rows, const Operator& op);
Smoother make_smoother(const SplittingScheme& scheme, const Rows& rows, const Operator& op);
Smoother make_smoother(const PolynomialScheme& scheme, const Rows& rows, const Operator& op);
Smoother make_smoother(const SaddleScheme& scheme, const Rows& rows, const Operator& op);
Smoother make_smoother(const StencilScheme& scheme, const Rows& rows, const Operator& op);

/// The whole of a step: its scheme, within its polynomial, within its subspace.
Smoother step_smoother(const Relaxer& relaxer, const Rows& rows, const Operator& op);

}  // namespace lfakit::detail
