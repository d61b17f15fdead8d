#include "solvers/mesh/operator.hpp"

#include <algorithm>
#include <tuple>

#include "solvers/mesh/line_kernel.hpp"
#include "support/parallel.hpp"

namespace lfakit::detail {
namespace {

/// Tiles first, first + step, ... of a line, whose unknowns at one point share a row.
struct Segment {
  int point, first, count, row;
};

class Compiler {
 public:
  Compiler(const Rows& rows, std::vector<Operator::Row>& distinct)
      : rows_(rows), distinct_(distinct) {
    // Within its reach of the boundary, a row's offsets in memory change even if its entries do
    // not.
    for (int axis = 0; axis < 3; ++axis) {
      const int reach =
          (rows.reach * rows.refinement[axis] + rows.coarsening[axis] - 1) / rows.coarsening[axis];
      zones_[axis] = rows.out->zones(axis, std::max(rows.at.margin(), reach));
    }
  }

  std::vector<Operator::Run> runs() {
    std::vector<Operator::Run> result;
    for (const auto& z_zone : zones_[2]) {
      std::map<Index3, std::vector<Segment>> patterns;
      for (int z = z_zone.first; z <= z_zone.last; ++z) {
        for (const auto& y_zone : zones_[1]) {
          for (int y = y_zone.first; y <= y_zone.last; ++y) {
            throw_if_stopped();
            const Index3 first{0, y_zone.first, z_zone.first};
            const Index3 like = first + floor_mod(Index3{0, y, z} - first, rows_.refinement);
            if (!patterns.contains(like)) patterns[like] = segments(like);
            for (const Segment& segment : patterns[like]) {
              const Site site{segment.point, {segment.first, y, z}};
              result.push_back({rows_.out->index(site), origin(site), segment.count, segment.row});
            }
          }
        }
      }
    }
    return result;
  }

 private:
  [[nodiscard]] std::ptrdiff_t origin(const Site& site) const {
    return rows_.in->index({0, rows_.base(site.tile)});
  }

  /// The index of the row at this site, or -1 if it has none.
  int row_at(const Site& site) {
    if (!rows_.out->is_free(site)) return -1;
    throw_if_stopped();
    const Stencil& entries = *rows_.at(site);
    if (entries.empty()) return -1;
    std::vector<std::ptrdiff_t> offsets;
    offsets.reserve(entries.size());
    const Index3 base = rows_.base(site.tile);
    const std::ptrdiff_t from = origin(site);
    for (const Entry& entry : entries)
      offsets.push_back(rows_.in->index({entry.column, base + entry.offset}) - from);
    const auto [known, is_new] =
        indices_.try_emplace({&entries, std::move(offsets)}, distinct_.size());
    if (is_new) {
      auto& row = distinct_.emplace_back(Operator::Row{site.point, known->first.second, {}});
      for (const Entry& entry : entries) row.values.push_back(entry.value);
    }
    return known->second;
  }

  std::vector<Segment> segments(const Index3& line) {
    const int step = rows_.refinement[0];
    std::vector<Segment> result;
    for (int point = 0; point < rows_.out->layout().size(); ++point) {
      for (int phase = 0; phase < step; ++phase) {
        for (const auto& zone : zones_[0]) {
          const int first = zone.first + floor_mod(phase - zone.first, step);
          const int row = first <= zone.last ? row_at({point, {first, line[1], line[2]}}) : -1;
          if (row < 0) continue;
          const int count = (zone.last - first) / step + 1;
          if (!result.empty() && result.back().row == row &&
              result.back().first + result.back().count * step == first) {
            result.back().count += count;
          } else {
            result.push_back({point, first, count, row});
          }
        }
      }
    }
    return result;
  }

  const Rows& rows_;
  std::vector<Operator::Row>& distinct_;
  std::array<std::vector<Grid::Zone>, 3> zones_;
  std::map<std::pair<const Stencil*, std::vector<std::ptrdiff_t>>, int> indices_;
};

}  // namespace

Operator::Operator(const Rows& rows) : out_step_(rows.refinement[0]), in_step_(rows.coarsening[0]) {
  runs_ = std::make_shared<const std::vector<Run>>(Compiler(rows, rows_).runs());
  const auto work = [&](const Run& run) { return run.count * rows_[run.row].values.size(); };
  for (const Run& run : *runs_) nonzeros_ += work(run);
  constexpr std::size_t parts = 240;  // divisible among most thread counts
  std::size_t done = 0;
  for (std::size_t i = 0; i < runs_->size(); ++i) {
    while (done * parts >= parts_.size() * nonzeros_) parts_.push_back(i);
    done += work((*runs_)[i]);
  }
  parts_.push_back(runs_->size());
}

void Operator::update(const Vector& in, Vector& out, double scale, const Vector* base,
                      double keep) const {
  const LineUpdate lines{
      rows_.data(), in.data(), out.data(), base != nullptr ? base->data() : nullptr,
      keep,         scale,     in_step_,   out_step_};
  parallel_ranges(
      parts_.size() - 1, nonzeros_ + 40 * runs_->size(), [&](std::size_t begin, std::size_t end) {
        update_lines(lines, {runs_->data() + parts_[begin], runs_->data() + parts_[end]});
      });
}

Operator Operator::transformed(const std::function<void(Row&)>& change) const {
  Operator result = *this;
  std::for_each(result.rows_.begin(), result.rows_.end(), change);
  return result;
}

void Operator::for_each_row(
    const std::function<void(std::ptrdiff_t, std::ptrdiff_t, const Row&)>& visit) const {
  for (const Run& run : *runs_) {
    throw_if_stopped();
    for (std::ptrdiff_t i = 0; i < run.count; ++i)
      visit(run.out + i * out_step_, run.in + i * in_step_, rows_[run.row]);
  }
}

SparseMatrix assemble(const Operator& op, std::span<const std::ptrdiff_t> unknowns,
                      std::size_t vector_size) {
  std::vector<int> number(vector_size, -1);
  for (std::size_t i = 0; i < unknowns.size(); ++i) number[unknowns[i]] = static_cast<int>(i);
  SparseMatrix matrix{.column_count = std::ssize(unknowns)};
  op.for_each_row([&](std::ptrdiff_t out, std::ptrdiff_t in, const Operator::Row& row) {
    if (number[out] < 0) return;
    matrix.row_starts.resize(number[out] + 1, std::ssize(matrix.values));
    Stencil entries;
    for (std::size_t k = 0; k < row.values.size(); ++k) {
      const int column = number[in + row.offsets[k]];
      if (column >= 0) entries.push_back({.column = column, .value = row.values[k]});
    }
    for (const Entry& entry :
         merged(std::move(entries))) {  // a small periodic mesh folds onto itself
      matrix.columns.push_back(entry.column);
      matrix.values.push_back(entry.value);
    }
  });
  matrix.row_starts.resize(unknowns.size() + 1, std::ssize(matrix.values));
  return matrix;
}

}  // namespace lfakit::detail
