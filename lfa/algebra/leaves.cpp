#include "lfa/algebra/leaves.hpp"

#include <fmt/format.h>

#include <map>
#include <numbers>

#include "support/parallel.hpp"

namespace lfakit::detail {
namespace {

/// The rounding error of a sum that should vanish, relative to the size of its terms.
constexpr double cancellation_noise = 2e-15;

Complex wave(const Real3& frequency, const Real3& place) {
  return std::polar(1.0, dot(frequency, place));
}

Real3 place_of(const LevelOperator& level, const Site& site) {
  return to_real(level.span()) * level.layout.position(site);
}

/// Each entry is at_zero + sum of coefficient (exp(i theta . step) - 1). In that form the entries
/// that vanish at theta = 0 keep their relative accuracy near zero.
struct WaveSum {
  struct Term {
    int step;
    Complex coefficient;
  };
  struct Element {
    int row, column;
    std::vector<Term> terms;
    Complex at_zero;
  };
  int rows, columns;
  std::vector<Real3> steps{};
  std::vector<Element> elements{};

  ComplexMatrix operator()(const Real3& theta, SymbolNode::Operands /*none*/) const {
    thread_local std::vector<Complex> changes;
    changes.clear();
    for (const Real3& step : steps) {
      const Complex half = wave(0.5 * theta, step);
      changes.push_back(Complex(0, 2 * half.imag()) * half);
    }
    auto matrix = ComplexMatrix::zero(rows, columns);
    bool is_real = true;
    for (const Element& element : elements) {
      Complex sum = element.at_zero;
      double size = std::abs(sum.real());
      for (const Term& term : element.terms) {
        const Complex value = term.coefficient * changes[term.step];
        sum += value;
        size += std::abs(value.real()) + std::abs(value.imag());
      }
      matrix.add(element.row, element.column, sum);
      is_real = is_real && std::abs(sum.imag()) <= cancellation_noise * size;
    }
    if (is_real) matrix.imaginary = {};
    return matrix;
  }
};

/// The unitary change of basis from the unknowns of a tile, at each harmonic of the tile, to plane
/// waves.
ComplexMatrix waves_from_tile(const WaveBasis& basis, const LevelOperator& level) {
  const Layout& layout = level.layout;
  auto matrix = ComplexMatrix::zero(basis.size(), basis.size());
  int column = 0;
  for (const Index3& first : box(floor_div(basis.period, level.span()))) {
    for (int point = 0; point < layout.size(); point += layout.parts(), ++column) {
      for (const Index3& alias : basis.aliases(first, level.span())) {
        matrix.add(basis.index(alias, layout[point].kind / layout.parts()), column,
                   wave(basis.shift(first - alias), place_of(level, {point})) /
                       std::sqrt(volume(layout.tile())));
      }
    }
  }
  return matrix;
}

/// The complex block-diagonal matrix from real blocks that have 2 x 2 entries for each of the
/// `parts` of an unknown.
ComplexMatrix block_diagonal(const Blocks& blocks, int parts) {
  const int width = 2 * parts;
  const int size = blocks.rows() / width;
  auto matrix = ComplexMatrix::zero(blocks.count() * size, blocks.count() * size);
  for (int i = 0; i < matrix.rows(); ++i) {
    for (int j = 0; j < size; ++j) {
      const auto part = [&](int k) { return blocks[width * i + k][width * j]; };
      matrix.add(
          i, i / size * size + j,
          parts == 1 ? Complex(part(0), part(1)) : Complex(part(0) - part(3), part(1) + part(2)));
    }
  }
  return matrix;
}

/// The frequency of a harmonic, in radians per cell of the basis.
Real3 radians_per_cell(const WaveBasis& basis, const Real3& theta, const Index3& harmonic) {
  return (theta + basis.shift(harmonic)) * to_real(basis.cell);
}

}  // namespace

WaveBasis checked_basis(WaveBasis basis) {
  constexpr double most_waves = 2500;  // 100 MB for each matrix
  const Real3 harmonics = to_real(basis.period) / basis.cell;
  const double size = harmonics[0] * harmonics[1] * harmonics[2] * basis.point_count();
  if (size > most_waves)
    throw InputError(fmt::format(
        "a symbol on {} would have {:.0f} rows, and at most {} are formed as a matrix; use fewer "
        "levels or a shorter period",
        basis.name, size, most_waves));
  return basis;
}

WaveBasis basis_of(const Hierarchy& hierarchy, int level, const Index3& period) {
  const Level& fine = hierarchy.levels[level];
  const Layout cell = fine.layout.untiled();
  WaveBasis basis{hierarchy.dimension(), period, fine.cell, {}, fmt::format("level {}", level)};
  for (int point = 0; point < cell.size(); point += cell.parts())
    basis.points.push_back(to_real(fine.cell) * cell[point].position);
  return checked_basis(std::move(basis));
}

std::vector<Coupling> couplings_of(const Stencil& stencil, const LevelOperator& rows,
                                   const LevelOperator& columns) {
  const int parts = rows.layout.parts();
  std::vector<Coupling> couplings;
  for (const Entry& entry : stencil) {
    if (entry.column % parts != 0) continue;  // a + ib is [a -b; b a]
    couplings.push_back({rows.layout[entry.row].kind / parts,
                         columns.layout[entry.column].kind / parts, place_of(rows, {entry.row}),
                         place_of(columns, {entry.column, entry.offset}),
                         entry.row % parts == 0 ? Complex(entry.value) : Complex(0, entry.value)});
  }
  return couplings;
}

// A matrix entry from position y to position x contributes value exp(-i phi_k . x + i phi_l . y) to
// the symbol's entry (k, l).
SymbolNode coupling_node(const WaveBasis& rows, const WaveBasis& columns, const Index3& span,
                         const std::vector<Coupling>& couplings) {
  std::map<std::tuple<Real3, int, int>, std::vector<const Coupling*>> by_step;
  for (const Coupling& each : couplings)
    by_step[{each.column_place - each.row_place, each.row, each.column}].push_back(&each);
  const double norms =
      std::sqrt(1.0 * volume(floor_div(span, rows.cell)) * volume(floor_div(span, columns.cell)));
  WaveSum sum{rows.size(), columns.size()};
  std::map<std::pair<int, int>, std::vector<WaveSum::Term>> terms;
  for (const auto& [key, members] : by_step) {
    throw_if_stopped();
    const auto& [step, row, column] = key;
    if (sum.steps.empty() || sum.steps.back() != step) sum.steps.push_back(step);
    double size = 0;
    for (const Coupling* each : members) size += std::abs(each->value) / norms;
    for (const Index3& l : box(columns.harmonics())) {
      for (const Index3& k : rows.aliases(floor_mod(l, floor_div(rows.period, span)), span)) {
        Complex total = 0;
        for (const Coupling* each : members)
          total += each->value * wave(rows.shift(l - k), each->row_place) / norms;
        // The terms of identical cells cancel.
        if (std::abs(total) <= 2 * cancellation_noise * size) continue;
        terms[{rows.index(k, row), columns.index(l, column)}].push_back(
            {static_cast<int>(sum.steps.size()) - 1, total * wave(columns.shift(l), step)});
      }
    }
  }
  for (const auto& [place, entry_terms] : terms) {
    Complex total = 0;
    double size = 0;
    for (const WaveSum::Term& term : entry_terms) {
      total += term.coefficient;
      size += std::abs(term.coefficient);
    }
    const auto cleaned = [&](double part) {
      return std::abs(part) <= cancellation_noise * size ? 0 : part;
    };
    sum.elements.push_back(
        {place.first, place.second, entry_terms, {cleaned(total.real()), cleaned(total.imag())}});
  }
  return {rows, columns, std::move(sum)};
}

SymbolNode sweeps_node(const WaveBasis& basis, const std::shared_ptr<const CycleSymbol>& symbol,
                       int level, const LevelWeights& weights, const std::vector<int>& sweeps) {
  const Level& relaxed = symbol->hierarchy().levels[level];
  const bool has_tiles = relaxed.layout.tile() != ones;
  const ComplexMatrix to_waves = has_tiles ? waves_from_tile(basis, relaxed) : ComplexMatrix{};
  const auto evaluate = [=, &relaxed, from_waves = adjoint(to_waves)](const Real3& theta,
                                                                      SymbolNode::Operands) {
    const auto harmonics =
        with_aliases({&theta, 1}, basis.period, floor_div(basis.period, relaxed.span()));
    const LevelSymbols symbols = symbol->level_on(level, harmonics, basis.period);
    ComplexMatrix matrix =
        block_diagonal(sweeps_symbol(relaxed, sweeps, symbols, weights), relaxed.layout.parts());
    if (has_tiles) matrix = to_waves * matrix * from_waves;
    // With several fields, an entry may be small only because of its units.
    if (basis.point_count() == 1 &&
        matrix.imaginary.norm() <= cancellation_noise * matrix.real.norm())
      matrix.imaginary = {};
    return matrix;
  };
  const auto solves = [](const Relaxer& relaxer) { return !relaxer.triangles().empty(); };
  return {.rows = basis,
          .columns = basis,
          .evaluate = evaluate,
          .may_hide_peaks = std::any_of(relaxed.relaxers.begin(), relaxed.relaxers.end(), solves)};
}

SymbolNode formula_node(const WaveBasis& basis,
                        const std::function<std::vector<Complex>(const Real3&)>& block) {
  const auto evaluate = [basis, block](const Real3& theta, SymbolNode::Operands) {
    const int n = basis.point_count();
    auto matrix = ComplexMatrix::zero(basis.size(), basis.size());
    for (const Index3& k : box(basis.harmonics())) {
      const Real3 whole = radians_per_cell(basis, theta, k);
      Real3 within = whole;
      for (double& angle : within) angle = std::remainder(angle, 2 * std::numbers::pi);
      const std::vector<Complex> values = block(within);
      // The multiples of 2 pi that were subtracted give a phase factor at each staggered point.
      for (int i = 0; i < n * n; ++i) {
        matrix.add(basis.index(k, i / n), basis.index(k, i % n),
                   values[i] * wave((whole - within) / basis.cell,
                                    basis.points[i % n] - basis.points[i / n]));
      }
    }
    if (matrix.imaginary.norm() == 0) matrix.imaginary = {};
    return matrix;
  };
  return {.rows = basis, .columns = basis, .evaluate = evaluate, .may_hide_peaks = true};
}

// If the points of a field form a finer mesh, each frequency of a cell stands for several
// frequencies of the finer mesh.
SymbolNode high_pass_node(const WaveBasis& basis, const Layout& layout, const LowFrequencies& low) {
  const auto block = [points = basis.points, layout, low](const Real3& frequency) {
    const int n = static_cast<int>(points.size());
    std::vector<Complex> values(n * n);
    for (int i = 0; i < n; ++i) values[i * n + i] = 1;
    for (const Index3& turns : box(low.subdivision)) {
      const Real3 shift = 2 * std::numbers::pi * to_real(turns);
      if (!low.contains(frequency + shift)) continue;
      for (int i = 0; i < n * n; ++i) {
        const int row = i / n;
        const int column = i % n;
        const bool is_one_wave =
            low.subdivision == ones
                ? row == column
                : layout[row * layout.parts()].field == layout[column * layout.parts()].field;
        if (is_one_wave)
          values[i] -= wave(shift, points[row] - points[column]) / (1.0 * volume(low.subdivision));
      }
    }
    return values;
  };
  SymbolNode node = formula_node(basis, block);
  // Perturb theta, so that of two harmonics on the boundary of the low frequencies one is low and
  // the other high.
  node.evaluate = [plain = node.evaluate](const Real3& theta, SymbolNode::Operands none) {
    Real3 beside = (1 - 1e-12) * theta;
    for (double& angle : beside) angle = angle == 0 ? 1e-12 : angle;
    return plain(beside, none);
  };
  node.may_hide_peaks = false;
  return node;
}

}  // namespace lfakit::detail
