#include "lfa/walls/strip_matrix.hpp"

#include <algorithm>
#include <map>
#include <unordered_map>

#include <numbers>
#include <tuple>
#include "support/simd.hpp"

namespace lfakit::detail {
namespace {

constexpr int slice_rows = StripSpace::slice;

struct SliceProduct {
  const StripSlices* slices;
  const double* values;
  const double* from;
  double* to;
  double scale;
};

struct GatherSlices {
  template <class Pack>
  LFAKIT_INLINE static void run(SliceProduct p) {
    const int* offsets = p.slices->offsets.data();
    for (const auto& slice : p.slices->slices) {
      for (int lane = 0; lane < slice_rows; lane += lanes<Pack>) {
        const double* x = p.from + slice.in + lane;
        const double* values = p.values + lane;
        Pack sums[4] = {};  // independent sums, so that the additions can overlap
        Pack a;
        Pack b;
        int k = slice.first;
        for (; k + 4 <= slice.last; k += 4) {
#pragma GCC unroll 4
          for (int j = 0; j < 4; ++j) {
            load(a, values + (k + j) * slice_rows);
            load(b, x + offsets[k + j]);
            sums[j] += a * b;
          }
        }
        for (; k < slice.last; ++k) {
          load(a, values + k * slice_rows);
          load(b, x + offsets[k]);
          sums[0] += a * b;
        }
        load(a, p.to + slice.out + lane);
        store(p.to + slice.out + lane, a + p.scale * ((sums[0] + sums[1]) + (sums[2] + sums[3])));
      }
    }
  }
};

struct ScatterSlices {
  template <class Pack>
  LFAKIT_INLINE static void run(SliceProduct p) {
    const int* offsets = p.slices->offsets.data();
    for (const auto slice : p.slices->slices) {
      for (int lane = 0; lane < slice_rows; lane += lanes<Pack>) {
        double* y = p.to + slice.in + lane;
        Pack x;
        Pack a;
        Pack b;
        load(x, p.from + slice.out + lane);
        x *= p.scale;
        for (int k = slice.first; k < slice.last; ++k) {
          load(a, p.values + k * slice_rows + lane);
          load(b, y + offsets[k]);
          store(y + offsets[k], b + a * x);
        }
      }
    }
  }
};

}  // namespace

void StripMatrix::add(double scale, const StripVector& in, StripVector& out, Order order) const {
  for (const Block& block : blocks_) {
    const bool is_forward = order == Order::forward;
    const SliceProduct product{
        slices_.get(), block.values->data(), in.data() + (is_forward ? block.in : block.out),
        out.data() + (is_forward ? block.out : block.in), scale * block.sign};
    is_forward ? dispatch<GatherSlices>(product) : dispatch<ScatterSlices>(product);
  }
}

void StripMatrix::for_each_entry(const std::function<void(int, int, double)>& visit) const {
  for (const Block& block : blocks_) {
    for (const auto& slice : slices_->slices) {
      for (int place = slice.first * slice_rows; place < slice.last * slice_rows; ++place) {
        const int lane = place % slice_rows;
        if (const double value = (*block.values)[place]; value != 0)
          visit(block.out + slice.out + lane,
                block.in + slice.in + slices_->offsets[place / slice_rows] + lane,
                block.sign * value);
      }
    }
  }
}

class StripStencil::Builder {
 public:
  Builder(StripStencil& stencil, const Rows& rows) : stencil_(stencil), rows_(rows) {
    // A prolongation's rows differ among the fine tiles of a coarse one; an entry is their mean.
    const Index3& fine = stencil_.out_->harmonics();
    shifts_ = box(floor_div(lcm(fine, stencil_.in_->harmonics()), stencil_.in_->harmonics()));
  }

  void add_slice(const Site& first) {
    throw_if_stopped();
    const int origin = stencil_.in_->slot({0, rows_.base(first.tile)});
    std::vector<Member> members;
    Key key;
    for (int lane = 0; lane < slice_rows; ++lane) {
      for (const Index3& shift : shifts_) {
        Site site{first.point, first.tile + shift};
        site.tile[stencil_.out_->line_axis()] += lane;
        const Stencil* row = rows_.out->is_free(site) ? rows_.at(site).get() : nullptr;
        key.emplace_back(row, stencil_.in_->slot({0, rows_.base(site.tile)}) - origin);
        if (row != nullptr && !row->empty()) members.push_back({site, lane, row});
      }
    }
    if (members.empty()) return;
    const auto [known, is_new] = diagonals_.try_emplace(std::move(key));
    if (is_new) known->second = add_diagonals(members, origin);
    stencil_.slices_->slices.push_back(
        {stencil_.out_->slot(first), origin, known->second.first, known->second.second});
  }

 private:
  struct Member {
    Site site;
    int lane;
    const Stencil* row;
  };
  using Key = std::vector<std::pair<const Stencil*, int>>;

  std::pair<int, int> add_diagonals(const std::vector<Member>& members, int origin) {
    const auto offset_of = [&](const Member& member, const Entry& entry) {
      return stencil_.in_->slot(rows_.column(member.site, entry)) - origin - member.lane;
    };
    std::unordered_map<int, int> diagonal;
    for (const Member& member : members) {
      for (const Entry& entry : *member.row) diagonal[offset_of(member, entry)];
    }
    std::vector<int>& offsets = stencil_.slices_->offsets;
    const int first = static_cast<int>(offsets.size());
    for (const auto& item : diagonal) offsets.push_back(item.first);
    // Stores that overlap stall the transpose's kernel, so the diagonals are ordered to keep such
    // stores far apart.
    std::sort(offsets.begin() + first, offsets.end(), [](int a, int b) {
      return std::pair(floor_mod(a, slice_rows), a) < std::pair(floor_mod(b, slice_rows), b);
    });
    for (int k = first; k < std::ssize(offsets); ++k) diagonal[offsets[k]] = k;
    for (const Member& member : members) {
      for (const Entry& entry : *member.row) {
        stencil_.contributions_.push_back(
            {diagonal[offset_of(member, entry)] * slice_rows + member.lane,
             phase_of(member.site, rows_.column(member.site, entry)),
             entry.value / static_cast<double>(shifts_.size())});
      }
    }
    return {first, static_cast<int>(offsets.size())};
  }

  int phase_of(const Site& row, const Site& column) {
    const auto field = [](const StripSpace& space, const Site& site) {
      return space.level().first_field + space.grid().layout()[site.point].field;
    };
    const Phase phase{stencil_.out_->position_along(row), stencil_.in_->position_along(column),
                      field(*stencil_.out_, row), field(*stencil_.in_, column)};
    const auto [known, is_new] = phases_.try_emplace(
        {phase.row_field, phase.column_field, phase.row, phase.column}, stencil_.phases_.size());
    if (is_new) stencil_.phases_.push_back(phase);
    return known->second;
  }

  StripStencil& stencil_;
  const Rows& rows_;
  std::vector<Index3> shifts_;
  std::map<Key, std::pair<int, int>> diagonals_;
  std::map<std::tuple<int, int, Real3, Real3>, int> phases_;
};

StripStencil::StripStencil(const Rows& rows, const StripSpace& out, const StripSpace& in)
    : out_(&out), in_(&in) {
  Builder builder(*this, rows);
  for (const Index3& tile : box(out.extent())) {
    if (tile[out.line_axis()] % slice_rows != 0) continue;
    for (int point = 0; point < out.grid().layout().size(); ++point)
      builder.add_slice({point, tile});
  }
}

void StripStencil::for_each_block(
    const Real3& theta, const Arithmetic& arithmetic,
    const std::function<void(int, int, const std::vector<Complex>&)>& visit) const {
  const Index3& rows = out_->harmonics();
  const Index3& columns = in_->harmonics();
  const auto angle = [&](const Real3& frequency, const Real3& x, int field) {
    const bool is_imaginary = arithmetic.is_real() && arithmetic.imaginary_fields[field];
    return frequency[0] * x[0] + frequency[1] * x[1] + frequency[2] * x[2] +
           (is_imaginary ? std::numbers::pi / 2 : 0);
  };
  std::vector<Complex> turns(phases_.size());
  std::vector<Complex> values;
  for (const Index3& fine : box(lcm(rows, columns))) {
    throw_if_stopped();
    const Index3 row = floor_mod(fine, rows);
    const Index3 column = floor_mod(fine, columns);
    const Real3 row_theta = out_->frequency(theta, row);
    const Real3 column_theta = in_->frequency(theta, column);
    std::transform(phases_.begin(), phases_.end(), turns.begin(), [&](const Phase& phase) {
      return std::polar(1.0, angle(column_theta, phase.column, phase.column_field) -
                                 angle(row_theta, phase.row, phase.row_field));
    });
    values.assign(slices_->offsets.size() * slice_rows, 0);
    for (const auto& [place, phase, value] : contributions_) values[place] += value * turns[phase];
    visit(flat_index(row, rows), flat_index(column, columns), values);
  }
}

StripMatrix StripStencil::at(const Real3& theta, const Arithmetic& arithmetic) const {
  std::vector<StripMatrix::Block> blocks;
  const int width = arithmetic.width();
  for_each_block(theta, arithmetic, [&](int row, int column, const std::vector<Complex>& values) {
    const auto part = [&](bool imaginary) {
      auto entries = std::make_shared<std::vector<double>>(values.size());
      std::transform(values.begin(), values.end(), entries->begin(),
                     [&](Complex z) { return imaginary ? z.imag() : z.real(); });
      return entries;
    };
    const auto add = [&](int out, int in, double sign, const auto& entries) {
      blocks.push_back({slice_rows + (row * width + out) * out_->block(),
                        slice_rows + (column * width + in) * in_->block(), sign, entries});
    };
    const auto real = part(false);
    add(0, 0, 1, real);
    if (arithmetic.is_real()) return;
    const auto imaginary = part(true);
    add(0, 1, -1, imaginary);
    add(1, 0, 1, imaginary);
    add(1, 1, 1, real);
  });
  return {slices_, std::move(blocks)};
}

void StripStencil::add_part_sizes(const Real3& theta, int fields,
                                  std::vector<Complex>& sizes) const {
  for_each_block(theta, {}, [&](int /*row*/, int /*column*/, const std::vector<Complex>& values) {
    for (const Contribution& contribution : contributions_) {
      const Phase& phase = phases_[contribution.phase];
      const Complex z = values[contribution.place];
      sizes[phase.row_field * fields + phase.column_field] +=
          Complex(std::abs(z.real()), std::abs(z.imag()));
    }
  });
}

}  // namespace lfakit::detail
