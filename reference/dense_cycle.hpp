// A two-grid cycle as dense matrices, from the definitions in docs/relaxations.md. Only K, R and P
// come from lfakit: the relaxations, the coarse solve and the null space are its own.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "lfakit/solver.hpp"
#include "support/linalg/blocks.hpp"

namespace lfakit::reference {

struct DenseProblem {
  detail::Blocks matrix, restriction, prolongation;
  std::vector<int> fields{};  ///< of each unknown, as are the next two
  std::vector<bool> is_constraint{};
  std::vector<Vector3> points{};  ///< in the unit box; empty: sweeps follow the rows
  std::array<bool, 3> is_periodic{};
};

DenseProblem dense_problem(const Model& model, const MeshOptions& mesh);

/// The same unknowns in a random order and with random signs, without their points, and with R =
/// P^T.
DenseProblem shuffled(const DenseProblem& problem, std::uint64_t seed);
Matrices as_matrices(const DenseProblem& problem);

struct DenseCycle {
  /// l1-jacobi, or the point, collective or line form of jacobi or gauss-seidel; on shuffled
  /// unknowns also ilu, vanka, multiplicative-vanka, braess-sarazin or uzawa
  std::string relax;
  int axis = 0;  ///< of the lines
  double omega = 1;
  int pre = 1;
  int post = 1;
};

/// The spectral radius of S^post (I - P (R K P)^+ R K) S^pre, with the null space of K left out.
double dense_factor(const DenseProblem& problem, const DenseCycle& cycle);

}  // namespace lfakit::reference
