#include "lfa/symbol/stencil_symbol.hpp"

#include <algorithm>
#include <bit>
#include <map>

#include "support/simd.hpp"

namespace lfakit::detail {
namespace {

std::vector<StencilSymbol::Point> points_of(const LevelOperator& level) {
  std::vector<StencilSymbol::Point> points;
  points.reserve(level.layout.size());
  for (int point = 0; point < level.layout.size(); ++point) {
    points.push_back({level.first_field + level.layout[point].field,
                      to_real(level.span()) * level.layout[point].position});
  }
  return points;
}

/// exp(i angle), cached: all stencils and most harmonics of a frequency need the same few angles.
Complex remembered_phase(double angle) {
  struct Known {
    double angle = 0;
    Complex phase = 1;
  };
  thread_local constinit std::array<Known, 256> table{};
  Known& known = table[std::bit_cast<std::uint64_t>(angle) * 0x9E3779B97F4A7C15 >> 56];
  if (known.angle != angle) known = {angle, std::polar(1.0, angle)};
  return known.phase;
}

}  // namespace

std::vector<Complex> folded_parts(std::span<const Complex> matrix, int size) {
  std::vector<Complex> values;
  for (int row = 0; row < size; row += 2) {
    for (int column = 0; column < size; column += 2)
      values.push_back(matrix[row * size + column] +
                       Complex(0, 1) * matrix[(row + 1) * size + column]);
  }
  return values;
}

StencilSymbol::StencilSymbol(const Stencil& stencil, const LevelOperator& rows,
                             const LevelOperator& columns)
    : rows_(points_of(rows)),
      columns_(points_of(columns)),
      row_span_(rows.span()),
      column_span_(columns.span()) {
  std::map<std::pair<int, double>, int> distance_index;
  std::map<Real3, int> step_index;
  contributions_.reserve(stencil.size());
  for (const Entry& entry : stencil) {
    const Real3 step = to_real(columns.span() * entry.offset) +
                       (columns_[entry.column].position - rows_[entry.row].position);
    const auto [known, is_new] = step_index.try_emplace(step, steps_.size());
    if (is_new) {
      Index3& factors = steps_.emplace_back();
      for (int axis = 0; axis < 3; ++axis) {
        if (step[axis] == 0) continue;
        const auto [distance, added] =
            distance_index.try_emplace({axis, std::abs(step[axis])}, distances_.size());
        if (added) distances_.push_back(distance->first);
        factors[axis] = 2 * distance->second + (step[axis] > 0 ? 1 : 2);
      }
    }
    contributions_.push_back(
        {entry.row * static_cast<int>(columns_.size()) + entry.column, known->second, entry.value});
  }
  std::stable_sort(contributions_.begin(), contributions_.end(),
                   [](const auto& a, const auto& b) { return a.place < b.place; });
}

std::vector<Complex> StencilSymbol::at(const Real3& theta) const {
  std::vector<Complex> along{1};
  along.reserve(1 + 2 * distances_.size());
  for (const auto& [axis, distance] : distances_) {
    const Complex phase = std::polar(1.0, theta[axis] * distance);
    along.insert(along.end(), {phase, std::conj(phase)});
  }
  std::vector<Complex> phases(steps_.size());
  std::transform(steps_.begin(), steps_.end(), phases.begin(), [&](const Index3& step) {
    return along[step[0]] * along[step[1]] * along[step[2]];
  });
  std::vector<Complex> sums(rows_.size() * columns_.size());
  for (const Contribution& each : contributions_)
    sums[each.place] += each.value * phases[each.step];
  return sums;
}

std::vector<double> StencilSymbol::magnitudes() const {
  std::vector<double> sums(rows_.size() * columns_.size());
  for (const Contribution& each : contributions_) sums[each.place] += std::abs(each.value);
  return sums;
}

/// The matrices of all harmonics, in real arithmetic.
class StencilSymbol::Packing {
 public:
  Packing(const StencilSymbol& symbol, std::span<const Real3> harmonics,
          const Arithmetic& arithmetic, int aliases)
      : blocks(static_cast<int>(harmonics.size()) / aliases,
               arithmetic.width() * static_cast<int>(symbol.rows_.size()),
               arithmetic.width() * aliases * static_cast<int>(symbol.columns_.size())),
        symbol_(symbol),
        harmonics_(harmonics),
        arithmetic_(arithmetic),
        aliases_(aliases) {}

  /// Where the row of a harmonic starts.
  double* start(int harmonic, int row) {
    const int width = arithmetic_.width();
    return blocks[harmonic / aliases_ * blocks.rows() + width * row] +
           harmonic % aliases_ * width * symbol_.columns_.size();
  }

  /// On the rows' mesh an alias equals the first harmonic, up to a phase at each staggered point.
  [[nodiscard]] Complex row_factor(int harmonic, int row) const {
    const Point& point = symbol_.rows_[row];
    const Complex unit = has_i(point) ? Complex(0, -1) : 1;
    if (aliases_ == 1) return unit;
    const Real3 shift =
        (harmonics_[harmonic] - harmonics_[harmonic - harmonic % aliases_]) * point.position;
    return unit * remembered_phase(shift[0] + shift[1] + shift[2]);
  }

  [[nodiscard]] bool has_i(const Point& point) const {
    return arithmetic_.is_real() && arithmetic_.imaginary_fields[point.field];
  }

  /// `value` must already include its `row_factor`.
  void put(double* row, int column, Complex value) const {
    if (arithmetic_.is_real()) {
      row[column] = has_i(symbol_.columns_[column]) ? -value.imag() : value.real();
      return;
    }
    double* below = row + blocks.stride();
    row[2 * column] = below[2 * column + 1] = value.real();
    below[2 * column] = value.imag();
    row[2 * column + 1] = -value.imag();
  }

  Blocks blocks;

 private:
  const StencilSymbol& symbol_;
  std::span<const Real3> harmonics_;
  const Arithmetic& arithmetic_;
  int aliases_;
};

/// A register holds the same entry for several harmonics. Entries without terms stay zero.
struct StencilSymbol::Kernel {
  template <class Pack>
  struct Phases {
    Pack real, imag;

    LFAKIT_INLINE void multiply(const Phases& other) {
      *this = {real * other.real - imag * other.imag, real * other.imag + imag * other.real};
    }
    LFAKIT_INLINE void set(int lane, Complex value) {
      real[lane] = value.real();
      imag[lane] = value.imag();
    }
  };

  /// Writes the phases of the distances to `along`, in the numbering of `steps_`, followed by the
  /// phases of the steps. Returns the phases of the steps.
  template <class Pack>
  LFAKIT_INLINE static const Phases<Pack>* step_phases(const StencilSymbol& symbol,
                                                       std::span<const Real3> harmonics,
                                                       Phases<Pack>* along) {
    Phases<Pack>* next = along;
    *next++ = {Pack{} + 1, Pack{}};
    for (const auto& [axis, distance] : symbol.distances_) {
      Phases<Pack> phase{};
      for (int lane = 0; lane < std::ssize(harmonics); ++lane)
        phase.set(lane, remembered_phase(harmonics[lane][axis] * distance));
      *next++ = phase;
      *next++ = {phase.real, -phase.imag};
    }
    const Phases<Pack>* first = next;
    for (const Index3& step : symbol.steps_) {
      Phases<Pack> phase = along[step[0]];
      phase.multiply(along[step[1]]);
      if (step[2] != 0) phase.multiply(along[step[2]]);
      *next++ = phase;
    }
    return first;
  }

  template <class Pack>
  LFAKIT_INLINE static void run(const StencilSymbol* symbol, std::span<const Real3> harmonics,
                                Packing* packing) {
    const int columns = static_cast<int>(symbol->columns_.size());
    RecycledArray scratch(2 * lanes<Pack> *
                          (1 + 2 * symbol->distances_.size() + symbol->steps_.size()));
    for (int first = 0; first < std::ssize(harmonics); first += lanes<Pack>) {
      const int count = std::min(lanes<Pack>, static_cast<int>(harmonics.size()) - first);
      const Phases<Pack>* phases = step_phases(*symbol, harmonics.subspan(first, count),
                                               reinterpret_cast<Phases<Pack>*>(scratch.data()));
      const auto end = symbol->contributions_.end();
      for (auto each = symbol->contributions_.begin(); each != end;) {
        const int row = each->place / columns;
        Phases<Pack> factor{};
        double* starts[lanes<Pack>] = {};
        for (int lane = 0; lane < count; ++lane) {
          factor.set(lane, packing->row_factor(first + lane, row));
          starts[lane] = packing->start(first + lane, row);
        }
        while (each != end && each->place < (row + 1) * columns) {
          const int place = each->place;
          Phases<Pack> sum{};
          for (; each != end && each->place == place; ++each) {
            sum.real += each->value * phases[each->step].real;
            sum.imag += each->value * phases[each->step].imag;
          }
          sum.multiply(factor);
#pragma GCC unroll 4
          for (int lane = 0; lane < lanes<Pack>; ++lane) {
            if (lane < count)
              packing->put(starts[lane], place - row * columns, {sum.real[lane], sum.imag[lane]});
          }
        }
      }
    }
  }
};

Blocks StencilSymbol::on(std::span<const Real3> harmonics, const Arithmetic& arithmetic,
                         int aliases) const {
  Packing packing(*this, harmonics, arithmetic, aliases);
  dispatch<Kernel>(this, harmonics, &packing);
  return std::move(packing.blocks);
}

Blocks StencilSymbol::from_tile_phases(
    std::span<const Real3> harmonics, const Arithmetic& arithmetic, int aliases,
    const std::function<std::vector<Complex>(int)>& matrix) const {
  Packing packing(*this, harmonics, arithmetic, aliases);
  for (int k = 0; k < std::ssize(harmonics); ++k) {
    const std::vector<Complex> values = matrix(k);
    auto value = values.begin();
    for (int row = 0; row < std::ssize(rows_); ++row) {
      const Complex factor = packing.row_factor(k, row);
      for (int column = 0; column < std::ssize(columns_); ++column) {
        const Real3 angles = harmonics[k] * (columns_[column].position - rows_[row].position);
        packing.put(packing.start(k, row), column,
                    factor * (*value++ * std::polar(1.0, angles[0] + angles[1] + angles[2])));
      }
    }
  }
  return std::move(packing.blocks);
}

}  // namespace lfakit::detail
