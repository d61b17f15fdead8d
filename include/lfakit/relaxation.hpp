// The relaxations, as types and by name.
#pragma once

#include <concepts>
#include <map>
#include <string>
#include <utility>
#include <variant>
#include <vector>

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
  std::vector<int> axes{0};  ///< one pass per axis, in this order; 0 is x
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

/// Additive overlapping patches, weighted by 1 / (number of patches with the unknown).
struct Vanka {
  /// "pressure", "cell", "vertex" or a patch that the model defines; empty: the model's default.
  std::string patch{};
};

/// Multicolour Vanka: the colours are relaxed in turn, with the residual updated after each.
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

/// Any relaxation, by its command-line name and options: `{"chebyshev", {{"order", "3"}}}`.
struct Relax {
  Relax() = default;
  Relax(const char* own_name) : name(own_name) {}
  Relax(std::string own_name, std::map<std::string, std::string> own_options = {})
      : name(std::move(own_name)), options(std::move(own_options)) {}
  Relax(const Relaxation& relaxation);
  template <std::convertible_to<Relaxation> Type>
  Relax(const Type& relaxation) : Relax(Relaxation(relaxation)) {}

  std::string name;  ///< empty: the model's
  std::map<std::string, std::string> options;

  friend bool operator==(const Relax&, const Relax&) = default;
};

}  // namespace lfakit
