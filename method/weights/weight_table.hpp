// The named weights of a cycle.
#pragma once

#include <optional>
#include <string>
#include <vector>
#include "lfakit/method.hpp"

namespace lfakit::detail {

enum class WeightKind { tau, omega, alpha, beta, sigma, wall_omega, wall_alpha, wall_beta };

/// A standard weight name, which has a dedicated command-line flag.
struct WeightName {
  WeightKind kind = WeightKind::tau;
  int level = 0;

  /// "tau", "omega", "omega2", "wall_beta" or "wall-beta", ...
  static std::optional<WeightName> parse(const std::string& text);
  [[nodiscard]] std::string text() const;
  [[nodiscard]] bool is_of_walls() const { return kind >= WeightKind::wall_omega; }
  [[nodiscard]] bool is_alpha() const {
    return kind == WeightKind::alpha || kind == WeightKind::wall_alpha;
  }
};

/// "--omega0", or "--weight before" for a name without a flag.
std::string flag_of(const std::string& weight);

struct NamedWeight {
  std::string name;
  double value = 1;              ///< the default, if the weight is not given and follows none
  std::optional<int> follows{};  ///< an earlier weight whose value is the default instead
  bool is_free = false;          ///< if not, it is optimized and reported only on request
  bool is_positive = false;      ///< must be positive, because a relaxation divides by it
};

struct WeightTable {
  std::vector<NamedWeight> all{};
  bool are_the_users = false;  ///< the weights come from a user's Method, not from the shorthand
  bool sigma0_is_tau = false;

  [[nodiscard]] std::vector<std::string> names() const;
  [[nodiscard]] std::optional<int> find(const std::string& name) const;
  /// Expands "omega" to "omega0", and so on. The result may refer to a level that the cycle lacks.
  [[nodiscard]] std::optional<std::string> full_name(const std::string& text) const;
  /// Like `full_name`, but an unknown name throws an InputError attributed to `option`.
  [[nodiscard]] std::string require(const std::string& text, const std::string& option) const;
  [[nodiscard]] bool is_positive(const std::string& name) const;
  /// Checks the names and values, and returns the weights under their full names.
  [[nodiscard]] Weights canonical(const Weights& weights) const;

  /// The given value, if any, of each weight in `all`. Names that are not in `all` are ignored.
  using Given = std::vector<std::optional<double>>;
  [[nodiscard]] Given given(const Weights& weights) const;
  [[nodiscard]] std::vector<double> values(const Given& given) const;
  /// The value of the named weight, which must be in `all`.
  [[nodiscard]] double value(const std::string& name, const Weights& weights) const;
  /// The weight that supplies the value of all[index]: the first in its chain of `follows`,
  /// starting with itself, that is in `named`, or else the end of that chain.
  [[nodiscard]] const std::string& source(int index, const Weights& named) const;
};

}  // namespace lfakit::detail
