// Seeded problems with constant coefficients, on which `analyze` is compared with brute force.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include <complex>
#include "lfakit/cycle.hpp"

namespace lfakit::reference {

/// Whole numbers along x, y and z.
using PerAxis = std::array<int, 3>;
using Frequency = std::array<double, 3>;
/// Orthonormal directions in frequency space.
using Frame = std::array<Frequency, 3>;

inline constexpr Frame axis_frame{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

/// One [[stencils]] table. A row sum at the level of rounding stands for zero.
struct CaseTerm {
  int row = 0;
  int column = 0;
  PerAxis order{};  ///< entries are divided by the product of h_axis^order
  std::map<PerAxis, double> entries{};
  std::complex<double> factor = 1;  ///< of all entries
};

/// All fields share their points. Every option of the cycle is spelled out.
struct RandomCase {
  std::uint64_t seed = 0;
  std::string description{};
  int dimension = 2;
  int fields = 1;
  bool saddle_point = false;  ///< the last field is a constraint
  bool cell_centred = false;  ///< with constant interpolation; else at vertices, with linear
  std::vector<CaseTerm> terms{};
  std::vector<Frame> weak_frames{};  ///< the symbol is far smaller along some of their directions
  Cycle cycle{};
  Weights weights{};  ///< named with their level, like "omega0"
  int cells = 64;
  bool on_edges = false;  ///< field k lies on the edges along axis k, which are swept cell by cell
};

/// From this seed on, cases have complex entries or a relaxation that has no type of its own.
inline constexpr std::uint64_t first_named_seed = 100'000;

RandomCase random_case(std::uint64_t seed);
bool is_complex(const RandomCase& problem);

/// For `parse_model`.
std::string model_text(const RandomCase& problem);

/// The flags of `lfakit analyze`, less --model.
std::string analyze_flags(const RandomCase& problem);

/// One line: the seed, the operator and the flags.
std::string case_label(const RandomCase& problem);

}  // namespace lfakit::reference
