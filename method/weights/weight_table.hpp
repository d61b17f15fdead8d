// The named weights of a cycle.
#pragma once

#include <optional>
#include <string>
#include <vector>
#include "lfakit/method.hpp"

namespace lfakit::detail {

enum class WeightKind { tau, omega, alpha, beta, sigma, wall_omega, wall_alpha, wall_beta };

/// One of the names that have a flag of their own.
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
  double value = 1;              ///< unless it is given,
  std::optional<int> follows{};  ///< or takes that of this earlier weight
  bool is_free = false;          ///< else it is searched and reported only on request
  bool is_positive = false;      ///< something divides by it
};

struct WeightTable {
  std::vector<NamedWeight> all{};
  bool are_the_users = false;  ///< the names and values of a method, not those of the shorthand
  bool sigma0_is_tau = false;

  [[nodiscard]] std::vector<std::string> names() const;
  [[nodiscard]] std::optional<int> find(const std::string& name) const;
  /// With "omega" as "omega0" and so on. It may be that of a level which the cycle does not have.
  [[nodiscard]] std::optional<std::string> full_name(const std::string& text) const;
  /// The same, or an InputError that blames `option`.
  [[nodiscard]] std::string require(const std::string& text, const std::string& option) const;
  [[nodiscard]] bool is_positive(const std::string& name) const;
  /// With full names, after checking names and values.
  [[nodiscard]] Weights canonical(const Weights& weights) const;

  /// One for each of `all`. Names that it lacks are passed over.
  using Given = std::vector<std::optional<double>>;
  [[nodiscard]] Given given(const Weights& weights) const;
  [[nodiscard]] std::vector<double> values(const Given& given) const;
  /// Of one of `all`.
  [[nodiscard]] double value(const std::string& name, const Weights& weights) const;
  /// The first of `named` that this weight is or follows; failing that, the last that it follows.
  [[nodiscard]] const std::string& source(int index, const Weights& named) const;
};

}  // namespace lfakit::detail
