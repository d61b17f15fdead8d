#include "lfakit/model.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <set>
#include <utility>

#include "lfakit/error.hpp"
#include "model/files/model_file.hpp"
#include "model/gallery.hpp"
#include "model/model_data.hpp"
#include "model/user_matrices.hpp"
#include "support/files.hpp"
#include "support/text.hpp"

namespace lfakit {

Model::Model(std::shared_ptr<const detail::ModelData> data) : data_(std::move(data)) {}

const std::string& Model::name() const { return data_->name; }
const std::string& Model::source() const { return data_->source; }
int Model::dimension() const { return data_->dimension(); }
const std::map<std::string, double>& Model::constants() const { return data_->options.constants; }
const std::vector<std::string>& Model::warnings() const { return data_->warnings; }

const std::vector<Assumption>& Model::assumptions() const { return data_->assumptions; }

bool Model::is_complex() const {
  return (data_->matrices ? data_->matrices->parts : data_->layout.parts()) == 2;
}

std::string Model::to_toml() const {
  detail::require_stencil(*data_);
  const std::string text = detail::write_model_file(*data_);
  // If the reader mistakes a small shift for rounding error, quote the numbers to mark them exact.
  return parse_model(text, name()).warnings().empty()
             ? text
             : detail::write_model_file(*data_, detail::Numbers::quoted);
}

std::vector<std::string> Model::fields() const {
  return detail::names_of(data_->layout.fields(), [](const auto& field) { return field.name; });
}

Model Model::with_constant(const std::string& name, double value) const {
  ModelOptions options = data_->options;
  options.constants[name] = value;
  detail::require_stencil(*data_);
  const Model changed = data_->source.empty() ? load_model(data_->name, options)
                                              : parse_model(data_->source, data_->name, options);
  return data_->matrices ? detail::with_user_matrices(changed.data(), data_->matrices) : changed;
}

Model load_model(const std::string& name_or_path, const ModelOptions& options) {
  if (auto model = detail::gallery_model(name_or_path, options)) return *model;
  std::error_code ignored;
  if (name_or_path.find_first_of("./") == std::string::npos &&
      !std::filesystem::exists(name_or_path, ignored)) {
    throw InputError("model", detail::unknown_choice("model", name_or_path, gallery::names()) +
                                  ", or the path of a model file");
  }
  return parse_model(detail::read_file(name_or_path, detail::max_model_file_bytes), name_or_path,
                     options);
}

namespace detail {

std::vector<Term> discretize(const std::vector<Term>& terms, const Index3& period,
                             const Layout& layout, const Real3& spacing) {
  std::vector<Term> result;
  Index3 order{};
  double scale = 1;
  for (const Index3& cell : box(layout.tile())) {
    const Index3 at = floor_mod(cell, period);
    for (const Term& term : terms) {
      if (term.at != at) continue;
      if (term.order != order) {
        order = term.order;
        scale = 1;
        for (int axis = 0; axis < 3; ++axis) scale *= std::pow(spacing[axis], -order[axis]);
      }
      const Site column = layout.site(term.entry.column, cell + term.entry.offset);
      Term placed{{layout.site(term.entry.row, cell).point, column.point, column.tile,
                   scale * term.entry.value},
                  order};
      if (!std::isfinite(placed.entry.value)) {
        throw InputError("the operator overflows at this mesh size; use smaller coefficients");
      }
      if (term.owner) placed.owner = floor_div(cell + *term.owner, layout.tile());
      result.push_back(placed);
    }
  }
  return result;
}

Stencil stencil_of(const std::vector<Term>& terms) {
  Stencil stencil;
  stencil.reserve(terms.size());
  for (const Term& term : terms) stencil.push_back(term.entry);
  return merged(std::move(stencil));
}

bool depends_on_mesh_size(const ModelData& model) {
  // h can be scaled out if and only if the order of every block (r, c) equals power[r] +
  // power[fields + c].
  const int fields = static_cast<int>(model.layout.fields().size());
  std::set<Index3> blocks;
  for (const auto* terms : {&model.terms, &model.low_order_terms}) {
    for (const Term& term : *terms) {
      blocks.insert({model.layout[term.entry.row].field,
                     fields + model.layout[term.entry.column].field,
                     term.order[0] + term.order[1] + term.order[2]});
    }
  }
  std::map<int, int> power;
  while (!blocks.empty()) {
    auto next = std::find_if(blocks.begin(), blocks.end(), [&](const Index3& block) {
      return power.contains(block[0]) || power.contains(block[1]);
    });
    if (next == blocks.end()) next = blocks.begin();
    const auto [row, column, order] = *next;
    blocks.erase(next);
    if (!power.contains(row)) power[row] = order - power[column];
    if (!power.contains(column)) power[column] = order - power[row];
    if (power[row] + power[column] != order) return true;
  }
  return false;
}

std::string guess_warning(const Assumption& assumption) {
  return fmt::format("the import guessed the {}: {}", assumption.topic, assumption.text);
}

void require_stencil(const ModelData& model) {
  if (!model.has_stencil)
    throw InputError("model",
                     "matrices alone cannot be analyzed; `lfakit import` makes a model from those "
                     "of a uniform mesh");
}

void apply_constants(ModelData& model, const std::map<std::string, double>& defaults,
                     const ModelOptions& options) {
  model.options.constants = defaults;
  for (const auto& [name, value] : options.constants) {
    if (!defaults.contains(name)) {
      throw InputError(
          "const", fmt::format("{} in model '{}'",
                               unknown_choice("constant", name, keys_of(defaults)), model.name));
    }
    if (!std::isfinite(value)) throw InputError("const", name + " must be a finite number");
    model.options.constants[name] = value;
  }
}

void apply_stretch(ModelData& model, const std::vector<double>& stretch) {
  if (stretch.empty()) return;
  if (std::ssize(stretch) != model.dimension() ||
      !std::all_of(stretch.begin(), stretch.end(),
                   [](double s) { return s >= 1e-4 && s <= 1e4; })) {
    throw InputError("stretch", fmt::format("needs {} numbers from 0.0001 to 10000, one per axis",
                                            model.dimension()));
  }
  if (!model.orders_per_axis) {
    throw InputError("stretch",
                     "the model does not say along which axis its stencils scale; give each "
                     "`order` as a list, such as [2, 0]");
  }
  std::copy(stretch.begin(), stretch.end(), model.stretch.begin());
  model.options.stretch = stretch;
}

}  // namespace detail
}  // namespace lfakit
