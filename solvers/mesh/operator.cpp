#include "solvers/mesh/operator.hpp"

#include <algorithm>

#include "support/lists.hpp"
#include "support/parallel.hpp"

namespace lfakit::detail {

/// Lines that see the same boundary share a pattern of runs.
class Operator::Compiler {
 public:
  Compiler(const Rows& rows, std::vector<Row>& distinct)
      : rows_(rows), distinct_(distinct), read_points_(rows.in->layout().size()) {
    // Within its reach of the boundary, a row's offsets in memory change even if its entries do
    // not.
    for (int axis = 0; axis < 3; ++axis) {
      const int reach =
          (rows.reach * rows.refinement[axis] + rows.coarsening[axis] - 1) / rows.coarsening[axis];
      zones_[axis] = rows.out->zones(axis, std::max(rows.at.margin(), reach), rows.out->owned());
    }
    const Layout& layout = rows.out->layout();
    std::vector<std::size_t> open(layout.fields().size(), SIZE_MAX);
    for (int point = 0; point < layout.size(); ++point) {
      std::size_t& group = open[layout[point].field];
      if (group == SIZE_MAX || groups_[group].size() == Bundle::most_rows) {
        group = groups_.size();
        groups_.emplace_back();
      }
      groups_[group].push_back(point);
    }
  }

  /// Call this after `plan`.
  [[nodiscard]] std::shared_ptr<const Halo> halo() const {
    if (!rows_.in->is_distributed()) return nullptr;
    if (rows_.reach > rows_.in->part().distribution->halo()) throw HaloTooNarrow{rows_.reach};
    const TileBox& owned = rows_.out->owned();
    const TileBox read{rows_.base(owned.first) + read_offsets_.first,
                       rows_.base(owned.end - ones) + read_offsets_.end};
    return std::make_shared<const Halo>(*rows_.in, read, read_points_);
  }

  Plan plan() {
    for (const auto& z_zone : zones_[2]) {
      std::map<Index3, int> patterns;
      for (int z = z_zone.first; z <= z_zone.last; ++z) {
        for (const auto& y_zone : zones_[1]) {
          for (int y = y_zone.first; y <= y_zone.last; ++y) {
            throw_if_stopped();
            const Index3 first{0, y_zone.first, z_zone.first};
            const Index3 like = first + floor_mod(Index3{0, y, z} - first, rows_.refinement);
            const auto [known, is_new] = patterns.try_emplace(like, plan_.row_runs.size());
            if (is_new) add_pattern(like);
            const Site start{0, {0, y, z}};
            plan_.lines.push_back({rows_.out->index(start), origin(start), known->second});
          }
        }
      }
    }
    return std::move(plan_);
  }

 private:
  /// Tiles first, first + step, ... of a line, and the row of each point of a group there.
  struct Segment {
    int first, count;
    std::vector<int> rows;
  };

  [[nodiscard]] std::ptrdiff_t origin(const Site& site) const {
    return rows_.in->index({0, rows_.base(site.tile)});
  }

  /// The index of the row at this site, or -1 if it has none.
  int row_at(const Site& site) {
    if (!rows_.out->is_free(site)) return -1;
    throw_if_stopped();
    const Stencil& entries = *rows_.at(site);
    if (entries.empty()) return -1;
    probe_.first = &entries;
    std::vector<std::ptrdiff_t>& offsets = probe_.second;
    offsets.clear();
    const Index3 base = rows_.base(site.tile);
    const std::ptrdiff_t from = origin(site);
    for (const Entry& entry : entries)
      offsets.push_back(rows_.in->index({entry.column, base + entry.offset}) - from);
    const auto [known, is_new] = indices_.try_emplace(probe_, distinct_.size());
    if (is_new) {
      auto& row = distinct_.emplace_back(Row{site.point, known->first.second, {}});
      for (const Entry& entry : entries) {
        row.values.push_back(entry.value);
        read_points_[entry.column] = true;
        read_offsets_ = read_offsets_.joined({entry.offset, entry.offset + ones});
      }
    }
    return known->second;
  }

  std::vector<Segment> segments(const Index3& line, const std::vector<int>& points) {
    const int step = rows_.refinement[0];
    std::vector<Segment> result;
    for (int phase = 0; phase < step; ++phase) {
      for (const auto& zone : zones_[0]) {
        const int first = zone.first + floor_mod(phase - zone.first, step);
        if (first > zone.last) continue;
        Segment zone_segment{first, (zone.last - first) / step + 1, {}};
        for (const int point : points)
          zone_segment.rows.push_back(row_at({point, {first, line[1], line[2]}}));
        if (!result.empty() && result.back().rows == zone_segment.rows &&
            result.back().first + result.back().count * step == first) {
          result.back().count += zone_segment.count;
        } else {
          result.push_back(std::move(zone_segment));
        }
      }
    }
    return result;
  }

  int bundle_of(Members members) {
    const auto [known, is_new] = bundles_.try_emplace(members, plan_.members.size());
    if (is_new) plan_.members.push_back(std::move(members));
    return known->second;
  }

  /// Rows that share no entry are quicker alone, where a register holds more tiles.
  bool share_entries(const std::vector<int>& rows) {
    const auto [known, is_new] = sharing_.try_emplace(rows);
    if (!is_new) return known->second;
    std::vector<std::ptrdiff_t> all;
    for (const int row : rows) append(all, distinct_[row].offsets);
    std::sort(all.begin(), all.end());
    return known->second = std::adjacent_find(all.begin(), all.end()) != all.end();
  }

  void add_pattern(const Index3& line) {
    const Site start{0, line};
    auto& row_runs = plan_.row_runs.emplace_back();
    auto& bundle_runs = plan_.bundle_runs.emplace_back();
    for (const std::vector<int>& points : groups_) {
      for (const Segment& segment : segments(line, points)) {
        std::vector<TileRun> runs;
        Members members;
        for (std::size_t k = 0; k < points.size(); ++k) {
          if (segment.rows[k] < 0) continue;
          const Site site{points[k], {segment.first, line[1], line[2]}};
          runs.push_back({rows_.out->index(site) - rows_.out->index(start),
                          origin(site) - origin(start), segment.count, segment.rows[k]});
          members.first.push_back(segment.rows[k]);
          members.second.push_back(runs.back().out - runs.front().out);
        }
        append(row_runs, runs);
        if (runs.size() > 1 && (segment.count == 1 || share_entries(members.first))) {
          bundle_runs.emplace_back(runs.front()).index = bundle_of(std::move(members));
          continue;
        }
        for (const TileRun& run : runs)
          bundle_runs.emplace_back(run).index = bundle_of({{run.index}, {0}});
      }
    }
    std::sort(row_runs.begin(), row_runs.end(),
              [](const TileRun& a, const TileRun& b) { return a.out < b.out; });
  }

  const Rows& rows_;
  std::vector<Row>& distinct_;
  std::vector<bool> read_points_;
  TileBox read_offsets_;
  std::array<std::vector<Grid::Zone>, 3> zones_;
  std::vector<std::vector<int>> groups_;  // each holds a few points of one field
  // A scratch key for `indices_`, kept to reuse its allocation.
  std::pair<const Stencil*, std::vector<std::ptrdiff_t>> probe_;
  std::map<decltype(probe_), int> indices_;
  std::map<Members, int> bundles_;
  std::map<std::vector<int>, bool> sharing_;
  Plan plan_;
};

Operator::Operator(const Rows& rows) : out_step_(rows.refinement[0]), in_step_(rows.coarsening[0]) {
  Compiler compiler(rows, rows_);
  Plan plan = compiler.plan();
  halo_ = compiler.halo();
  std::vector<std::size_t> entries;  // the nonzeros of each pattern
  for (const auto& runs : plan.row_runs) {
    std::size_t& sum = entries.emplace_back();
    for (const TileRun& run : runs) sum += run.count * rows_[run.index].values.size();
  }
  const auto work = [&](const MeshLine& line) {
    constexpr std::size_t cost_of_a_run = 40;
    return entries[line.pattern] + cost_of_a_run * plan.bundle_runs[line.pattern].size();
  };
  for (const MeshLine& line : plan.lines) {
    nonzeros_ += entries[line.pattern];
    plan.work += work(line);
  }
  constexpr std::size_t parts = 240;  // divisible among most thread counts
  std::size_t done = 0;
  for (std::size_t i = 0; i < plan.lines.size() && done < plan.work; ++i) {
    while (done * parts >= plan.parts.size() * plan.work) plan.parts.push_back(i);
    done += work(plan.lines[i]);
  }
  plan.parts.push_back(plan.lines.size());
  constexpr std::size_t cached_entries =
      100'000;  // three vectors of them fill a second-level cache
  if (rows.in == rows.out && rows.out->vector_size() > cached_entries && plan.lines.size() > 2) {
    const MeshLine* middle = &plan.lines[plan.lines.size() * 3 / 4 - 1];
    plan.out_ahead = middle[1].out - middle[0].out;
    for (const TileRun& run : plan.row_runs[middle->pattern]) {
      for (const std::ptrdiff_t offset : rows_[run.index].offsets)
        plan.in_ahead = std::max(plan.in_ahead, offset / plan.out_ahead * plan.out_ahead);
    }
    plan.in_ahead += plan.out_ahead;
  }
  plan_ = std::make_shared<const Plan>(std::move(plan));
  make_bundles();
}

void Operator::make_bundles() {
  bundles_.clear();
  batch_plan_ = std::make_shared<BatchPlan>();
  for (const auto& [indices, outs] : plan_->members) {
    std::array<const Row*, Bundle::most_rows> bundle_rows{};
    for (std::size_t k = 0; k < indices.size(); ++k) bundle_rows[k] = &rows_[indices[k]];
    bundles_.emplace_back(std::span(bundle_rows).first(indices.size()), outs);
  }
}

const Operator::BatchPlan& Operator::batch_plan() const {
  BatchPlan& batched = *batch_plan_;
  std::call_once(batched.is_made, [&] {
    for (const MeshLine& line : plan_->lines)
      batched.lines.push_back({batch_size * line.out, batch_size * line.in, line.pattern});
    for (const auto& pattern : plan_->bundle_runs) {
      auto& runs = batched.runs.emplace_back();
      for (const TileRun& run : pattern)
        runs.push_back(
            {batch_size * run.out, batch_size * run.in, batch_size * run.count, run.index});
    }
    batched.bundles = bundles_;
    for (Bundle& bundle : batched.bundles) {
      for (std::ptrdiff_t& out : bundle.out) out *= batch_size;
      for (std::ptrdiff_t& offset : bundle.offsets) offset *= batch_size;
    }
  });
  return batched;
}

void Operator::update(const Vector& in, Vector& out, double scale, const Vector* base,
                      double keep) const {
  refresh_halo(in);
  const auto run = [&]<class Number>(Number* entries, const auto& kernel, const auto& lines,
                                     const auto& runs, const auto& bundles, int ahead) {
    const LineUpdate<Number> update{bundles.data(),
                                    runs.data(),
                                    in.data<Number>(),
                                    entries,
                                    base != nullptr ? base->data<Number>() : nullptr,
                                    static_cast<Number>(keep),
                                    static_cast<Number>(scale),
                                    in_step_,
                                    out_step_,
                                    ahead * plan_->out_ahead,
                                    ahead * plan_->in_ahead};
    const auto& parts = plan_->parts;
    parallel_ranges(parts.size() - 1, plan_->work, [&](std::size_t begin, std::size_t end) {
      kernel(update, {lines.data() + parts[begin], lines.data() + parts[end]});
    });
  };
  if (out.precision() == Precision::batch) {
    const BatchPlan& batch = batch_plan();
    return run(out.data<float>(), update_batch_lines, batch.lines, batch.runs, batch.bundles,
               batch_size);
  }
  out.with_entries([&]<class Number>(Number* entries) {
    run(entries, update_lines<Number>, plan_->lines, plan_->bundle_runs, bundles_, 1);
  });
}

Operator Operator::transformed(const std::function<void(Row&)>& change) const {
  Operator result = *this;
  std::for_each(result.rows_.begin(), result.rows_.end(), change);
  result.make_bundles();
  return result;
}

void Operator::for_each_row(
    const std::function<void(std::ptrdiff_t, std::ptrdiff_t, const Row&)>& visit) const {
  for (const MeshLine& line : plan_->lines) {
    throw_if_stopped();
    for (const TileRun& run : plan_->row_runs[line.pattern]) {
      for (std::ptrdiff_t i = 0; i < run.count; ++i)
        visit(line.out + run.out + i * out_step_, line.in + run.in + i * in_step_,
              rows_[run.index]);
    }
  }
}

void Operator::add_transposed(double scale, const Vector& in, Vector& out) const {
  for_each_row([&](std::ptrdiff_t index, std::ptrdiff_t base, const Row& row) {
    const double factor = scale * in[index];
    for (std::size_t k = 0; k < row.values.size(); ++k)
      out[base + row.offsets[k]] += factor * row.values[k];
  });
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
