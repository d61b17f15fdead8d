// The weights of a request: their names, which of them are used, and where they come from.
#pragma once

#include <optional>
#include <string>
#include <vector>
#include "lfakit/cycle.hpp"

namespace lfakit::app {

/// Whether the name is also a flag, as "tau" and "omega2" are.
bool is_weight_flag(const std::string& name);

/// "omega0" for "omega"; nothing if this is no name of a weight of the cycle.
std::optional<std::string> full_weight_name(const Model& model, const Cycle& cycle,
                                            const std::string& name);
/// All by their full names, after checking names and values.
Weights checked_weights(const Model& model, const Cycle& cycle, const Weights& weights);

inline constexpr const char* all_ones_source = "default: all 1";

struct ChosenWeights {
  Weights weights;
  std::string source;
  std::vector<std::string> warnings{};
};

/// Those that the cycle uses, less the `varied` ones. `typed` weights come before `saved` ones.
ChosenWeights choose_weights(const Model& model, const Cycle& cycle, const Weights& typed,
                             const Weights& saved, const std::vector<std::string>& varied);

/// A method's own names, then tau, then each level's omega, alpha, beta and sigma.
std::vector<std::string> in_level_order(const Weights& weights);

/// "--tau 1.05 --omega0 0.74 --weight before=0.8"
std::string weights_text(const Weights& weights);

}  // namespace lfakit::app
