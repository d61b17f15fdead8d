#include "method/schemes/incomplete_lu.hpp"
#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>
#include "lfakit/error.hpp"
#include "support/linalg/dense.hpp"
#include "support/linalg/elimination.hpp"
#include "support/parallel.hpp"
#include "support/text.hpp"

namespace lfakit::detail {
namespace {

/// Computes ILU factors in complex arithmetic, with one row for each real or complex unknown. The
/// entries of a row are sorted in the order of elimination.
class Factorizer {
 public:
  Factorizer(const Stencil& matrix, int parts, const EliminationOrder& order,
             const std::function<std::string(int)>& name_of_row)
      : parts_(parts),
        name_of_row_(name_of_row),
        rows_(order.ranks.size() / parts),
        sequence_(rows_.size()) {
    for (int row = 0; row < std::ssize(rows_); ++row) rows_[row].push_back({0, row});
    for (const Entry& entry : matrix) {
      if (entry.column % parts != 0) continue;
      const std::int64_t delay =
          std::inner_product(entry.offset.begin(), entry.offset.end(), order.strides.begin(),
                             order.ranks[entry.column] - order.ranks[entry.row]);
      find_or_insert(rows_[entry.row / parts], {delay, entry.column / parts, entry.offset}).given +=
          entry.value * (entry.row % parts == 0 ? 1.0 : Complex(0, 1));
      is_periodic_ = is_periodic_ || entry.offset != Index3{};
    }
    std::iota(sequence_.begin(), sequence_.end(), 0);
    std::sort(sequence_.begin(), sequence_.end(),
              [&](int a, int b) { return order.ranks[a * parts] < order.ranks[b * parts]; });
  }

  /// Symbolic factorization: entries with the fill levels a and b create an entry of level a + b +
  /// 1.
  void add_fill(int max_level) {
    if (max_level > 0 && !is_periodic_) require_room_for_fill();
    for (bool grew = max_level > 0; grew;) {
      grew = false;
      for (const int index : sequence_) grew = (fill_row(index, max_level) && is_periodic_) || grew;
    }
  }

  void factorize() {
    double count = 0;
    for (Row& row : rows_) {
      for (Item& item : row) item.value = item.given;
      count += static_cast<double>(row.size() * row.size());
    }
    if (sweep() < converged_change || !is_periodic_) return;
    constexpr double most_work = 1e9;  // a few seconds
    const int most_sweeps = static_cast<int>(std::clamp(most_work / count, 500.0, 1e5));
    double change = INFINITY;
    for (int sweeps = 1, falling = 0, next_newton = 300; sweeps <= most_sweeps; ++sweeps) {
      const double last = std::exchange(change, sweep());
      if (change < converged_change) return;
      falling = change < last ? falling + 1 : 0;
      if (sweeps < next_newton || falling < 100) continue;
      if (converge_by_newton()) return;
      next_newton *= 10;
    }
    // Accept six digits, since a convergence factor is reported with no more.
    constexpr double acceptable_change = 1e-6;
    if (!(change < acceptable_change) || !(sweep() < acceptable_change)) report_no_limit();
  }

  [[nodiscard]] Stencil factors() const {
    Stencil stencil;
    for (int row = 0; row < std::ssize(rows_); ++row) {
      for (const Item& item : rows_[row]) {
        for (int place = 0; place < parts_ * parts_; ++place)
          stencil.push_back({parts_ * row + place / 2, parts_ * item.column + place % 2,
                             item.offset, real_form(item.value, place)});
      }
    }
    return merged(std::move(stencil));
  }

 private:
  static constexpr double converged_change = 2e-15;  // the rounding of a short sum

  struct Item {
    std::int64_t delay;  ///< the elimination time of the column minus that of the row
    int column;
    Index3 offset{};
    int level = 0;
    Complex given{};
    Complex value{};
  };
  using Row = std::vector<Item>;

  /// Entry number `place`, in row-major order, of the real form [a -b; b a] of z = a + ib.
  static double real_form(Complex z, int place) {
    return std::array{z.real(), -z.imag(), z.imag(), z.real()}[place];
  }

  static std::size_t place_of(const Row& row, std::int64_t delay) {
    return std::partition_point(row.begin(), row.end(),
                                [&](const Item& item) { return item.delay < delay; }) -
           row.begin();
  }

  static Item& find_or_insert(Row& row, const Item& item) {
    const auto at = row.begin() + static_cast<std::ptrdiff_t>(place_of(row, item.delay));
    return at != row.end() && at->delay == item.delay ? *at : *row.insert(at, item);
  }

  /// A pivot couples all the rows below it with all the columns to its right.
  void require_room_for_fill() const {
    std::vector<double> below(rows_.size());
    for (const Row& row : rows_) {
      for (std::size_t k = 0; row[k].delay < 0; ++k) below[row[k].column] += 1;
    }
    for (int index = 0; index < std::ssize(rows_); ++index) {
      const double fill =
          below[index] * static_cast<double>(rows_[index].size() - place_of(rows_[index], 0));
      constexpr double most_fill = 1e7;  // eliminating a dense block of that size takes minutes
      if (fill > most_fill)
        throw InputError("fill", fmt::format("eliminating {} would fill in {:.2g} entries; number "
                                             "that unknown last, or use --fill 0",
                                             name_of_row_(index * parts_), fill));
    }
  }

  bool fill_row(int index, int max_level) {
    throw_if_stopped();
    Row row = rows_[index];
    bool grew = false;
    for (std::size_t k = 0; row[k].delay < 0; ++k) {
      const Item lower = row[k];
      for (const Item& upper : rows_[lower.column]) {
        const int level = lower.level + upper.level + 1;
        if (upper.delay <= 0 || level > max_level) continue;
        Item& item = find_or_insert(
            row, {lower.delay + upper.delay, upper.column, lower.offset + upper.offset, level + 1});
        grew = grew || level < item.level;
        item.level = std::min(item.level, level);
      }
    }
    rows_[index] = std::move(row);
    return grew;
  }

  /// Calls visit(target, lower, upper, pivot) for each update target -= lower * upper / pivot.
  /// `target` and `lower` index this row; `upper` and `pivot` index the pivot row.
  template <class Visit>
  void for_each_term(const Row& row, const Visit& visit) const {
    for (std::size_t lower = 0; row[lower].delay < 0; ++lower) {
      const Row& other = rows_[row[lower].column];
      const std::size_t pivot = place_of(other, 0);
      if (other[pivot].value == 0.0) continue;
      // The shorter row is walked and the other searched, so that a dense row costs little.
      const auto index_in = [](const Row& searched, std::int64_t delay) {
        const std::size_t place = place_of(searched, delay);
        return place < searched.size() && searched[place].delay == delay ? place : 0;
      };
      if (other.size() - pivot <= row.size() - lower) {
        for (std::size_t upper = pivot + 1; upper < other.size(); ++upper) {
          if (const auto target = index_in(row, row[lower].delay + other[upper].delay); target > 0)
            visit(target, lower, upper, pivot);
        }
      } else {
        for (std::size_t target = lower + 1; target < row.size(); ++target) {
          if (const auto upper = index_in(other, row[target].delay - row[lower].delay); upper > 0)
            visit(target, lower, upper, pivot);
        }
      }
    }
  }

  /// One fixed-point iteration: eliminates each row with the latest values of the earlier rows.
  /// Returns the largest relative change.
  double sweep() {
    const auto size = [](Complex z) { return std::abs(z.real()) + std::abs(z.imag()); };
    std::vector<Complex> values;
    std::vector<double> sizes;
    double largest = 0;
    for (const int index : sequence_) {
      if (index % 256 == 0) throw_if_stopped();
      Row& row = rows_[index];
      values.clear();
      sizes.clear();
      for (const Item& item : row) sizes.push_back(size(values.emplace_back(item.given)));
      for_each_term(
          row, [&](std::size_t target, std::size_t lower, std::size_t upper, std::size_t pivot) {
            const Row& other = rows_[row[lower].column];
            const Complex term = values[lower] * (other[upper].value / other[pivot].value);
            values[target] -= term;
            sizes[target] += size(term);
          });
      const std::size_t pivot = place_of(row, 0);
      if (!(size(values[pivot]) > 1e-13 * sizes[pivot]))
        throw ComputationError(
            fmt::format("ILU breaks down: the pivot of {} {}; choose another relaxation or --fill",
                        name_of_row_(index * parts_),
                        std::isfinite(sizes[pivot]) ? "is zero" : "has no limit, and overflows"));
      for (std::size_t k = 0; k < row.size(); ++k)
        largest = std::max(largest, size(std::exchange(row[k].value, values[k]) - values[k]) /
                                        (sizes[k] + 1e-30 * sizes[pivot]));
    }
    return largest;
  }

  /// One Newton step on value - given + sum of terms = 0. Returns false if the Jacobian is
  /// singular.
  bool newton_step(const std::vector<int>& starts) {
    Blocks jacobian = Blocks::identity(1, parts_ * starts.back());
    Blocks residual(1, parts_ * starts.back(), 1);
    const auto add = [&](Blocks& matrix, std::size_t row, std::size_t column, Complex z) {
      for (int place = 0; place < parts_ * parts_; ++place) {
        if (place % 2 < matrix.columns())
          matrix[parts_ * static_cast<int>(row) + place / 2][parts_ * column + place % 2] +=
              real_form(z, place);
      }
    };
    for (std::size_t index = 0; index < rows_.size(); ++index) {
      const Row& row = rows_[index];
      const std::size_t row_start = starts[index];
      for (std::size_t k = 0; k < row.size(); ++k)
        add(residual, row_start + k, 0, row[k].value - row[k].given);
      for_each_term(
          row, [&](std::size_t target, std::size_t lower, std::size_t upper, std::size_t pivot) {
            const Row& other = rows_[row[lower].column];
            const Complex left = row[lower].value / other[pivot].value;
            const Complex right = other[upper].value / other[pivot].value;
            add(residual, row_start + target, 0, left * other[upper].value);
            add(jacobian, row_start + target, row_start + lower, right);
            add(jacobian, row_start + target, starts[row[lower].column] + upper, left);
            add(jacobian, row_start + target, starts[row[lower].column] + pivot, -left * right);
          });
    }
    const auto inverted = inverse(std::move(jacobian));
    if (!inverted) return false;
    const Blocks step = *inverted * residual;
    int next = 0;
    for (Row& row : rows_) {
      for (Item& item : row) {
        item.value -= Complex(step[next][0], parts_ == 2 ? step[next + 1][0] : 0);
        next += parts_;
      }
    }
    return true;
  }

  /// Finds the limit by Newton's method, because sweeps converge slowly near a double root, as with
  /// strong anisotropy. Changes nothing if it fails.
  bool converge_by_newton() {
    constexpr int most_unknowns = 500;  // all Newton steps then take about a second
    std::vector<int> starts{0};
    for (const Row& row : rows_) starts.push_back(starts.back() + static_cast<int>(row.size()));
    if (parts_ * starts.back() > most_unknowns) return false;
    const auto before = rows_;
    const auto is_near = [&] {
      return std::equal(
          rows_.begin(), rows_.end(), before.begin(), [](const Row& now, const Row& then) {
            return std::abs(now[place_of(now, 0)].value / then[place_of(then, 0)].value - 1.0) <
                   0.1;
          });
    };
    for (int step = 0; step < 60 && newton_step(starts) && is_near(); ++step) {
      if (sweep() < converged_change) return true;
    }
    rows_ = before;
    return false;
  }

  [[noreturn]] void report_no_limit() {
    std::vector<std::pair<double, double>> ranges(rows_.size(), {INFINITY, 0});
    for (int sweeps = 0; sweeps < 100; ++sweeps) {
      sweep();
      for (std::size_t k = 0; k < rows_.size(); ++k) {
        const double size = std::abs(rows_[k][place_of(rows_[k], 0)].value);
        ranges[k] = {std::min(ranges[k].first, size), std::max(ranges[k].second, size)};
      }
    }
    const auto widest = std::min_element(
        ranges.begin(), ranges.end(),
        [](const auto& a, const auto& b) { return a.first / a.second < b.first / b.second; });
    throw ComputationError(
        fmt::format("ILU has no limit far from the walls: the pivot of {} never settles, and "
                    "changes by {:.2g}% of its largest size; choose another relaxation or --fill",
                    name_of_row_(parts_ * static_cast<int>(widest - ranges.begin())),
                    100 * (1 - widest->first / widest->second)));
  }

  int parts_;
  const std::function<std::string(int)>& name_of_row_;
  std::vector<Row> rows_;
  std::vector<int> sequence_;
  bool is_periodic_ = false;
};

}  // namespace

EliminationOrder elimination_order(const Pass& pass, std::span<const Site> sites, int reach,
                                   int fill) {
  // A rank is the key read as a mixed-radix number. Each radix leaves room for the longest offset
  // that the factorization can form.
  const int margin = 2 * (fill + 1) * reach;
  Pass::Key spreads{};
  for (const Site& site : sites) {
    const Pass::Key first_key = pass.key(sites.front());
    const Pass::Key site_key = pass.key(site);
    const Pass::Key shifted_key =
        pass.key({site.point, site.tile + Index3{margin, margin, margin}});
    for (std::size_t k = 0; k < spreads.size(); ++k)
      spreads[k] = std::max(spreads[k], 2 * std::abs(site_key[k] - first_key[k]) +
                                            std::abs(shifted_key[k] - site_key[k]));
  }
  const auto rank = [&](const Site& site) {
    std::int64_t sum = 0;
    const Pass::Key key = pass.key(site);
    for (std::size_t k = 0; k < key.size(); ++k) sum = sum * (2 * spreads[k] + 1) + key[k];
    return sum;
  };
  EliminationOrder order;
  for (const Site& site : sites) order.ranks.push_back(rank(site));
  order.strides = {rank({0, {1, 0, 0}}) - rank({}), rank({0, {0, 1, 0}}) - rank({}),
                   rank({0, {0, 0, 1}}) - rank({})};
  return order;
}

Stencil incomplete_factors(const Stencil& matrix, int parts, const EliminationOrder& order,
                           int fill, const std::function<std::string(int)>& name_of_row) {
  Factorizer factorizer(matrix, parts, order, name_of_row);
  factorizer.add_fill(fill);
  factorizer.factorize();
  return factorizer.factors();
}

std::string site_text(const Layout& layout, const Site& site) {
  const Real3 cells = to_real(layout.tile()) * layout.position(site);
  return fmt::format("field '{}' at ({})", layout.field_of(site.point).name,
                     join(names_of(std::span(cells).first(layout.dimension()),
                                   [](double x) { return fmt::format("{:g}", x); })));
}

}  // namespace lfakit::detail
