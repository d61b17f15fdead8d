#include "apps/matrix_flags.hpp"

#include <fmt/format.h>
#include <functional>
#include "lfakit/error.hpp"
#include "lfakit/import.hpp"
#include "report/matrices.hpp"
#include "support/text.hpp"

namespace lfakit::app {

Json GivenMatrices::json(const Model& model) const {
  const auto path = [](const std::string& text) { return text.empty() ? Json() : Json(text); };
  Json result{{"matrix", path(files.matrix)},
              {"prolongation", files.prolongations},
              {"fields", path(files.fields)}};
  result.update(matrices_json(model));
  return result;
}

GivenMatrices read_matrix_flags(const Arguments& arguments, const Saved& saved) {
  if (arguments.matrices) return {arguments.matrices};
  GivenMatrices given;
  SavedMatrices& files = given.files;
  given.are_saved = saved.matrices && !arguments.has("matrix") && !arguments.has("problem") &&
                    !arguments.has("boundary") && !arguments.has("n");
  if (given.are_saved) files = saved.matrices.value_or(files);
  if (const auto path = arguments.find("matrix")) files.matrix = path->text();
  if (const auto path = arguments.find("fields")) files.fields = path->text();
  if (arguments.has("prolongation"))
    files.prolongations =
        detail::names_of(arguments.all("prolongation"), std::mem_fn(&Value::text));
  if (files.matrix.empty()) {
    if (given.are_saved)
      throw InputError("matrix", "is needed again: the matrices of --from came from no file");
    if (!files.prolongations.empty() || !files.fields.empty())
      throw InputError("matrix", "is needed with --prolongation and --fields");
    return {};
  }
  if (files.prolongations.empty())
    throw InputError("prolongation",
                     "is needed with --matrix: one for each coarser level, finest first");
  given.matrices = detail::at_origin(given.are_saved ? "the matrices of --from" : "", [&] {
    return std::make_shared<const Matrices>(
        load_matrices(files.matrix, files.prolongations, files.fields));
  });
  return given;
}

}  // namespace lfakit::app
