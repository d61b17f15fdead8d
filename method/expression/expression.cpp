#include "method/expression/expression.hpp"

#include <map>
#include <set>

#include "lfakit/error.hpp"
#include "support/lists.hpp"

namespace lfakit::detail {
namespace {

using GraphEdge = Expression::Edge;
using GraphNode = Expression::Node;

/// The sum of the edges, with zero terms dropped.
Expression sum_of(GraphNode edges) {
  std::erase_if(edges, [](const GraphEdge& edge) {
    return edge.coefficient.equals(0) || Expression(edge.source).is_zero();
  });
  if (edges.size() == 1 && edges[0].coefficient.equals(1) && edges[0].operation == Operation())
    return Expression(edges[0].source);
  return Expression(std::make_shared<const GraphNode>(std::move(edges)));
}

Expression applied(const GraphEdge& edge, const Expression& source) {
  return sum_of({{edge.coefficient, edge.operation, source.result()}});
}

/// A copy of `map` that reads `input`, with `rebuild(edge, new source)` in place of each edge.
template <class Rebuild>
Expression rebuilt(const Expression& map, const Expression& input, const Rebuild& rebuild) {
  std::map<Expression::NodePointer, Expression> copies{{nullptr, input}};
  for (const auto& node : map.nodes()) {
    Expression sum = Expression::zero();
    for (const GraphEdge& edge : *node) sum = sum + rebuild(edge, copies.at(edge.source));
    copies.emplace(node, sum);
  }
  return copies.at(map.result());
}

/// The derivative of an edge's operation, applied to `source`: (S^-1)' = -S^-1 S' S^-1.
Expression operation_derivative(const GraphEdge& edge, const Expression& source, int weight) {
  const auto* solve = std::get_if<std::shared_ptr<const Solve>>(&edge.operation);
  if (solve == nullptr) return Expression::zero();
  if (const auto* sweep = solve_of<PatchSweep>(edge.operation);
      sweep != nullptr && !sweep->omega.derivative(weight).equals(0))
    throw ComputationError("multiplicative Vanka on matrices has no exact derivative");
  const Expression solution = sum_of({{1, edge.operation, source.result()}});
  Expression change = Expression::zero();
  for (const auto& [coefficient, operand] : (*solve)->matrix)
    change = change - coefficient.derivative(weight) * (operand * solution);
  return applied(edge, change);
}

}  // namespace

Expression::Expression(const Operand& operand) : Expression(sum_of({{1, operand, nullptr}})) {}

Expression::Expression(Solve solve)
    : Expression(sum_of({{1, std::make_shared<const Solve>(std::move(solve)), nullptr}})) {}

Expression Expression::zero() { return Expression(std::make_shared<const Node>()); }

std::vector<Expression::NodePointer> Expression::nodes() const {
  std::vector<NodePointer> sorted;
  std::set<const Node*> seen{nullptr};
  // A depth-first search without recursion, since a thousand sweeps make a deep graph.
  std::vector<std::pair<NodePointer, std::size_t>> path;
  if (result_) path.emplace_back(result_, 0);
  while (!path.empty()) {
    auto& [node, next_edge] = path.back();
    if (next_edge == node->size()) {
      sorted.push_back(node);
      path.pop_back();
    } else if (const NodePointer source = (*node)[next_edge++].source;
               seen.insert(source.get()).second) {
      path.emplace_back(source, 0);
    }
  }
  return sorted;
}

std::optional<std::pair<Coefficient, Operand>> Expression::as_scaled_operand() const {
  Coefficient scale = 1;
  for (const Node* node = result_.get(); node != nullptr && node->size() == 1;) {
    const Edge& edge = node->front();
    scale = scale * edge.coefficient;
    if (const auto* operand = std::get_if<Operand>(&edge.operation); operand && !edge.source)
      return std::pair(scale, *operand);
    if (edge.operation != Operation()) break;
    node = edge.source.get();
  }
  return {};
}

Expression operator+(const Expression& a, const Expression& b) {
  return sum_of({{1, {}, a.result()}, {1, {}, b.result()}});
}

Expression operator-(const Expression& a, const Expression& b) { return a + -1 * b; }

Expression operator*(const Coefficient& factor, const Expression& a) {
  return sum_of({{factor, {}, a.result()}});
}

Expression operator/(const Expression& a, const Coefficient& divisor) { return (1 / divisor) * a; }

Expression operator*(const Expression& a, const Expression& b) {
  return b.result() ? rebuilt(a, b, applied) : a;
}

Expression in_turn(const std::vector<Expression>& corrections, const Expression& matrix) {
  Expression total = Expression::zero();
  Expression residual;
  for (const Expression& correction : corrections) {
    const Expression change = correction * residual;
    total = total + change;
    residual = residual - matrix * change;
  }
  return total;
}

Expression reversed(const Expression& map) {
  std::map<Expression::NodePointer, Expression> adjoints{{nullptr, Expression::zero()}};
  const auto nodes = map.nodes();
  for (const auto& node : nodes) adjoints.emplace(node, Expression::zero());
  adjoints.at(map.result()) = Expression();
  for (auto node = nodes.rbegin(); node != nodes.rend(); ++node) {
    for (const GraphEdge& edge : **node) {
      Expression& sum = adjoints.at(edge.source);
      sum = sum + applied(edge, adjoints.at(*node));
    }
  }
  return adjoints.at(nullptr);
}

Expression derivative(const Expression& map, int weight) {
  const Expression plain = expanded(map);
  std::map<Expression::NodePointer, Expression> derivatives{{nullptr, Expression::zero()}};
  for (const auto& node : plain.nodes()) {
    Expression sum = Expression::zero();
    for (const GraphEdge& edge : *node) {
      sum = sum + applied(edge, derivatives.at(edge.source)) +
            sum_of({{edge.coefficient.derivative(weight), edge.operation, edge.source}}) +
            operation_derivative(edge, Expression(edge.source), weight);
    }
    derivatives.emplace(node, sum);
  }
  return derivatives.at(plain.result());
}

WeightedSum nonzero_terms(WeightedSum sum, const std::function<bool(const Operand&)>& is_empty) {
  std::erase_if(sum,
                [&](const auto& term) { return term.first.equals(0) || is_empty(term.second); });
  return sum;
}

Expression triangular_solve(const Operand& matrix, const Pass& pass, const Coefficient& share) {
  WeightedSum sum{{share, entries_up_to(matrix, pass, Pass::Relation::earlier)},
                  {1 - share, entries_up_to(matrix, pass, Pass::Relation::same_block)}};
  return Expression(Solve{TriangularSolve{matrix, pass, share}, std::move(sum)});
}

Expression two_sided_solve(const Operand& matrix, const Pass& pass, const Coefficient& share) {
  const Expression definition = triangular_solve(matrix, pass.reversed(), share) *
                                (diagonal_of(matrix) * triangular_solve(matrix, pass, share));
  return Expression(Solve{TwoSidedSolve{matrix, pass, share, definition}});
}

Expression expanded(const Expression& map,
                    const std::function<bool(const TwoSidedSolve&)>& has_kernel) {
  return rebuilt(map, {}, [&](const GraphEdge& edge, const Expression& source) {
    const auto* solve = solve_of<TwoSidedSolve>(edge.operation);
    return solve == nullptr || (has_kernel && has_kernel(*solve))
               ? applied(edge, source)
               : edge.coefficient * (solve->definition * source);
  });
}

std::vector<Operation> operations_in(const Expression& map) {
  std::vector<Operation> operations;
  for (const auto& node : map.nodes()) {
    for (const GraphEdge& edge : *node) {
      if (edge.operation != Operation() && !contains(operations, edge.operation))
        operations.push_back(edge.operation);
    }
  }
  return operations;
}

}  // namespace lfakit::detail
