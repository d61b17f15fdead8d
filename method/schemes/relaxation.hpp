// What a relaxation declares, in its file under relaxations/. Flags, help, JSON, method files and
// Python all derive from that.
#pragma once

#include <algorithm>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>
#include "method/schemes/scheme.hpp"
#include "model/files/model_file.hpp"
#include "support/value.hpp"

namespace lfakit::detail {

/// A flag or a key, with its value.
struct Setting {
  using Value = std::variant<int, std::string, std::vector<int>, std::vector<double>>;
  std::string flag;
  Value value;

  /// As it is typed.
  [[nodiscard]] std::string text() const;
};
using Settings = std::vector<Setting>;

template <class Type>
const Type& setting(const Settings& settings, std::string_view flag) {
  const auto named = [&](const Setting& each) { return each.flag == flag; };
  return std::get<Type>(std::find_if(settings.begin(), settings.end(), named)->value);
}

struct Option {
  std::string name;
  std::string form;  ///< what stands for the value in the help
  std::string help;
  std::string fallback;
  /// Checks the text, and completes it for this model.
  Setting::Value (*read)(const Value& value, const ModelData& model);
  /// It names another relaxation, whose options then count too. Left empty, it is no setting.
  bool names_relaxation = false;
};

/// What is known of a relaxation before it is built.
struct Needs {
  Index3 period = ones;  ///< in cells
  bool alpha = false;    ///< whether it has these weights, beside omega
  bool beta = false;
  bool stored_rows = false;  ///< on a mesh, for the estimate of memory
  bool factorization = false;
};

/// A scheme on R K T, whose unknowns are those of `layout`.
struct Transformed {
  Layout layout;
  Transfers transfers;
  Scheme scheme;
};

struct RelaxationKind {
  /// Whether it can do without the diagonal of a constraint, or even needs there to be one.
  enum class Constraints { like_any_field, handled, needed };

  std::string name;
  std::string alias{};
  std::vector<Option> options{};
  bool divides_by_diagonal = false;
  Constraints constraints = Constraints::like_any_field;
  bool needs_grid = false;  ///< else it also runs on sparse matrices
  Needs (*needs)(const Settings&, int dimension) = [](const Settings&, int) { return Needs{}; };
  Scheme (*scheme)(const Settings&, const Relaxed&) = nullptr;
  /// On a grid this replaces `scheme`, for a relaxation that works on an enlarged or transformed
  /// system.
  Transformed (*transformed)(const Settings&, const Relaxed&) = nullptr;
  /// What it needs of the fields of one cell, if they do not have it.
  std::optional<std::string> (*unmet_need)(const Layout&) = nullptr;
};

const std::vector<RelaxationKind>& relaxation_kinds();

/// By its name or its alias.
const RelaxationKind& relaxation_kind(const std::string& name);

/// Those of a kind, and of any other that `given` names for it.
std::vector<Option> options_with(const RelaxationKind& kind,
                                 const std::map<std::string, std::string>& given);

/// A relaxation with all its options read.
struct ChosenRelaxation {
  ChosenRelaxation(const Relax& relax, const ModelData& model);

  /// With its full name, and every option.
  [[nodiscard]] Relax complete() const;
  [[nodiscard]] Scheme scheme(const Relaxed& relaxed) const {
    return kind->scheme(settings, relaxed);
  }

  const RelaxationKind* kind;
  Settings settings;
  Needs needs;
};

// In the order of the enumerators.
inline const std::vector<std::string> shape_names{"V", "W", "F"};
inline const std::vector<std::string> direction_names{"forward", "backward", "symmetric"};
inline const std::vector<std::string> chebyshev_kind_names{"first", "fourth"};
inline const std::vector<std::string> axis_names{"x", "y", "z"};

inline const std::string& name_of(Shape shape) { return shape_names[static_cast<int>(shape)]; }

inline Setting::Value count_or_exact(int count) {
  return count == exact ? Setting::Value("exact") : count;
}

}  // namespace lfakit::detail
