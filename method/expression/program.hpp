// An expression as a list of updates of a few vectors, which is what the back ends run.
#pragma once

#include <map>
#include <mutex>
#include <optional>
#include <vector>

#include "method/expression/expression.hpp"

namespace lfakit::detail {

/// Computes vector[output] += N vector[input], and may overwrite the input.
struct Program {
  static constexpr int input = 0;
  static constexpr int output = 1;
  static constexpr int identity = -1;

  /// vector[to] = keep vector[to] + scale (operation) vector[from], where `to` is not `from`.
  /// If `keep` is zero, the old contents of vector[to] are ignored.
  struct Update {
    int to, from;
    int operation;  ///< an index into `operations`, or `identity`
    Coefficient scale, keep;
    bool is_last_use;  ///< if so, the operation may overwrite vector[from]
  };

  /// `operations` starts with the `known` operations, so that programs can share their indices.
  explicit Program(const Expression& map, std::vector<Operation> known = {});

  std::vector<Operation> operations;
  std::vector<Update> updates;
  int vectors = 2;  ///< their number, including the input and the output
};

/// The programs of a map, of its transpose and of its derivatives, which share one list of
/// operations. The last two kinds are made when first needed. Safe to share among threads.
class Programs {
 public:
  /// Two-sided solves are replaced by their definitions.
  explicit Programs(const Expression& map);

  [[nodiscard]] const std::vector<Operation>& operations() const { return plain_.operations; }
  [[nodiscard]] const Program& plain() const { return plain_; }
  [[nodiscard]] const Program& transposed() const;
  [[nodiscard]] const Program& derivative(int weight) const;

 private:
  Expression map_;
  Program plain_;
  mutable std::mutex mutex_;
  mutable std::optional<Program> transposed_;
  mutable std::map<int, Program> derivatives_;
};

}  // namespace lfakit::detail
