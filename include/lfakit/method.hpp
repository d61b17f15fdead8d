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

/// The values of the weights, by name. A Method chooses the names of its weights. A Cycle without a
/// Method has "tau", "omegaK", "alphaK" and "betaK", and every cycle has "sigmaK". A weight of
/// level K also applies to the coarser levels, until a coarser level's weight replaces it. A name
/// without K means level 0. A missing weight is 1. Wall sweeps have "wall_omega", "wall_alpha" and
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

/// x += omega T N R (b - K x), where N is one sweep on R K T from zero. By default R = T = I.
struct Step {
  Relax relax{};
  Weight omega = 1;
  int sweeps = 1;
  Weight alpha = 1;  ///< `alpha` and `beta` are for Braess-Sarazin and Uzawa
  Weight beta = 1;
  std::vector<Weight> polynomial{};  ///< replaces N by sum_k polynomial[k] (N K)^k N
  /// The operator to use as N; with Braess-Sarazin or Uzawa, the operator to use as their D^-1.
  std::string multiply{};
  std::vector<std::string> fields{};  ///< the fields to relax; empty: all
  std::string through{};              ///< the operator T
  std::string restriction{};          ///< the operator R, or "identity"; empty: T transposed
  std::string colour{};               ///< arithmetic on the indices i, j, k of a cell or a block
  std::vector<int> colour_order{};    ///< empty: ascending
  /// Relax only within this many cells of a wall; unset: everywhere.
  std::optional<int> wall_width{};
  std::string origin{};  ///< "file:line", for messages

  friend bool operator==(const Step&, const Step&) = default;
};

/// The part of an operator that maps the field `column` to the field `row`.
struct StencilBlock {
  std::string row;
  std::string column;
  std::vector<std::pair<Vector3, double>> entries;  ///< offsets in cells, and values
  /// The values are divided by h to this power: one number, or one for each axis.
  std::vector<int> order{};
  std::optional<Vector3> at{};  ///< only the rows at this point of a cell
  std::string origin{};
};

/// A field that the model does not have: the auxiliary space of an operator in Step::through.
struct AuxiliaryField {
  std::string name;
  std::vector<Vector3> positions{Vector3{}};  ///< in the unit cell
  std::string wall = "zero";                  ///< as in a model file
  std::string origin{};
};

/// `averaged` is rediscretization with the mean values of the coefficients.
enum class CoarseOperator { galerkin, rediscretized, averaged };

/// Settings that override the method on one level. All except `pre` and `post` concern the level's
/// coarse-grid correction.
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
  Weights weights{};              ///< initial values; a name that is not listed starts at 1
  std::optional<Weight> scale{};  ///< weight of the coarse correction; unset: "sigmaK"
  std::string prolongation{};     ///< an operator, or a kind of interpolation; empty: the model's
  std::string restriction{};
  std::map<int, LevelRule> levels{};  ///< 0 is the finest
  std::map<std::string, std::vector<StencilBlock>> operators{};
  std::vector<AuxiliaryField> fields{};
  std::string name{};  ///< for reports

  /// A two-level cycle. For more levels, write `Cycle{.levels = 4, .method = method}`.
  operator Cycle() const;
};

}  // namespace lfakit
