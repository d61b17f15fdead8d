#include "lfa/symbol/symmetry.hpp"

#include <algorithm>
#include <numeric>
#include <optional>
#include <utility>

namespace lfakit::detail {
namespace {

using Points = std::vector<StencilSymbol::Point>;

// Two trigonometric polynomials that agree at a generic point are taken to be equal.
constexpr Real3 generic_theta{0.7310585786, -0.4142135623, 0.2718281828};

/// The index of each point's image under the isometry and the permutation of the fields, modulo
/// `span`.
std::optional<std::vector<int>> images(const Points& points, const Index3& span,
                                       const Isometry& map, const std::vector<int>& field_image) {
  std::vector<int> result;
  std::vector<bool> is_taken(points.size());  // several points may share a place
  for (const auto& point : points) {
    const Real3 target = map(point.position);
    const auto found = std::find_if(points.begin(), points.end(), [&](const auto& other) {
      if (other.field != field_image[point.field] || is_taken[&other - points.data()]) return false;
      Real3 gap = (target - other.position) / span;
      for (double& x : gap) x -= std::floor(x + 0.5);
      return length(gap) < 1e-12;
    });
    if (found == points.end()) return {};
    result.push_back(static_cast<int>(found - points.begin()));
    is_taken[result.back()] = true;
  }
  return result;
}

class Detector {
 public:
  Detector(const std::vector<const StencilSymbol*>& symbols, int fields)
      : symbols_(symbols), fields_(fields) {
    for (const auto* symbol : symbols) values_.push_back(symbol->at(generic_theta));
  }

  /// Signs s, if there are any, with symbol(map theta)[r', c'] = s_r s_c symbol(theta)[r, c] for
  /// the images r' and c' of r and c. With `in_place`, every point must be its own image.
  [[nodiscard]] std::optional<std::vector<bool>> field_signs(const Isometry& map,
                                                             const std::vector<int>& field_image,
                                                             bool in_place) const {
    std::vector<int> relation(fields_ * fields_);  // s_r s_c, or 0 while unknown
    for (std::size_t i = 0; i < symbols_.size(); ++i) {
      const StencilSymbol& symbol = *symbols_[i];
      const auto rows = images(symbol.rows(), symbol.row_span(), map, field_image);
      const auto columns = images(symbol.columns(), symbol.column_span(), map, field_image);
      if (!rows || !columns) return {};
      if (in_place && !(std::is_sorted(rows->begin(), rows->end()) &&
                        std::is_sorted(columns->begin(), columns->end()))) {
        return {};
      }
      if (!relate(symbol, values_[i], symbol.at(map(generic_theta)), *rows, *columns, relation))
        return {};
    }
    return negative_fields(relation, fields_);
  }

 private:
  /// Compares the two symbols one pair of fields at a time, since fields differ in their units.
  bool relate(const StencilSymbol& symbol, const std::vector<Complex>& original,
              const std::vector<Complex>& mapped, const std::vector<int>& rows,
              const std::vector<int>& columns, std::vector<int>& relation) const {
    std::vector<double> difference(relation.size());
    std::vector<double> sum(relation.size());
    for (std::size_t r = 0; r < rows.size(); ++r) {
      for (std::size_t c = 0; c < columns.size(); ++c) {
        const int pair = symbol.rows()[r].field * fields_ + symbol.columns()[c].field;
        const Complex a = original[r * columns.size() + c];
        const Complex b = mapped[rows[r] * columns.size() + columns[c]];
        difference[pair] += std::abs((a - b).real()) + std::abs((a - b).imag());
        sum[pair] += std::abs((a + b).real()) + std::abs((a + b).imag());
      }
    }
    for (std::size_t pair = 0; pair < relation.size(); ++pair) {
      if (sum[pair] == 0 && difference[pair] == 0) continue;
      const int sign = sum[pair] > difference[pair] ? 1 : -1;
      const bool matches =
          std::min(sum[pair], difference[pair]) < 1e-12 * std::max(sum[pair], difference[pair]);
      if (!matches || relation[pair] == -sign) return false;
      relation[pair] = sign;
    }
    return true;
  }

  const std::vector<const StencilSymbol*>& symbols_;
  int fields_;
  std::vector<std::vector<Complex>> values_;
};

std::vector<Isometry> generated_group(const std::vector<Isometry>& generators) {
  std::vector<Isometry> group{Isometry{}};
  for (std::size_t i = 0; i < group.size(); ++i) {
    for (const Isometry& next : generators) {
      const Isometry product{Isometry{next.axes}(group[i].axes), next(group[i].signs)};
      if (std::count(group.begin(), group.end(), product) == 0) group.push_back(product);
    }
  }
  return group;
}

}  // namespace

std::optional<std::vector<bool>> negative_fields(const std::vector<int>& relation, int fields) {
  std::vector<int> signs(fields);
  for (int root = 0; root < fields; ++root) {
    if (signs[root] != 0) continue;
    signs[root] = 1;
    for (std::vector<int> open{root}; !open.empty();) {
      const int field = open.back();
      open.pop_back();
      for (int other = 0; other < fields; ++other) {
        for (const int sign :
             {relation[field * fields + other], relation[other * fields + field]}) {
          if (sign == 0) continue;
          if (signs[other] == -sign * signs[field]) return {};
          if (std::exchange(signs[other], sign * signs[field]) == 0) open.push_back(other);
        }
      }
    }
  }
  std::vector<bool> negative(fields);
  for (int field = 0; field < fields; ++field) negative[field] = signs[field] < 0;
  return negative;
}

Symmetries find_symmetries(const std::vector<const StencilSymbol*>& symbols, int dimension,
                           int fields, const std::vector<Index3>& sizes) {
  const Detector detector(symbols, fields);
  std::vector<int> same_fields(fields);
  std::iota(same_fields.begin(), same_fields.end(), 0);

  // Stencils are real, so -theta always gives the conjugate symbol. If it also gives the same
  // symbol up to signs, that symbol is real up to factors of i.
  const Isometry inversion{.signs = on_axes(dimension, -1, 1)};
  Symmetries result;
  if (auto signs = detector.field_signs(inversion, same_fields, true)) result.arithmetic = {*signs};

  // A swap of two axes may come with a swap of two fields: the components of a vector.
  const auto swaps = [&](const Isometry& swap) {
    if (detector.field_signs(swap, same_fields, false)) return true;
    for (int f = 0; f < fields; ++f) {
      for (int g = f + 1; g < fields; ++g) {
        std::vector<int> image = same_fields;
        std::swap(image[f], image[g]);
        if (detector.field_signs(swap, image, false)) return true;
      }
    }
    return false;
  };
  std::vector<Isometry> generators{inversion};
  for (int a = 0; a < dimension; ++a) {
    Isometry mirror;
    mirror.signs[a] = -1;
    if (detector.field_signs(mirror, same_fields, false)) generators.push_back(mirror);
    for (int b = a + 1; b < dimension; ++b) {
      Isometry swap;
      std::swap(swap.axes[a], swap.axes[b]);
      const auto square = [&](const Index3& size) { return size[a] == size[b]; };
      if (std::all_of(sizes.begin(), sizes.end(), square) && swaps(swap))
        generators.push_back(swap);
    }
  }
  result.group = generated_group(generators);
  return result;
}

Symmetries find_symmetries(const StencilSymbol& symbol, const Layout& layout, const Index3& size) {
  return find_symmetries({&symbol}, layout.dimension(), static_cast<int>(layout.fields().size()),
                         {size});
}

}  // namespace lfakit::detail
