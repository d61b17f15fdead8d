// What the reader and the writer of model files share. docs/model-files.md describes the format.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "model/model_data.hpp"

namespace lfakit::detail {

inline constexpr int model_file_format = 1;

inline constexpr std::size_t max_model_file_bytes = std::size_t{16} << 20U;
inline constexpr int max_fields = 16;
inline constexpr int max_offset = 8;  ///< in cells, along each axis
inline constexpr int max_period = 16;
inline constexpr int max_tile_points = 700;
inline constexpr std::size_t max_terms = 2'000'000;

// In the order of the enumerators.
inline const std::vector<std::string> interpolation_names{"linear",  "lagrange",      "constant",
                                                          "simplex", "discontinuous", "operator"};
inline const std::vector<std::string> wall_names{"undefined", "zero", "odd", "natural", "even"};
inline const std::vector<std::string> coarse_operator_names{"galerkin", "rediscretized",
                                                            "averaged"};

inline const std::vector<std::string> assumption_topics{
    "cell", "centring", "interpolation", "levels", "walls", "sweep", "constraints", "orientation"};
/// The axis names for a sweep order: forward, then reversed.
inline const std::vector<std::string> sweep_axis_names{"x", "y", "z", "-x", "-y", "-z"};

/// The allowed values of `defaults.relax`. Defined in method/.
const std::vector<std::string>& relaxation_names();

/// Quoted numbers are read back as exact.
enum class Numbers { plain, quoted };
/// The sweep's axis names as a model file writes them, fastest first.
std::vector<std::string> axis_names_of(const SweepOrder& sweep, int dimension);
std::string write_model_file(const ModelData& model, Numbers numbers = Numbers::plain);

/// Marks fields without a diagonal as constraints, and chooses the walls and the relaxation that
/// were not stated. Throws InputError if a field is not determined by the operator.
void complete_model(ModelData& model);

/// Adds a warning if the coefficients differ so much within a period that a factor may be off.
void warn_of_contrast(ModelData& model);

}  // namespace lfakit::detail
