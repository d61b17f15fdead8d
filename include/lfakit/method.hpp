// A method is a list of steps on each level. docs/method-files.md explains each setting.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>
#include "lfakit/matrix.hpp"
#include "lfakit/relaxation.hpp"

namespace lfakit {

/// Values by name. A method names its own. A Cycle without one has "tau", "omegaK", "alphaK" and
/// "betaK", and every cycle has "sigmaK". A weight of level K holds from there down, until another
/// replaces it; no K means 0; a missing one is 1. Wall sweeps have "wall_omega", "wall_alpha" and
/// "wall_beta", on all levels.
using Weights = std::map<std::string, double>;

/// A number, the name of a weight, or arithmetic on such names.
class Weight {
 public:
  template <class Number>
  requires std::is_arithmetic_v<Number> Weight(Number value)
      : text_(text_of(static_cast<double>(value))) {}
  Weight(const char* expression) : text_(expression) {}
  Weight(std::string expression) : text_(std::move(expression)) {}

  [[nodiscard]] const std::string& text() const { return text_; }
  friend bool operator==(const Weight&, const Weight&) = default;

 private:
  static std::string text_of(double value);
  std::string text_;
};

/// x += omega T N R (b - K x), where N is one sweep on R K T from zero. Plainly R = T = I.
struct Step {
  Relax relax{};
  Weight omega = 1;
  int sweeps = 1;
  Weight alpha = 1;  ///< these two are for Braess-Sarazin and Uzawa
  Weight beta = 1;
  std::vector<Weight> polynomial{};  ///< replaces N by sum_k polynomial[k] (N K)^k N
  std::string multiply{};  ///< the operator that is N; beside Braess-Sarazin or Uzawa, their D^-1
  std::vector<std::string> fields{};  ///< only these are relaxed; empty: all
  std::string through{};              ///< the operator T
  std::string restriction{};          ///< the operator R, or "identity"; empty: T transposed
  std::string colour{};               ///< arithmetic on the indices i, j, k of a cell or a block
  std::vector<int> colour_order{};    ///< empty: ascending
  std::optional<int> wall_width{};    ///< only within so many cells of a wall; unset: everywhere
  std::string origin{};               ///< "file:line", for messages

  friend bool operator==(const Step&, const Step&) = default;
};

/// The part of an operator that takes the field `column` to the field `row`.
struct StencilBlock {
  std::string row;
  std::string column;
  std::vector<std::pair<Vector3, double>> entries;  ///< offsets in cells, and values
  /// The values are divided by h to this power: one number, or one for each axis.
  std::vector<int> order{};
  std::optional<Vector3> at{};  ///< only the rows at this point of a cell
  std::string origin{};
};

/// A field that the model does not have, for steps to go `through`.
struct AuxiliaryField {
  std::string name;
  std::vector<Vector3> positions{Vector3{}};  ///< in the unit cell
  std::string wall = "zero";                  ///< as in a model file
  std::string origin{};
};

/// The last is discretized anew with the means of the coefficients.
enum class CoarseOperator { galerkin, rediscretized, averaged };

/// Where one level differs from the rest. All but the steps concern its correction from below.
struct LevelRule {
  std::optional<std::vector<Step>> pre{};
  std::optional<std::vector<Step>> post{};
  std::optional<Weight> scale{};
  std::string prolongation{};
  std::string restriction{};
  std::vector<int> coarsening{};
  std::optional<int> degree{};  ///< the level below has this degree, on the same mesh
  std::optional<CoarseOperator> coarse{};
  std::optional<int> visits{};  ///< cycles on the level below, or `exact`; unset: by the shape
  bool low_order = true;        ///< on level 0: the level below is the model's companion, if any
  std::string origin{};
};

struct Cycle;

struct Method {
  std::vector<Step> pre{};
  std::vector<Step> post{};
  Weights weights{};              ///< the values to start from; 1 for a name that is not here
  std::optional<Weight> scale{};  ///< of the coarse correction; unset: "sigmaK"
  std::string prolongation{};     ///< an operator, or a kind of interpolation; empty: the model's
  std::string restriction{};
  std::map<int, LevelRule> levels{};  ///< 0 is the finest
  std::map<std::string, std::vector<StencilBlock>> operators{};
  std::vector<AuxiliaryField> fields{};
  std::string name{};  ///< for reports

  /// With two levels. For more, write `Cycle{.levels = 4, .method = method}`.
  operator Cycle() const;
};

}  // namespace lfakit
