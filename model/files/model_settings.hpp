// What a model file says beside its fields and numbers: coarsening, defaults, sweep, assumptions.
#pragma once

#include "model/files/toml_value.hpp"
#include "model/model_data.hpp"

namespace lfakit::detail {

/// The model must have its fields.
void read_model_settings(const TomlValue& root, ModelData& model);

}  // namespace lfakit::detail
