// What there is to show of a model.
#pragma once

#include <optional>
#include <span>
#include <string>
#include "lfakit/model.hpp"
#include "report/json.hpp"
#include "report/table.hpp"

namespace lfakit::app {

/// The same for programs and for people.
struct Listing {  // NOLINT(bugprone-exception-escape): Json moves without throwing
  Json json{};
  std::string text{};
};

Listing gallery_listing();
/// Of the model's operator, for h = 1 / size.
Listing stencil_listing(const Model& model, int size);
Table field_table(const Model& model);

/// What an import settled: as JSON, as lines of a table, and as a warning for each guess.
Json assumptions_json(const Model& model);
Table assumption_table(const Model& model);
std::vector<std::string> guess_warnings(const Model& model);

/// The model's low-order companion as a model, if it has one.
std::optional<Model> low_order_of(const Model& model);

/// "(0.5, 0.25)"
std::string tuple_text(std::span<const double> values);

}  // namespace lfakit::app
