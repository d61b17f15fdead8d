#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "lfakit/cycle.hpp"
#include "lfakit/matrix.hpp"
#include "lfakit/model.hpp"
#include "lfakit/walls.hpp"

namespace lfakit {

enum class Problem {
  dirichlet,  ///< the unit square or cube, with walls all round
  periodic,
  step,    ///< [0, 2]^2 minus [0, 1]^2, with inflow on the left and natural outflow on the right
  cavity,  ///< as dirichlet, with the wall y = 1 sliding along x
};

struct MeshOptions {
  Problem problem = Problem::dirichlet;
  int cells = 64;
  /// Replaces `cells`: the number of cells along each axis; h = 1 / the largest number.
  std::vector<int> box{};
  Boundaries boundary{};
};

/// The number of levels that coarsens a mesh of width `cells` down to 4 cells.
int full_depth(const Model& model, const Cycle& cycle, Problem problem, int cells);
/// Like `full_depth`, for the shortest side of any mesh. For a model with matrices, both functions
/// return the number of levels that the matrices define.
int mesh_depth(const Model& model, const Cycle& cycle, const MeshOptions& mesh);

struct MeasureOptions {
  Problem problem = Problem::dirichlet;
  int cells = 64;  ///< across the domain
  int runs = 100;
  double tolerance = 1e-10;  ///< on the norm of the residual
  std::uint64_t seed = 1;
  /// On the residual norm divided by its initial value. A run ends when either tolerance is met. If
  /// this tolerance is set, `tolerance` may be 0.
  std::optional<double> relative_tolerance{};
  std::vector<int> box{};  ///< these two as in MeshOptions
  Boundaries boundary{};
  std::optional<int> restart{};  ///< restart length of FGMRES; unset: 20
};

struct Measurement {
  double factor = 0;                       ///< fitted to the last ten residuals of all runs
  double asymptotic_factor = 0;            ///< the spectral radius, with the null space taken out
  std::optional<int> iterations{};         ///< the median; unset if over 100
  std::optional<int> fgmres_iterations{};  ///< the same for FGMRES, preconditioned by the cycle
  std::vector<double> residuals{};         ///< of the first run, from the initial residual on
  std::vector<std::string> warnings{};
};

/// Runs the cycle on a real mesh, from random initial guesses with a zero right-hand side.
Measurement measure(const Model& model, const Cycle& cycle, const Weights& weights,
                    const MeasureOptions& options = {});

using VectorField = std::function<Vector3(const Vector3&)>;

struct SolveOptions {
  Problem problem = Problem::step;
  int cells = 64;
  double tolerance = 1e-10;
  int max_iterations = 200;
  bool fgmres = true;  ///< false: the cycle alone
  /// If both functions are empty, the problem's default data are used. Otherwise an empty function
  /// means zero.
  VectorField forcing{};
  VectorField boundary_velocity{};
  std::optional<double> relative_tolerance{};  ///< as for `measure`
  std::vector<int> box{};                      ///< these two as in MeshOptions
  Boundaries boundary{};
  std::optional<int> restart{};  ///< as in IterationOptions
};

struct Flow {
  std::size_t unknowns = 0;  ///< including the unknowns that walls fix
  int iterations = 0;
  bool converged = false;
  std::vector<double> residuals{};  ///< norms, from the start on
  double setup_seconds = 0;
  double solve_seconds = 0;

  int dimension = 2;
  std::vector<Vector3> points{};  ///< the velocity nodes
  std::vector<Vector3> velocity{};
  std::vector<double> pressure{};  ///< of zero mean over its nodes, unless an outflow fixes it
  std::vector<int> cells{};        ///< 2^dimension points for each quadrilateral or hexahedron

  std::vector<std::string> warnings{};
};

/// Solves -lap u + grad p = f, div u = 0 with one of the finite-element Stokes models.
Flow solve(const Model& model, const Cycle& cycle, const Weights& weights,
           const SolveOptions& options = {});

/// For ParaView or meshio. The file is written whole or not at all.
void write_vtu(const Flow& flow, const std::string& path);

/// The outer iteration, which the cycle preconditions.
enum class Solver { fgmres, stationary, cg };

struct IterationOptions {
  Solver solver = Solver::fgmres;
  double tolerance = 0;  ///< both tolerances are as for `measure`
  std::optional<double> relative_tolerance = 1e-8;
  int max_iterations = 200;
  /// The restart length of FGMRES. Unset: 20, doubled whenever the iteration stalls and memory
  /// allows.
  std::optional<int> restart{};
};

struct Solution {
  std::vector<double> x{};
  int iterations = 0;
  bool converged = false;
  std::vector<double> residuals{};  ///< norms, from the start on
  std::vector<std::string> warnings{};
};

/// The cycle on a real mesh or on a model's matrices, as a preconditioner for a user-supplied
/// Krylov method. Unknowns that walls fix are left out. One object serves one thread at a time.
class Multigrid {
 public:
  Multigrid(const Model& model, const Cycle& cycle, const Weights& weights,
            const MeshOptions& options = {});
  Multigrid(Multigrid&&) noexcept;
  Multigrid& operator=(Multigrid&&) noexcept;
  ~Multigrid();

  [[nodiscard]] std::size_t size() const;
  [[nodiscard]] SparseMatrix matrix() const;
  /// For each unknown: its position (matrices have no points), and its index into Model::fields(),
  /// or into the distinct names of Matrices::fields.
  [[nodiscard]] std::vector<Vector3> points() const;
  [[nodiscard]] std::vector<int> fields() const;

  /// One cycle on K x = b, from x = 0.
  std::vector<double> apply(std::span<const double> b);
  /// The same, with the result written to `x`, which may alias `b`.
  void apply(std::span<const double> b, std::span<double> x);
  /// The transpose of `apply`, as BiCG needs it; for a complex problem, the conjugate transpose.
  /// The first call sets it up. It has no SIMD kernels, so it is several times slower than `apply`.
  std::vector<double> apply_transposed(std::span<const double> b);
  /// K x = b, from x = 0.
  Solution solve(std::span<const double> b, const IterationOptions& options = {});

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace lfakit
