// A user's matrices in reports, and a right-hand side for any model.
#pragma once

#include <complex>
#include <optional>
#include <span>
#include <string>
#include <vector>
#include "lfakit/solver.hpp"
#include "report/json.hpp"

namespace lfakit::app {

/// As the solvers of this model take a vector. Throws InputError if only the vector is complex.
std::vector<double> solver_vector(std::span<const std::complex<double>> values, const Model& model);

bool has_matrices(const Model& model);
/// False for a model that has nothing but matrices.
bool has_stencil(const Model& model);
bool is_flow(const Model& model);

/// What the saved JSON says of the matrices, beside their files.
Json matrices_json(const Model& model);
/// A model with no stencil and no matrices, on which a saved cycle can be read.
Model outline_of(const std::vector<std::string>& fields,
                 const std::vector<std::string>& constraints);

/// The largest diagonal entry over the smallest: of the model's matrix, or else of its stencil.
double diagonal_ratio(const Model& model);
/// 1 if all of that diagonal is positive, -1 if all is negative, else 0. Of real parts, if complex.
int diagonal_sign(const Model& model);

/// The names that `Multigrid::fields` refers to.
std::vector<std::string> solver_fields(const Model& model);

/// The value of arithmetic on x, y and z at each unknown, and 0 for a constraint.
std::vector<double> right_hand_side(const std::string& expression, const Model& model,
                                    const Multigrid& cycle);

}  // namespace lfakit::app
