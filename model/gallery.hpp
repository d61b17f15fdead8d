#pragma once

#include <optional>
#include <string>

#include "lfakit/model.hpp"

namespace lfakit::detail {

/// The built-in model called `name`, if there is one.
std::optional<Model> gallery_model(const std::string& name, const ModelOptions& options);

}  // namespace lfakit::detail
