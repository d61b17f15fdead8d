#include "model/stencil/complex_form.hpp"

namespace lfakit::detail {
namespace {

Entry& entry_in(Entry& entry) { return entry; }
Entry& entry_in(Term& term) { return term.entry; }

template <class Item>
std::vector<Item> joined_parts(const std::vector<Item>& real, const std::vector<Item>& imaginary) {
  std::vector<Item> result;
  for (const int part : {0, 1}) {
    for (const Item& item : part == 0 ? real : imaginary) {
      for (const int row : {0, 1}) {
        Entry& entry = entry_in(result.emplace_back(item));
        entry = {2 * entry.row + row, 2 * entry.column + (row ^ part), entry.offset,
                 row < part ? -entry.value : entry.value};
      }
    }
  }
  return result;
}

/// Given a real form, leaves the real parts in `items` and returns the imaginary parts.
template <class Item>
std::vector<Item> take_imaginary(std::vector<Item>& items) {
  std::array<std::vector<Item>, 2> parts;
  for (Item item : items) {
    Entry& entry = entry_in(item);
    const int part = entry.row % 2;
    if (entry.column % 2 != 0) continue;
    entry.row /= 2;
    entry.column /= 2;
    parts[part].push_back(item);
  }
  items = std::move(parts[0]);
  return parts[1];
}

}  // namespace

Layout with_parts(const Layout& layout, int parts) {
  std::vector<Field> fields = layout.fields();
  for (Field& field : fields) field.is_complex = parts == 2;
  return {layout.dimension(), fields, layout.tile()};
}

Stencil real_form(const Stencil& real, const Stencil& imaginary) {
  return joined_parts(real, imaginary);
}

void add_imaginary_parts(ModelData& model, const ImaginaryParts& imaginary) {
  if (imaginary.terms.empty() && imaginary.low_order_terms.empty() &&
      imaginary.prolongation.empty() && imaginary.restriction.empty())
    return;
  model.layout = with_parts(model.layout, 2);
  model.terms = joined_parts(model.terms, imaginary.terms);
  model.low_order_terms = joined_parts(model.low_order_terms, imaginary.low_order_terms);
  model.own_transfers.prolongation =
      real_form(model.own_transfers.prolongation, imaginary.prolongation);
  model.own_transfers.restriction =
      real_form(model.own_transfers.restriction, imaginary.restriction);
  for (auto& [name, patches] : model.patches) {
    for (Patch& patch : patches) {
      for (const Site& site : std::exchange(patch, {}))
        patch.insert(patch.end(), {{2 * site.point, site.tile}, {2 * site.point + 1, site.tile}});
    }
  }
}

std::pair<ModelData, ImaginaryParts> split_parts(ModelData model) {
  if (model.layout.parts() == 1) return {std::move(model), ImaginaryParts()};
  model.layout = with_parts(model.layout, 1);
  ImaginaryParts imaginary{take_imaginary(model.terms), take_imaginary(model.low_order_terms),
                           take_imaginary(model.own_transfers.prolongation),
                           take_imaginary(model.own_transfers.restriction)};
  for (auto& [name, patches] : model.patches) {
    for (Patch& patch : patches) {
      std::erase_if(patch, [](const Site& site) { return site.point % 2 == 1; });
      for (Site& site : patch) site.point /= 2;
    }
  }
  return {std::move(model), std::move(imaginary)};
}

}  // namespace lfakit::detail
