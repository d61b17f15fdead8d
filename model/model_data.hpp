// What a Model holds, whether it came from the gallery or from a file.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include <memory>
#include "lfakit/cycle.hpp"
#include "lfakit/model.hpp"
#include "model/stencil/stencil.hpp"
#include "model/stencil/sweep_order.hpp"
#include "model/transfers/turned_lattice.hpp"

namespace lfakit::detail {

/// One contribution to an operator. The points of `entry` are those of the one-cell layout.
struct Term {
  Entry entry;
  Index3 order{};  ///< the value is divided by h_x^order[0] h_y^order[1] h_z^order[2]
  Index3 at{};     ///< the row's cell within the model's period
  /// For an entry of a cell matrix: the cell, relative to the row's cell. At a boundary, the term
  /// is present only if this cell lies in the domain.
  std::optional<Index3> owner{};
};

/// Unknowns that are relaxed together.
using Patch = std::vector<Site>;

struct UserMatrices;

struct ModelData {
  std::string name;
  std::string description{};
  std::string source{};    ///< the text of the model file; empty for the gallery
  ModelOptions options{};  ///< as resolved, with every constant

  Layout layout{};       ///< one cell to a tile
  Index3 period = ones;  ///< of the coefficients, in cells
  Real3 stretch{1, 1, 1};
  std::vector<Term> terms{};
  std::vector<Term> low_order_terms{};  ///< the companion operator on the same unknowns, if any
  bool orders_per_axis = true;          ///< false if a term has a power of h without an axis
  bool weak_form = false;               ///< rows are integrals: R = P^T, with no averaging

  /// Explicit transfers; they replace the interpolation of the fields they cover.
  Transfers own_transfers{};
  std::map<std::string, std::vector<Patch>> patches{};  ///< each repeats in every cell

  std::string default_relaxation{};
  CoarseOperator default_coarse = CoarseOperator::galerkin;
  bool has_published_weights = false;
  std::vector<std::string> warnings{};  ///< what the reader changed
  std::vector<Assumption> assumptions{};
  SweepOrder sweep{};

  std::shared_ptr<const UserMatrices> matrices{};  ///< if set, solvers use these instead of a mesh
  bool has_stencil = true;  ///< if false, the terms only show which fields are constraints

  /// If set, `own_transfers` coarsen to this rotated lattice, and their ratio is only its period.
  std::optional<LatticeBasis> turned_coarsening{};

  [[nodiscard]] LatticeBasis coarse_lattice() const {
    return turned_coarsening.value_or(LatticeBasis(own_transfers.ratio));
  }
  [[nodiscard]] int dimension() const { return layout.dimension(); }
  [[nodiscard]] bool has_low_order() const { return !low_order_terms.empty(); }
};

/// The terms for cells of size `spacing`, with points, offsets and owners in the tiles of `layout`.
std::vector<Term> discretize(const std::vector<Term>& terms, const Index3& period,
                             const Layout& layout, const Real3& spacing);

/// The sum of discretized terms on the infinite mesh.
Stencil stencil_of(const std::vector<Term>& terms);

/// Whether changing h does more than rescale the fields, as it does for convection-diffusion.
bool depends_on_mesh_size(const ModelData& model);

std::string guess_warning(const Assumption& assumption);

/// Throws InputError for a model that has nothing but matrices.
void require_stencil(const ModelData& model);

/// Stores `defaults` in the model, overridden by the constants in `options`. Throws InputError for
/// an unknown name or a non-finite value.
void apply_constants(ModelData& model, const std::map<std::string, double>& defaults,
                     const ModelOptions& options);
void apply_stretch(ModelData& model, const std::vector<double>& stretch);

}  // namespace lfakit::detail
