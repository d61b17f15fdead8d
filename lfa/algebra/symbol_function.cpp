#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "lfa/algebra/node.hpp"
#include "lfa/symbol/spectrum.hpp"
#include "lfakit/symbols.hpp"
#include "support/parallel.hpp"
#include "support/text.hpp"

namespace lfakit {
namespace {

using namespace detail;
using Operands = SymbolNode::Operands;

SymbolFunction composed(SymbolNode node) {
  constexpr int deepest = 2000;  // the graph is walked, and freed, by recursion
  for (const auto& input : node.inputs) node.depth = std::max(node.depth, input->depth + 1);
  if (node.depth > deepest)
    throw InputError(fmt::format("a symbol may nest {} operations at most", deepest));
  return SymbolFunction(std::make_shared<const SymbolNode>(std::move(node)));
}

void require_same(const WaveBasis& a, const WaveBasis& b, const char* action) {
  const auto period = [](const WaveBasis& basis) {
    return fmt::format(
        "({})", fmt::join(basis.period.begin(), basis.period.begin() + basis.dimension, ", "));
  };
  if (a.dimension != b.dimension || a.period != b.period)
    throw InputError(
        fmt::format("cannot {} symbols with the periods {} and {}; take both from the same Symbols",
                    action, period(a), period(b)));
  if (a.cell != b.cell || a.points != b.points)
    throw InputError(fmt::format(
        "cannot {} these symbols: one has the {} waves of {} where the other has the {} of {}",
        action, a.size(), a.name, b.size(), b.name));
}

SymbolFunction inverse_of(const SymbolNodePointer& node) {
  const auto evaluate = [basis = node->rows](const Real3& theta, Operands in) {
    auto result = inverse(*in[0]);
    if (result) return *std::move(result);
    throw Unbounded(fmt::format("a symbol on {} that is inverted is singular at theta = {}",
                                basis.name, theta_text(theta, basis.dimension)));
  };
  return composed({node->rows, node->rows, evaluate, {node}, true});
}

/// Calls use(index, matrix) for each frequency, in parallel.
void for_each_frequency(const SymbolNodePointer& node, std::span<const double> thetas,
                        const std::function<void(std::size_t, ComplexMatrix)>& use) {
  const std::size_t dimension = node->rows.dimension;
  if (thetas.size() % dimension != 0 ||
      !std::all_of(thetas.begin(), thetas.end(), [](double x) { return std::abs(x) <= 1e3; }))
    throw InputError(
        "theta", fmt::format("needs {} numbers from -1000 to 1000 for each frequency", dimension));
  const SymbolProgram program(node);
  parallel_for(thetas.size() / dimension, [&](std::size_t i) {
    Real3 theta{};
    std::copy_n(&thetas[i * dimension], dimension, theta.begin());
    use(i, program.at(theta));
  });
}

}  // namespace

SymbolFunction::SymbolFunction(std::shared_ptr<const SymbolNode> node) : node_(std::move(node)) {}

int SymbolFunction::rows() const { return node_->rows.size(); }

int SymbolFunction::columns() const { return node_->columns.size(); }

std::vector<int> SymbolFunction::period() const {
  const WaveBasis& basis = node_->rows;
  return {basis.period.begin(), basis.period.begin() + basis.dimension};
}

std::vector<Complex> SymbolFunction::at(std::span<const double> thetas) const {
  const std::size_t each = static_cast<std::size_t>(rows()) * columns();
  std::vector<Complex> values(thetas.size() / node_->rows.dimension * each);
  for_each_frequency(node_, thetas, [&](std::size_t i, const ComplexMatrix& matrix) {
    std::copy_n(matrix.values().begin(), each, &values[i * each]);
  });
  return values;
}

std::vector<double> SymbolFunction::spectral_radii(std::span<const double> thetas) const {
  require_square(*node_, "eigenvalues");
  std::vector<double> radii(thetas.size() / node_->rows.dimension);
  for_each_frequency(node_, thetas, [&](std::size_t i, ComplexMatrix matrix) {
    radii[i] = detail::spectral_radius(as_real_matrix(std::move(matrix)));
  });
  return radii;
}

SymbolFunction SymbolFunction::operator+(const SymbolFunction& other) const {
  require_same(node_->rows, other.node_->rows, "add");
  require_same(node_->columns, other.node_->columns, "add");
  const auto sum = [](const Real3&, Operands in) { return *in[0] + *in[1]; };
  return composed({node_->rows, node_->columns, sum, {node_, other.node_}});
}

SymbolFunction SymbolFunction::operator-(const SymbolFunction& other) const {
  return *this + other * -1.0;
}

SymbolFunction SymbolFunction::operator*(const SymbolFunction& other) const {
  require_same(node_->columns, other.node_->rows, "multiply");
  const auto multiply = [](const Real3&, Operands in) { return *in[0] * *in[1]; };
  return composed({node_->rows, other.node_->columns, multiply, {node_, other.node_}});
}

SymbolFunction SymbolFunction::operator*(Complex factor) const {
  if (!std::isfinite(std::abs(factor)))
    throw InputError(fmt::format("a symbol cannot be scaled by {}", std::abs(factor)));
  const auto scale = [factor](const Real3&, Operands in) { return factor * *in[0]; };
  return composed({node_->rows, node_->columns, scale, {node_}});
}

SymbolFunction SymbolFunction::power(int exponent) const {
  constexpr int highest = 1'000'000;
  require_range("exponent", exponent, -highest, highest);
  require_square(*node_, exponent < 0 ? "inverse" : "power");
  if (exponent < 0) return inverse_of(node_).power(-exponent);
  if (exponent == 0) {
    return composed({node_->rows, node_->rows, [size = rows()](const Real3&, Operands) {
                       return ComplexMatrix{Blocks::identity(1, size)};
                     }});
  }
  if (exponent == 1) return *this;
  const SymbolFunction even = (*this * *this).power(exponent / 2);
  return exponent % 2 == 0 ? even : even * *this;
}

SymbolFunction SymbolFunction::adjoint() const {
  const auto flip = [](const Real3&, Operands in) { return detail::adjoint(*in[0]); };
  return composed({node_->columns, node_->rows, flip, {node_}});
}

}  // namespace lfakit
