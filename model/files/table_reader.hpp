// Points and stencils, as model files and method files write them.
#pragma once

#include <vector>
#include "model/files/toml_value.hpp"
#include "model/stencil/geometry.hpp"

namespace lfakit::detail {

/// One number of a stencil as the file gives it.
struct StencilNumber {
  Real3 offset;
  std::complex<double> value;
  TomlValue number;
  TomlValue source;  ///< where to report an error in the offset
};

class TableReader {
 protected:
  [[nodiscard]] std::vector<TomlValue> per_axis(const TomlValue& value) const;
  [[nodiscard]] Real3 point(const TomlValue& value, double limit) const;
  [[nodiscard]] Index3 integers(const TomlValue& value, int low, int high, int rest) const;
  /// Reads one size per axis, or a single size for all axes.
  [[nodiscard]] Index3 sizes(const TomlValue& value, int high) const;
  /// Reads a table's `values` or `entries`.
  [[nodiscard]] std::vector<StencilNumber> read_weights(const TomlValue& table, int widest) const;
  /// Reads a table's `position` or `positions`. The default is the corner of the cell.
  [[nodiscard]] std::vector<Real3> read_positions(const TomlValue& table) const;
  [[noreturn]] static void too_many_points(const TomlValue& table);

  int dimension_ = 0;

 private:
  void read_drawing(const TomlValue& value, int axis, Real3 offset, Index3& size,
                    std::vector<StencilNumber>& weights) const;
};

}  // namespace lfakit::detail
