#include "solvers/matrix/level_matrix.hpp"

#include <algorithm>
#include <cmath>
#include "support/parallel.hpp"

namespace lfakit::detail {
namespace {

class DiagonalOperator final : public LinearOperator {
 public:
  explicit DiagonalOperator(std::vector<double> values) : values_(std::move(values)) {}

  void add_transposed(double scale, const Vector& in, Vector& out) const override {
    add(scale, in, out);
  }

 private:
  void update(const Vector& in, Vector& out, double scale, const Vector* base,
              double keep) const override {
    parallel_ranges(values_.size(), 4 * values_.size(), [&](std::size_t begin, std::size_t end) {
      const double* values = values_.data();
      const double* from = in.data();
      const double* kept = base == nullptr ? nullptr : base->data();
      double* to = out.data();
      for (std::size_t i = begin; i < end; ++i)
        to[i] = scale * values[i] * from[i] + (kept == nullptr ? 0 : keep * kept[i]);
    });
  }

  std::vector<double> values_;
};

}  // namespace

SharedOperator csr_operator(Csr matrix) {
  return std::make_shared<const CsrOperator>(std::make_shared<const Csr>(std::move(matrix)));
}

SharedOperator diagonal_operator(std::vector<double> values) {
  return std::make_shared<const DiagonalOperator>(std::move(values));
}

LevelMatrix LevelMatrix::projected(const Csr& restriction, const Csr& prolongation) const {
  std::vector<int> coarse_field_of(restriction.height());
  for (int row = 0; row < restriction.height(); ++row) {
    double largest = 0;
    restriction.for_each_in(row, [&](int column, double value) {
      if (std::abs(value) > largest) coarse_field_of[row] = field_of[column];
      largest = std::max(largest, std::abs(value));
    });
  }
  return {std::make_shared<const Csr>(product(restriction, product(*matrix, prolongation))), fields,
          std::move(coarse_field_of), level, parts};
}

Units LevelMatrix::units() const {
  const std::size_t count = fields.size();
  std::vector<std::vector<double>> row_sizes(count * count);
  std::vector<double> largest(count);
  for (int row = 0; row < size(); ++row) {
    matrix->for_each_in(row, [&](int column, double value) {
      largest[field_of[column]] = std::max(largest[field_of[column]], std::abs(value));
    });
    for (std::size_t field = 0; field < count; ++field) {
      if (largest[field] > 0)
        row_sizes[field_of[row] * count + field].push_back(std::exchange(largest[field], 0));
    }
  }
  std::vector<double> sizes(row_sizes.size());
  for (std::size_t block = 0; block < sizes.size(); ++block) {
    auto& block_row_sizes = row_sizes[block];
    // Skip a constraint's diagonal block: its only entry may just pin one unknown.
    if (block_row_sizes.empty() || (block % (count + 1) == 0 && fields[block / count].constraint))
      continue;
    std::nth_element(block_row_sizes.begin(),
                     block_row_sizes.begin() + std::ssize(block_row_sizes) / 2,
                     block_row_sizes.end());
    sizes[block] = block_row_sizes[block_row_sizes.size() / 2];
  }
  return natural_units(sizes, fields);
}

// Ruiz's iteration (2001), in powers of two. It keeps a symmetric matrix symmetric.
Units LevelMatrix::equilibration() const {
  const Units of_fields = units();
  Units result;
  for (const int field : field_of) {
    result.equations.push_back(of_fields.equations[field]);
    result.unknowns.push_back(of_fields.unknowns[field]);
  }
  for (int pass = 0; pass < 4; ++pass) {
    throw_if_stopped();
    std::vector<double> rows(size());
    std::vector<double> columns(size());
    for (int row = 0; row < size(); ++row) {
      matrix->for_each_in(row, [&](int column, double value) {
        const double scaled_size =
            std::abs(value) * result.equations[row] * result.unknowns[column];
        rows[row] = std::max(rows[row], scaled_size);
        columns[column] = std::max(columns[column], scaled_size);
      });
    }
    // Leave alone sizes within a factor of 8 of 1, and rows that hold only rounding errors.
    const auto step = [](double largest) {
      return largest < 1e-13 || (largest > 0.13 && largest < 7.7)
                 ? 1
                 : std::exp2(std::round(0.0321 - std::log2(largest) / 2));
    };
    for (int i = 0; i < size(); ++i) {
      result.equations[i] *= step(rows[i]);
      result.unknowns[i] *= step(columns[i]);
    }
  }
  return result;
}

}  // namespace lfakit::detail
