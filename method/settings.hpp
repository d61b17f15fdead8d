// A model and a cycle as named settings: the flags of the command line and the keys of its JSON.
#pragma once

#include <string>
#include <variant>
#include <vector>

#include "lfakit/cycle.hpp"

namespace lfakit::detail {

// In the order of the enumerators.
inline const std::vector<std::string> shape_names{"V", "W", "F"};
inline const std::vector<std::string> direction_names{"forward", "backward", "symmetric"};
inline const std::vector<std::string> chebyshev_kind_names{"first", "fourth"};
inline const std::vector<std::string> axis_names{"x", "y", "z"};

inline const std::string& name_of(Shape shape) { return shape_names[static_cast<int>(shape)]; }

struct Setting {
  using Value = std::variant<int, std::string, std::vector<int>, std::vector<double>>;
  std::string flag;
  Value value;

  /// As it is typed.
  [[nodiscard]] std::string text() const;
};

/// All that applies to this model and relaxation.
std::vector<Setting> cycle_settings(const Model& model, const Cycle& cycle);

/// The flags that select this model, quoted for a shell; each is followed by a space.
std::string model_flags(const Model& model);

/// The flags that select this cycle, less `--levels` and less those that only repeat a default.
std::string cycle_flags(const Model& model, const Cycle& cycle);

}  // namespace lfakit::detail
