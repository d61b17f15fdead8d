#pragma once

#include <map>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include <string_view>
#include "lfakit/method.hpp"
#include "lfakit/model.hpp"

namespace lfakit {

enum class Shape { V, W, F };

/// A multigrid cycle without its weights: a method, a number of levels and a shape. The method is
/// given in full by `method`, or in short by a relaxation and sweep counts.
///
/// For a model with a low-order companion, level 0 is the model's own operator, relaxed `pre` and
/// `post` times around `gamma` multigrid cycles on the companion (levels 1 and below). For any
/// other model `pre` and `post` apply to every level.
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
  /// One ratio per axis, or one for all; empty: the model's default.
  std::vector<int> coarsening{};
  std::optional<int> coarse_degree{};  ///< the first coarse level lowers the degree, not 1/h
  std::optional<Relax> relax{};        ///< replaces `relaxation`: any relaxation, by name
  std::optional<Method> method{};      ///< replaces the relaxation, the sweeps and `gamma`
  int wall_sweeps = 0;                 ///< extra sweeps along the walls after every sweep
  int wall_width = 2;  ///< width of the band for wall sweeps, in cells of each level
};

inline Method::operator Cycle() const { return {.method = *this}; }

/// The cycle of a method file. `defaults` supplies the depth, shape and coarsening if the file
/// omits them.
Cycle load_method(const std::string& path, const Model& model, const Cycle& defaults = {});

/// Like `load_method`, from the contents of the file. `name` stands for the file in error messages.
Cycle parse_method(std::string_view text, const std::string& name, const Model& model,
                   const Cycle& defaults = {});

/// The text of a method file that gives the same cycle, at these weights.
std::string method_file(const Model& model, const Cycle& cycle, const Weights& weights = {});

/// The weights of Voronin et al. (doi 10.1002/nla.2426), if that paper lists this model and cycle.
std::optional<Weights> published_weights(const Model& model, const Cycle& cycle);

}  // namespace lfakit
