// One level of a user's matrices.
#pragma once

#include "model/stencil/layout.hpp"
#include "model/stencil/units.hpp"
#include "solvers/mesh/linear_operator.hpp"
#include "support/sparse/csr.hpp"

namespace lfakit::detail {

class CsrOperator final : public LinearOperator {
 public:
  explicit CsrOperator(std::shared_ptr<const Csr> matrix) : matrix_(std::move(matrix)) {}

  void add_transposed(double scale, const Vector& in, Vector& out) const override {
    add_transposed_product(*matrix_, scale, in.data(), out.data());
  }

 private:
  void update(const Vector& in, Vector& out, double scale, const Vector* base,
              double keep) const override {
    multiply(*matrix_, in.data(), out.data(), scale, base == nullptr ? nullptr : base->data(),
             keep);
  }

  std::shared_ptr<const Csr> matrix_;
};

SharedOperator csr_operator(Csr matrix);
/// `in` may be `out`.
SharedOperator diagonal_operator(std::vector<double> values);

struct LevelMatrix {
  std::shared_ptr<const Csr> matrix;
  std::vector<Field> fields;
  std::vector<int> field_of;  ///< the field of each unknown
  int level = 0;
  int parts = 1;  ///< 2 if consecutive rows are real and imaginary parts
  SharedOperator op = std::make_shared<const CsrOperator>(matrix);

  [[nodiscard]] int size() const { return matrix->height(); }
  [[nodiscard]] bool is_constraint(int unknown) const {
    return fields[field_of[unknown]].constraint;
  }
  /// R K P. Each coarse unknown belongs to the field in which its row of R has the largest entry.
  [[nodiscard]] LevelMatrix projected(const Csr& restriction, const Csr& prolongation) const;
  /// The natural units of the fields. They come from median rows, since a few rows may be outliers,
  /// such as penalties.
  [[nodiscard]] Units units() const;
  /// Row and column scalings that bring the largest entry of each row and column to about 1.
  [[nodiscard]] Units equilibration() const;
};

}  // namespace lfakit::detail
