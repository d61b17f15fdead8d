#include "lfa/symbol/stages.hpp"

#include "support/random.hpp"
#include "tests/common/testing.hpp"

namespace lfakit::testing {
namespace {

using namespace detail;

/// Two blocks of 12 complex rows in real form, of which every `period`-th has entries.
Blocks sparse_rows(Random& random, int first, int period) {
  Blocks blocks(2, 24, 24);
  for (int row = 2 * first; row < blocks.height(); row += 2 * period) {
    for (int column = 0; column < blocks.columns(); column += 2) {
      if (random.uniform() < 0.6) continue;
      blocks[row][column] = blocks[row + 1][column + 1] = random.uniform(-1, 1);
      blocks[row][column + 1] = -(blocks[row + 1][column] = random.uniform(-1, 1));
    }
  }
  return blocks;
}

TEST_CASE("stages on their own rows equal the products of whole matrices", "[lfa]") {
  Random random(3);
  const Blocks op = sparse_rows(random, 0, 1);
  const std::vector stages{sparse_rows(random, 0, 4), sparse_rows(random, 1, 3), Blocks(2, 24, 24),
                           sparse_rows(random, 0, 5)};
  Blocks plain(2, 24, 24);
  for (const Blocks& stage : stages) plain.add(0.7, stage * (Blocks::identity(2, 24) - op * plain));
  for (const int width : {1, 2})
    CHECK((staged_correction(stages, op, 0.7, width) - plain).norm() < 1e-13 * plain.norm());
}

}  // namespace
}  // namespace lfakit::testing
