// What `validate`, `tune` and `solve` print alike.
#pragma once

#include "apps/command.hpp"

namespace lfakit::app {

Json measurement_json(const Measurement& measured);
Json mesh_json(const Setup& setup);
std::string mesh_text(const Setup& setup);

Table residual_table(const std::vector<double>& residuals);

}  // namespace lfakit::app
