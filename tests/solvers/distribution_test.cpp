// How a mesh would be shared among more ranks than a test can start.
#include <algorithm>

#include "assembly/level_rows.hpp"
#include "tests/common/testing.hpp"

namespace lfakit::testing {
namespace {

using namespace detail;

TEST_CASE("every tile has one owner, and ranks have about equal shares", "[solvers]") {
  const std::vector<std::pair<Model, MeshOptions>> meshes{
      {gallery::stokes(), {Problem::step, 128}},
      {load_model("poisson"), {.problem = Problem::periodic, .box = {256, 64}}},
      {load_model("poisson", {.dimension = 3}), {Problem::dirichlet, 48}}};
  for (const auto& [model, mesh] : meshes) {
    const LevelRows rows(model, {.levels = 5}, mesh);
    for (const int count : {2, 7, 27}) {
      const Distribution spread(rows.hierarchy, Domain(model, mesh), {0, count, {}},
                                Distribution::Cuts::any, 2);
      std::vector<int> busy;
      for (int level = 0; level < rows.hierarchy.size(); ++level) {
        const Grid& grid = rows.grids[level];
        std::vector<int> cells(count);
        int tiles = 0;
        for (int rank = 0; rank < count; ++rank) {
          const auto own = spread.owned(level, rank).tiles();
          const TileBox stored = spread.stored(level, rank);
          CHECK(std::all_of(own.begin(), own.end(), [&](const Index3& tile) {
            cells[rank] += grid.has_tile(tile) ? 1 : 0;
            return spread.owner(level, tile) == rank && stored.contains(tile);
          }));
          tiles += static_cast<int>(own.size());
        }
        CHECK(tiles == volume(grid.extent()));
        busy.push_back(count - static_cast<int>(std::count(cells.begin(), cells.end(), 0)));
        const auto [least, most] = std::minmax_element(cells.begin(), cells.end());
        if (level == 0) CHECK(*most < 1.3 * *least);
      }
      CHECK(std::is_sorted(busy.rbegin(), busy.rend()));
      CHECK(busy.back() <= 4);
    }
  }
}

TEST_CASE("a cube is cut along all its axes", "[solvers]") {
  const Model model = load_model("poisson", {.dimension = 3});
  const MeshOptions mesh{Problem::periodic, 32};
  const Distribution spread(plan_hierarchy(model, {}), Domain(model, mesh), {0, 8, {}},
                            Distribution::Cuts::any, 1);
  for (int rank = 0; rank < 8; ++rank) {
    const TileBox own = spread.owned(0, rank);
    CHECK(own.end - own.first == Index3{16, 16, 16});
  }
}

}  // namespace
}  // namespace lfakit::testing
