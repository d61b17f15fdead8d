#include "assembly/distribution.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace lfakit::detail {
namespace {

double cells_within(const Domain& domain, const Real3& low, const Real3& high) {
  double all = 1;
  double missing = domain.is_step() ? 1 : 0;
  for (int axis = 0; axis < 3; ++axis) {
    const double corner = axis < 2 ? domain.cells()[axis] / 2.0 : high[axis];
    all *= high[axis] - low[axis];
    missing *= std::max(0.0, std::min(high[axis], corner) - low[axis]);
  }
  return all - missing;
}

}  // namespace

bool TileBox::is_empty() const {
  return first[0] >= end[0] || first[1] >= end[1] || first[2] >= end[2];
}

bool TileBox::contains(const Index3& tile) const {
  for (int axis = 0; axis < 3; ++axis) {
    if (tile[axis] < first[axis] || tile[axis] >= end[axis]) return false;
  }
  return true;
}

TileBox TileBox::joined(const TileBox& other) const {
  if (is_empty()) return other;
  TileBox result = *this;
  for (int axis = 0; axis < 3 && !other.is_empty(); ++axis) {
    result.first[axis] = std::min(first[axis], other.first[axis]);
    result.end[axis] = std::max(end[axis], other.end[axis]);
  }
  return result;
}

Distribution::Distribution(const Hierarchy& hierarchy, const Domain& domain, Ranks ranks, Cuts cuts,
                           int halo)
    : domain_(domain),
      dimension_(hierarchy.dimension()),
      ranks_(std::move(ranks)),
      halo_(halo),
      cuts_(ranks_.count) {
  for (const Level& level : hierarchy.levels) spans_.push_back(level.span());
  bisect(0, ranks_.count, {}, to_real(domain.cells()), cuts);
}

void Distribution::bisect(int first, int end, const Real3& low, const Real3& high, Cuts cuts) {
  if (end - first < 2) return;
  // The kernels are faster on long lines, so among sides of about equal length cut the last axis.
  int axis = dimension_ - 1;
  for (int other = axis - 1; other >= 0 && cuts == Cuts::any; --other) {
    if (high[other] - low[other] > 1.1 * (high[axis] - low[axis])) axis = other;
  }
  const int middle = std::midpoint(first, end);
  const double wanted = cells_within(domain_, low, high) * (middle - first) / (end - first);
  Real3 top = high;    // of the lower part
  Real3 bottom = low;  // of the upper part
  for (double above = high[axis]; above - bottom[axis] > 1e-3;) {
    top[axis] = std::midpoint(bottom[axis], above);
    (cells_within(domain_, low, top) < wanted ? bottom[axis] : above) = top[axis];
  }
  top[axis] = bottom[axis];
  cuts_[middle] = {axis, bottom[axis]};
  bisect(first, middle, low, top, cuts);
  bisect(middle, end, bottom, high, cuts);
}

Index3 Distribution::extent(int level) const {
  Index3 tiles = floor_div(domain_.cells(), spans_[level]);
  for (int axis = 0; axis < dimension_; ++axis) tiles[axis] += domain_.is_periodic(axis) ? 0 : 1;
  return tiles;
}

Distribution::Share Distribution::descend(int level,
                                          const std::function<bool(int, int, int)>& goes_up) const {
  constexpr int thinnest = 3;  // tiles
  Share share{0, {{}, extent(level)}};
  for (int end = ranks_.count; end - share.rank > 1;) {
    const int middle = std::midpoint(share.rank, end);
    const auto [axis, cell] = cuts_[middle];
    const int tile = static_cast<int>(std::lround(cell / spans_[level][axis]));
    if (std::min(tile - share.tiles.first[axis], share.tiles.end[axis] - tile) < thinnest) break;
    const bool is_up = goes_up(middle, axis, tile);
    (is_up ? share.rank : end) = middle;
    (is_up ? share.tiles.first : share.tiles.end)[axis] = tile;
  }
  return share;
}

TileBox Distribution::owned(int level, int rank) const {
  const Share share = descend(level, [&](int middle, int, int) { return rank >= middle; });
  return share.rank == rank ? share.tiles : TileBox{};
}

int Distribution::owner(int level, const Index3& tile) const {
  return descend(level, [&](int, int axis, int first) { return tile[axis] >= first; }).rank;
}

TileBox Distribution::stored(int level, int rank) const {
  TileBox result;
  // The two levels of a defect correction share their vectors.
  const auto next_mesh = [&](int step) {
    int other = level;
    while (spans_[other] == spans_[level] && other + step >= 0 && other + step < std::ssize(spans_))
      other += step;
    return other;
  };
  for (const int other : {next_mesh(-1), level, next_mesh(1)}) {
    const TileBox there = owned(other, rank);
    if (there.is_empty()) continue;
    result = result.joined({floor_div(there.first * spans_[other], spans_[level]),
                            floor_div((there.end - ones) * spans_[other], spans_[level]) + ones});
  }
  const Index3 all = extent(level);
  for (int axis = 0; axis < dimension_ && !result.is_empty(); ++axis) {
    result.first[axis] -= halo_;
    result.end[axis] += halo_;
    if (domain_.is_periodic(axis)) continue;
    result.first[axis] = std::max(result.first[axis], 0);
    result.end[axis] = std::min(result.end[axis], all[axis]);
  }
  return result;
}

}  // namespace lfakit::detail
