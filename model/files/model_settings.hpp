// The settings in a model file other than fields and entries: coarsening, defaults, sweep order and
// assumptions.
#pragma once

#include "model/files/toml_value.hpp"
#include "model/model_data.hpp"

namespace lfakit::detail {

/// The model's fields must have been read already.
void read_model_settings(const TomlValue& root, ModelData& model);

}  // namespace lfakit::detail
