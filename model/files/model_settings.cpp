#include "model/files/model_settings.hpp"
#include <fmt/format.h>
#include <algorithm>
#include "model/files/model_file.hpp"
#include "model/files/table_reader.hpp"

namespace lfakit::detail {
namespace {

class SettingsReader : private TableReader {
 public:
  SettingsReader(const TomlValue& root, ModelData& model) : root_(root), model_(model) {
    dimension_ = model.dimension();
  }

  /// Factors along the axes, or the vectors that span the coarse lattice.
  void read_coarsening() {
    Index3& ratio = model_.own_transfers.ratio = on_axes(dimension_, 2, 1);
    const auto coarsening = root_.find("coarsening");
    if (!coarsening) return;
    if (coarsening->is_list() && !coarsening->list().empty() &&
        coarsening->list().front().is_list()) {
      LatticeBasis basis;
      int axis = 0;
      for (const auto& vector : per_axis(*coarsening))
        basis.vectors[axis++] = to_real(integers(vector, -max_offset, max_offset, 0));
      if (basis.volume() < 2)
        coarsening->fail("the vectors must span a cell of two or more fine ones");
      ratio = basis.period();
      if (max_norm(to_real(ratio)) > max_period)
        coarsening->fail(fmt::format(
            "the coarse lattice must repeat within {} cells along each axis", max_period));
      if (basis.vectors != LatticeBasis(ratio).vectors) model_.turned_coarsening = basis;
    } else {
      ratio = sizes(*coarsening, max_period);
    }
    if (ratio == ones) coarsening->fail("must be above 1 along some axis");
  }

  void read_defaults() {
    const auto table = root_.find("defaults");
    if (!table) return;
    table->with_keys({"relax", "coarse", "published_weights"});
    if (const auto relax = table->find("relax")) {
      model_.default_relaxation = relaxation_names()[relax->choice(relaxation_names())];
    }
    if (const auto coarse = table->find("coarse")) {
      model_.default_coarse = CoarseOperator{coarse->choice(coarse_operator_names)};
    }
    if (const auto flag = table->find("published_weights")) {
      model_.has_published_weights = flag->boolean();
    }
  }

  void read_sweep() {
    const auto table = root_.find("sweep");
    if (!table) return;
    table->with_keys({"axes", "by", "stages", "turns", "places"});
    SweepOrder& sweep = model_.sweep;
    if (const auto axes = table->find("axes")) {
      int turn = 0;
      for (const auto& axis : per_axis(*axes)) {
        const int choice = axis.choice(sweep_axis_names);
        sweep.axes[turn] = choice % 3;
        sweep.signs[turn++] = choice < 3 ? 1 : -1;
      }
      if (!std::is_permutation(sweep.axes.begin(), sweep.axes.end(), SweepOrder().axes.begin()))
        axes->fail("must name each axis of the model once");
    }
    if (const auto by = table->find("by")) sweep.by_cells = by->choice({"point", "cell"}) == 1;
    for (const auto& place : table->list("places"))
      sweep.places.push_back(point(place, max_offset));
    if (const auto places = table->find("places");
        places && (sweep.by_cells || std::ssize(sweep.places) != model_.layout.size()))
      places->fail(
          fmt::format("expected {} places, one for each point of each field, and no by = \"cell\"",
                      model_.layout.size()));
    if (!table->find("stages") && !table->find("turns")) return;
    for (const auto& [key, ranks] : {std::pair{"stages", &sweep.stages}, {"turns", &sweep.turns}}) {
      for (const auto& rank : table->list(key)) ranks->push_back(rank.integer(0, max_tile_points));
      if (!table->find(key)) ranks->resize(model_.layout.size());
      if (std::ssize(*ranks) != model_.layout.size())
        (*table)[key].fail(fmt::format("expected {} numbers, one for each point of each field",
                                       model_.layout.size()));
    }
  }

  void read_assumptions() {
    for (const std::string key : {"assumed", "guessed"}) {
      const auto table = root_.find(key);
      if (!table) continue;
      for (const auto& [topic, text] : table->with_keys(assumption_topics).members())
        model_.assumptions.push_back({topic, text.text(), key == "guessed"});
    }
  }

 private:
  const TomlValue& root_;
  ModelData& model_;
};

}  // namespace

void read_model_settings(const TomlValue& root, ModelData& model) {
  SettingsReader reader(root, model);
  reader.read_coarsening();
  reader.read_defaults();
  reader.read_sweep();
  reader.read_assumptions();
}

}  // namespace lfakit::detail
