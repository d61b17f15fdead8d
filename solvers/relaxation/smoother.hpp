// The relaxation schemes on a real mesh.
#pragma once

#include <functional>

#include <memory>
#include "domain/step_rows.hpp"
#include "method/weights.hpp"
#include "solvers/mesh/operator.hpp"
#include "solvers/relaxation/sweep.hpp"

namespace lfakit::detail {

// `op` gives the residuals of the relaxed rows; it must outlive the smoother and its sweeps.
Smoother make_smoother(const PatchScheme& scheme, const RelaxedRows& relaxed, const Operator& op);
Smoother make_smoother(const SplittingScheme& scheme, const RelaxedRows& relaxed,
                       const Operator& op);
Smoother make_smoother(const IncompleteScheme& scheme, const RelaxedRows& relaxed,
                       const Operator& op);
Smoother make_smoother(const PolynomialScheme& scheme, const RelaxedRows& relaxed,
                       const Operator& op);
Smoother make_smoother(const SaddleScheme& scheme, const RelaxedRows& relaxed, const Operator& op);
Smoother make_smoother(const StencilScheme& scheme, const RelaxedRows& relaxed, const Operator& op);

/// The whole of a step: its scheme, within its polynomial, within its subspace, within its band.
/// `op` is `rows` compiled.
StepSmoother mesh_smoother(const Relaxer& relaxer, const Rows& rows, const Operator& op);

}  // namespace lfakit::detail
