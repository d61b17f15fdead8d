// A user's own matrices, from the flags or from --from.
#pragma once

#include <memory>
#include "apps/arguments.hpp"
#include "apps/saved.hpp"
#include "report/json.hpp"

namespace lfakit::app {

struct GivenMatrices {
  std::shared_ptr<const Matrices> matrices{};  ///< null if the command runs on a mesh
  SavedMatrices files{};
  bool are_saved = false;

  /// Of a model that has them.
  [[nodiscard]] Json json(const Model& model) const;
};

/// The saved ones are read again, unless the flags describe a mesh.
GivenMatrices read_matrix_flags(const Arguments& arguments, const Saved& saved);

}  // namespace lfakit::app
