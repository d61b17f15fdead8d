#include "method/expression/program.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "support/lists.hpp"

namespace lfakit::detail {
namespace {

/// Writes the updates in the order of a depth-first search. A vector is reused after its last use,
/// and a sum that is only added to the output is never stored.
class Scheduler {
 public:
  Scheduler(const Expression& map, Program& program) : program_(program) {
    const Edge to_output{1, {}, map.result()};
    ++states_[to_output.source.get()].uses;
    for (const auto& node : map.nodes()) {
      for (const Edge& edge : *node) ++states_[edge.source.get()].uses;
    }
    states_[nullptr].vector = Program::input;
    Node terms;
    collect({to_output}, 1, true, terms);
    for (const Edge& term : terms) {
      compute(term.source.get());
      emit(term, Program::output, 1);
    }
  }

 private:
  using Edge = Expression::Edge;
  using Node = Expression::Node;

  struct State {
    int uses = 0;
    int uses_so_far = 0;
    int vector = -1;  // its index, once the node is computed
  };

  static bool is_identity(const Edge& edge) { return edge.operation == Operation(); }

  /// Appends the scaled edges of a node to `terms`. A source node that nothing else uses is inlined
  /// if it is a single term, or, with `inlines_sums`, also if it is a sum.
  void collect(const Node& node, const Coefficient& scale, bool inlines_sums, Node& terms) {
    for (Edge edge : node) {
      edge.coefficient = scale * edge.coefficient;
      const auto has_single_use = [&] {
        return edge.source && states_[edge.source.get()].uses == 1;
      };
      while (has_single_use() && edge.source->size() == 1 && is_identity(edge.source->front())) {
        const Edge inner = edge.source->front();
        edge = {edge.coefficient * inner.coefficient, edge.operation, inner.source};
      }
      if (has_single_use() && is_identity(edge) && (inlines_sums || edge.source->size() == 1))
        collect(*edge.source, edge.coefficient, inlines_sums, terms);
      else
        terms.push_back(edge);
    }
  }

  void compute(const Node* node) {
    if (states_[node].vector >= 0) return;
    Node terms;
    collect(*node, 1, false, terms);
    for (const Edge& term : terms) compute(term.source.get());
    // If a term is a multiple of a vector that is not needed again, update that vector in place.
    const auto reused = std::find_if(terms.begin(), terms.end(), [&](const Edge& term) {
      const State& source = states_[term.source.get()];
      return terms.size() > 1 && is_identity(term) && source.uses_so_far + 1 == source.uses;
    });
    Coefficient keep = 0;
    if (reused == terms.end()) {
      states_[node].vector = free_vector();
    } else {
      states_[node].vector = states_[reused->source.get()].vector;
      keep = reused->coefficient;
      terms.erase(reused);
    }
    for (const Edge& term : terms) emit(term, states_[node].vector, std::exchange(keep, 1));
  }

  int free_vector() {
    if (free_.empty()) return program_.vectors++;
    const int vector = free_.back();
    free_.pop_back();
    return vector;
  }

  void emit(const Edge& term, int to, const Coefficient& keep) {
    State& source = states_[term.source.get()];
    const bool is_last_use = ++source.uses_so_far == source.uses;
    const auto& operations = program_.operations;
    const auto index = std::find(operations.begin(), operations.end(), term.operation);
    program_.updates.push_back(
        {to, source.vector,
         is_identity(term) ? Program::identity : static_cast<int>(index - operations.begin()),
         term.coefficient, keep, is_last_use});
    if (is_last_use) free_.push_back(source.vector);
  }

  Program& program_;
  std::map<const Node*, State> states_;  // null is the input
  std::vector<int> free_;
};

}  // namespace

Program::Program(const Expression& map, std::vector<Operation> known)
    : operations(std::move(known)) {
  for (const Operation& operation : operations_in(map)) {
    if (!contains(operations, operation)) operations.push_back(operation);
  }
  const Scheduler scheduler(map, *this);
}

Programs::Programs(const Expression& map) : map_(expanded(map)), plain_(map_) {
  // The derivative of a solve multiplies by the terms of its matrix that have weights.
  for (const Operation& operation : operations_in(map_)) {
    const auto* solve = std::get_if<std::shared_ptr<const Solve>>(&operation);
    if (solve == nullptr) continue;
    for (const auto& [coefficient, operand] : (*solve)->matrix) {
      if (!coefficient.is_constant() && !contains(plain_.operations, Operation(operand)))
        plain_.operations.emplace_back(operand);
    }
  }
}

const Program& Programs::transposed() const {
  const std::lock_guard lock(mutex_);
  if (!transposed_) transposed_.emplace(reversed(map_), operations());
  return *transposed_;
}

const Program& Programs::derivative(int weight) const {
  const std::lock_guard lock(mutex_);
  if (!derivatives_.contains(weight))
    derivatives_.try_emplace(weight, detail::derivative(map_, weight), operations());
  return derivatives_.at(weight);
}

}  // namespace lfakit::detail
