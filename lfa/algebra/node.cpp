#include "lfa/algebra/node.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>
#include <numbers>

#include "support/parallel.hpp"

namespace lfakit::detail {

Real3 WaveBasis::shift(const Index3& harmonic) const {
  return 2 * std::numbers::pi * to_real(harmonic) / period;
}

std::vector<Index3> WaveBasis::aliases(const Index3& first, const Index3& span) const {
  std::vector<Index3> all = box(floor_div(span, cell));
  for (Index3& alias : all) alias = first + alias * floor_div(period, span);
  return all;
}

SymbolProgram::SymbolProgram(SymbolNodePointer root) : root_(std::move(root)) {
  std::map<const SymbolNode*, std::size_t> known;
  const std::function<std::size_t(const SymbolNode*)> add = [&](const SymbolNode* node) {
    if (known.contains(node)) return known.at(node);
    std::vector<std::size_t> inputs;
    inputs.reserve(node->inputs.size());
    for (const auto& input : node->inputs) inputs.push_back(add(input.get()));
    for (const std::size_t input : inputs) instructions_[input].last_reader = instructions_.size();
    instructions_.push_back({node, std::move(inputs)});
    return known[node] = instructions_.size() - 1;
  };
  add(root_.get());
  for (auto reader = instructions_.rbegin(); reader != instructions_.rend(); ++reader) {
    for (const std::size_t input : reader->inputs) {
      if (reader->node->inverts) instructions_[input].is_inverted = true;
      if (reader->node->inverts || reader->feeds_inverse) instructions_[input].feeds_inverse = true;
    }
  }
}

ComplexMatrix SymbolProgram::run(std::size_t index, const Real3& theta,
                                 std::vector<ComplexMatrix>& values) const {
  throw_if_stopped();
  const Instruction& instruction = instructions_[index];
  std::array<const ComplexMatrix*, 2> operands{};
  for (std::size_t k = 0; k < instruction.inputs.size(); ++k)
    operands.at(k) = &values[instruction.inputs[k]];
  ComplexMatrix value = instruction.node->evaluate(theta, operands);
  for (const std::size_t input : instruction.inputs) {
    if (instructions_[input].last_reader == index) values[input] = {};
  }
  return value;
}

ComplexMatrix SymbolProgram::at(const Real3& theta) const {
  std::vector<ComplexMatrix> values(instructions_.size());
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = run(i, theta, values);
  if (!std::isfinite(values.back().real.norm() + values.back().imaginary.norm()))
    throw Unbounded("the symbol overflows at theta = " + theta_text(theta, basis().dimension));
  return std::move(values.back());
}

Determinant SymbolProgram::inverted_determinant(const Real3& theta) const {
  std::vector<ComplexMatrix> values(instructions_.size());
  Determinant product;
  try {
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (instructions_[i].feeds_inverse) values[i] = run(i, theta, values);
      if (instructions_[i].is_inverted)
        product.multiply(determinant(values[i].values(), values[i].rows()));
    }
  } catch (const Unbounded&) {
    product.multiply(0.0);
  }
  return product;
}

int SymbolProgram::inverted_size() const {
  constexpr double call_overhead = 500;
  double work = 0;
  for (const Instruction& each : instructions_) {
    if (each.feeds_inverse) work += call_overhead + std::pow(each.node->rows.size(), 3);
  }
  return static_cast<int>(std::ceil(std::cbrt(work)));
}

bool SymbolProgram::may_hide_peaks() const {
  return std::any_of(instructions_.begin(), instructions_.end(),
                     [](const Instruction& each) { return each.node->may_hide_peaks; });
}

void require_square(const SymbolNode& node, const char* purpose) {
  if (node.rows.cell != node.columns.cell || node.rows.points != node.columns.points)
    throw InputError(fmt::format("a symbol from {} to {} is not square, so it has no {}",
                                 node.columns.name, node.rows.name, purpose));
}

std::string theta_text(const Real3& theta, int dimension) {
  return fmt::format("({:.6g})", fmt::join(theta.begin(), theta.begin() + dimension, ", "));
}

}  // namespace lfakit::detail
