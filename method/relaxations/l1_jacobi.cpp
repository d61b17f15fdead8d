// Jacobi with the row sums of |K| for its diagonal. At omega = 1 it converges for any symmetric
// positive definite matrix (Baker, Falgout, Kolev and Yang, 2011).
#include <algorithm>
#include <cmath>

#include "method/schemes/relaxation.hpp"

namespace lfakit::detail {
namespace {

/// The row sum refers to the unscaled K, so any scaling of the fields is undone first.
void invert_row_sum(Stencil& row, int point, const OperandPoints& points) {
  const auto scale = [&](int column) {
    return points.column_scales.empty() ? 1 : points.column_scales[column];
  };
  const auto place = [&](const Entry& entry) {
    return std::pair(entry.offset, entry.column / points.parts);
  };
  std::sort(row.begin(), row.end(),
            [&](const Entry& a, const Entry& b) { return place(a) < place(b); });
  double sum = 0;
  for (std::size_t k = 0; k < row.size(); ++k) {
    const bool has_two_parts = k + 1 < row.size() && place(row[k]) == place(row[k + 1]);
    const double modulus =
        has_two_parts ? std::hypot(row[k].value, row[k + 1].value) : std::abs(row[k].value);
    sum += modulus / scale(row[k].column);
    if (has_two_parts) ++k;
  }
  row.assign(sum > 0 ? 1 : 0, {point, point, {}, 1 / (sum * scale(point))});
}

}  // namespace

RelaxationKind l1_jacobi_kind() {
  return {.name = "l1-jacobi",
          .divides_by_diagonal = true,
          .scheme = [](const Settings&, const Relaxed& on) {
            const RowWise inverse{on.matrix, invert_row_sum, RowWise::Kind::row_sum};
            return Scheme{{on.omega * make_operand(inverse)}};
          }};
}

}  // namespace lfakit::detail
