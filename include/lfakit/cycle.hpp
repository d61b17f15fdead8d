#pragma once

#include <map>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "lfakit/model.hpp"

namespace lfakit {

/// In place of a count of iterations: solve exactly.
inline constexpr int exact = -1;

struct Jacobi {};

/// Jacobi on all the unknowns at one point together.
struct CollectiveJacobi {};

struct BlockJacobi {
  std::vector<int> block{2};  ///< cells along each axis; one number stands for all axes
};

struct LineJacobi {
  std::vector<int> axes{0};  ///< one pass for each, in this order; 0 is x
};

/// Lexicographic, x fastest. With omega other than 1 this is SOR.
struct GaussSeidel {
  enum class Direction { forward, backward, symmetric };
  Direction direction = Direction::forward;
};

/// Jacobi on the even index sums, then on the odd ones.
struct RedBlack {};

/// A polynomial in D^-1 A. The bounds are multiples of the supremum of its spectrum.
struct Chebyshev {
  enum class Kind { first, fourth };
  int order = 2;
  Kind kind = Kind::first;
  double lower = 0.1;  ///< the fourth kind has no lower bound
  double upper = 1.0;
};

/// Additive overlapping patches, weighted by 1 / (patches that hold the unknown).
struct Vanka {
  std::string patch{};  ///< "pressure", "cell", "vertex" or one of the model's; empty: its default
};

/// Vanka one colour after another, each on the residual that the last one left.
struct ColouredVanka {
  std::string patch{};
  int colours = 2;  ///< along each axis
};

struct BraessSarazin {
  int schur_sweeps = 1;  ///< Jacobi sweeps on the Schur complement, or `exact`
};

/// Braess-Sarazin without the final update of the velocity.
struct Uzawa {
  int schur_sweeps = 1;
};

using Relaxation = std::variant<Jacobi, CollectiveJacobi, BlockJacobi, LineJacobi, GaussSeidel,
                                RedBlack, Chebyshev, Vanka, ColouredVanka, BraessSarazin, Uzawa>;

enum class Shape { V, W, F };
enum class CoarseOperator { galerkin, rediscretized };

/// A multigrid method, less its weights.
///
/// For a model with a low-order companion, level 0 is the model's own operator, relaxed `pre` and
/// `post` times around `gamma` multigrid cycles on the companion (levels 1 and below). For any
/// other model `pre` and `post` hold on every level.
struct Cycle {
  std::optional<Relaxation> relaxation{};  ///< unset: the model's
  int pre = 1;
  int post = 1;
  int gamma = 1;  ///< 0, a count, or `exact`
  int inner_pre = 1;
  int inner_post = 1;
  int levels = 2;  ///< of the multigrid hierarchy; the defect correction is not counted
  Shape shape = Shape::V;
  std::optional<CoarseOperator> coarse{};  ///< unset: the model's
  std::vector<int> coarsening{};           ///< per axis, or one for all; empty: the model's
  std::optional<int> coarse_degree{};      ///< the first coarse level lowers the degree, not 1/h
};

/// "tau", "omegaK", "alphaK" and "betaK". A weight of level K holds from there down, until another
/// replaces it; no K means 0; a missing weight is 1.
using Weights = std::map<std::string, double>;

/// The weights of Voronin et al. (doi 10.1002/nla.2426), if it lists this model and cycle.
std::optional<Weights> published_weights(const Model& model, const Cycle& cycle);

}  // namespace lfakit
