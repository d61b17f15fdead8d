#include "model/files/rounding.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>
#include <map>
#include <string>
#include <utility>
#include "model/stencil/moments.hpp"
#include "support/lists.hpp"
#include "support/parallel.hpp"

namespace lfakit::detail {
namespace {

/// With fewer digits, a nonzero row sum is as likely to be an intended shift as rounding error.
constexpr int fewest_rounded_digits = 5;
/// The relative error of numbers printed in full, left by the arithmetic that produced them.
constexpr double arithmetic_noise = 1e-13;
/// Just under 1: a deliberate difference, such as -1.000001 beside -1, reaches the rounding bound
/// exactly, whereas rounding errors stay below it.
constexpr double within_rounding = 0.999;

/// The shortest decimal that reads back as a value. For example, d.dd * 10^exponent has 3 digits.
struct Decimal {
  int digits;
  int exponent;
};

Decimal decimal_of(double value) {
  std::array<char, 32> buffer{};
  const char* end = std::to_chars(buffer.data(), buffer.data() + buffer.size(), std::abs(value),
                                  std::chars_format::scientific)
                        .ptr;
  const std::string text(std::as_const(buffer).data(), end);
  const std::size_t mark = text.find('e');
  return {static_cast<int>(mark == 1 ? 1 : mark - 1), std::stoi(text.substr(mark + 1))};
}

/// Whether the value could be a printed single-precision number.
bool is_single(double value) {
  if (std::abs(value) >= std::numeric_limits<float>::max()) return false;
  const Decimal decimal = decimal_of(value);
  const double half_unit = std::pow(10.0, decimal.exponent - decimal.digits + 1) / 2;
  return std::abs(static_cast<float>(value) - value) <= half_unit;
}

/// A perfect square, such as the 1 / h^2 of a difference stencil, is exact however many digits it
/// has.
bool is_square(double value) {
  const double root = std::round(std::sqrt(std::abs(value)));
  return root * root == std::abs(value);
}

using Members = std::vector<std::size_t>;

/// Entries that are corrected together to satisfy shared null-vector conditions. `indices()`
/// locates them in the full list of entries.
class RoundedRow {
 public:
  void add(std::size_t index, const Entry& entry, const Provenance& source, const Layout& layout) {
    indices_.push_back(index);
    tables_.push_back(source.table);
    const double arithmetic = double_rounding * std::abs(entry.value);
    typed_.push_back(rounded_entry(entry, layout, std::max(source.uncertainty, arithmetic)));
    computed_.push_back(rounded_entry(entry, layout, arithmetic));
  }

  [[nodiscard]] const Members& indices() const { return indices_; }
  [[nodiscard]] std::span<const RoundedEntry> entries() const { return typed_; }

  /// Accepts the vectors as null vectors if all are annihilated to within rounding, else accepts
  /// none.
  bool admit(const std::vector<TestVector>& vectors) {
    const auto all_within = [&](const auto& row, double bound) {
      return std::all_of(vectors.begin(), vectors.end(), [&](const TestVector& vector) {
        return relative_miss(row, vector) <= bound;
      });
    };
    if (!all_within(typed_, within_rounding)) return false;
    needs_correction_ = needs_correction_ || !all_within(computed_, 1);
    append(null_vectors_, vectors);
    return true;
  }

  template <class ValueAt>
  void restore(const ValueAt& value_at, std::optional<Restoration>& largest) {
    if (!needs_correction_) return;
    annihilate(typed_, null_vectors_);
    double size = 0;
    for (const std::size_t index : indices_) size = std::max(size, std::abs(value_at(index)));
    for (std::size_t k = 0; k < indices_.size(); ++k) {
      const auto restored = static_cast<double>(typed_[k].value);
      const double change =
          std::abs(restored - std::exchange(value_at(indices_[k]), restored)) / size;
      if (change > (largest ? largest->change : 10 * arithmetic_noise))
        largest = {tables_[k], change};
    }
  }

 private:
  Members indices_;
  std::vector<int> tables_;
  std::vector<RoundedEntry> typed_;
  std::vector<RoundedEntry> computed_;  // the same, with the uncertainties of arithmetic only
  std::vector<TestVector> null_vectors_;
  bool needs_correction_ = false;
};

/// The subsets of a row that may each have null vectors. Each table is a subset. So are the entries
/// of one order in h whose columns belong to one point of a cell, to one field, or to any field.
/// The subsets by order leave out tables with small entries, which may be intended shifts.
std::vector<Members> parts_of(const RoundedRow& row, const std::vector<Term>& terms,
                              std::span<const Provenance> sources, const Layout& layout) {
  constexpr double least_share = 0.01;
  constexpr int all_fields = -1;
  std::map<std::pair<int, std::optional<Index3>>, Members> by_table;
  std::map<std::pair<Index3, int>, Members> by_order;
  std::map<int, double> table_sizes;
  for (std::size_t k = 0; k < row.indices().size(); ++k) {
    const Term& term = terms[row.indices()[k]];
    const int table = sources[row.indices()[k]].table;
    by_table[{table, term.owner}].push_back(k);
    by_order[{term.order, layout[term.entry.column].field}].push_back(k);
    by_order[{term.order, all_fields}].push_back(k);
    // The points of a field may differ in kind, as values and derivatives do.
    if (layout.field_of(term.entry.column).positions.size() > 1)
      by_order[{term.order, all_fields - 1 - term.entry.column}].push_back(k);
    table_sizes[table] = std::max(table_sizes[table], std::abs(term.entry.value));
  }
  std::vector<Members> parts;
  parts.reserve(by_table.size() + by_order.size());
  for (auto& [key, members] : by_table) parts.push_back(std::move(members));
  const auto table_size = [&](std::size_t k) {
    return table_sizes[sources[row.indices()[k]].table];
  };
  for (auto& [key, members] : by_order) {
    double largest = 0;
    for (const std::size_t k : members) largest = std::max(largest, table_size(k));
    std::erase_if(members, [&](std::size_t k) { return table_size(k) < least_share * largest; });
    if ((members.size() > 1 || key.second >= all_fields) && !contains(parts, members))
      parts.push_back(std::move(members));
  }
  return parts;
}

}  // namespace

std::vector<double> uncertainties_of(std::span<const TypedNumber> table) {
  using Form = TypedNumber::Form;
  std::vector<double> result(table.size());
  const auto largest = std::max_element(
      table.begin(), table.end(),
      [](const auto& a, const auto& b) { return std::abs(a.value) < std::abs(b.value); });
  // A shift is added to the diagonal, so if the largest entry is an expression, it may contain a
  // shift. The table is then exact.
  if (largest == table.end() || largest->form == Form::expression) return result;
  const double size = std::abs(largest->value);

  // Trailing zeros are lost, so the longest number reveals the print format: a fixed number of
  // significant digits or of decimal places.
  int digits = 0;
  int last_place = std::numeric_limits<int>::max();
  bool others_are_short = true;
  bool all_single = true;
  for (const TypedNumber& number : table) {
    if (number.form != Form::digits || number.value == 0) continue;
    const Decimal decimal = decimal_of(number.value);
    digits = std::max(digits, decimal.digits);
    last_place = std::min(last_place, decimal.exponent - decimal.digits + 1);
    if (std::abs(number.value) < size && decimal.digits >= fewest_rounded_digits &&
        !is_square(number.value))
      others_are_short = false;
    all_single = all_single && is_single(number.value);
  }
  // A short number may still have lost a tiny term, as 2 + 2e-9 does at printf's six digits.
  if (digits < fewest_rounded_digits) {
    digits = 6;
    last_place = decimal_of(size).exponent - digits + 1;
  }
  for (std::size_t k = 0; k < table.size(); ++k) {
    const double magnitude = std::abs(table[k].value);
    if (table[k].form != Form::digits || magnitude == 0 || (others_are_short && magnitude < size))
      continue;
    const Decimal decimal = decimal_of(magnitude);
    // Up to nine digits (single precision), each number may have been typed to a different length.
    const int kept =
        digits <= 9 && decimal.digits > fewest_rounded_digits ? decimal.digits : digits;
    const double half_unit = std::pow(10.0, std::max(decimal.exponent - kept + 1, last_place)) / 2;
    const bool was_single = all_single && digits > (others_are_short ? 9 : 6);
    result[k] = std::max({half_unit, arithmetic_noise * size,
                          was_single ? std::numeric_limits<float>::epsilon() * magnitude : 0});
  }
  return result;
}

double relative_rounding(std::span<const double> values) {
  constexpr int fewest_digits = 6;
  constexpr int most_digits = 12;
  int digits = 0;
  double previous = 0;
  for (const double value : values) {
    const double shifted = std::ldexp(value, 16);
    if (value == std::exchange(previous, value) || shifted == std::round(shifted)) continue;
    digits = std::max(digits, decimal_of(value).digits);
    if (digits > most_digits) return 0;
  }
  return digits < fewest_digits ? 0 : std::pow(10.0, 1 - digits);
}

std::optional<Restoration> restore_null_vectors(std::vector<Term>& terms,
                                                std::span<const Provenance> sources,
                                                const Layout& layout) {
  constexpr int highest_degree = 3;  // a fourth-order operator annihilates cubics
  std::map<std::pair<int, Index3>, Members> rows;
  for (std::size_t k = 0; k < terms.size(); ++k)
    rows[{terms[k].entry.row, terms[k].at}].push_back(k);
  std::optional<Restoration> largest;
  for (const auto& [key, indices] : rows) {
    throw_if_stopped();
    RoundedRow row;
    for (const std::size_t k : indices) row.add(k, terms[k].entry, sources[k], layout);
    for (const Members& part : parts_of(row, terms, sources, layout)) {
      int degree = 0;
      while (degree <= highest_degree &&
             row.admit(monomials(row.entries(), part, layout.dimension(), degree)))
        ++degree;
    }
    row.restore([&](std::size_t k) -> double& { return terms[k].entry.value; }, largest);
  }
  return largest;
}

std::optional<Restoration> restore_constants(Stencil& transfer, std::span<const Provenance> sources,
                                             const Layout& layout, const Index3& ratio) {
  std::optional<Restoration> largest;
  for (int field = 0; field < std::ssize(layout.fields()); ++field) {
    RoundedRow row;
    std::map<std::pair<int, Index3>, Members> by_fine_point;
    for (std::size_t k = 0; k < transfer.size(); ++k) {
      if (layout[transfer[k].row].field != field) continue;
      by_fine_point[{transfer[k].column, floor_mod(transfer[k].offset, ratio)}].push_back(
          row.indices().size());
      row.add(k, transfer[k], sources[k], layout);
    }
    // The weights must have the same sum at every fine point as at the first fine point.
    std::vector<TestVector> differences;
    for (const auto& [point, members] : by_fine_point) {
      if (point == by_fine_point.begin()->first) continue;
      TestVector& difference = differences.emplace_back();
      for (const std::size_t k : members) difference.emplace_back(k, 1);
      for (const std::size_t k : by_fine_point.begin()->second) difference.emplace_back(k, -1);
    }
    row.admit(differences);
    row.restore([&](std::size_t k) -> double& { return transfer[k].value; }, largest);
  }
  return largest;
}

}  // namespace lfakit::detail
