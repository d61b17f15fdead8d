// What a relaxation declares in its file under relaxations/. Flags, help, JSON, method files and
// Python are all derived from this declaration.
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

  /// The value as a user would type it.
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
  std::string form;  ///< the placeholder for the value in the help text
  std::string help;
  std::string fallback;
  /// Parses and checks the value, and fills in defaults that depend on the model.
  Setting::Value (*read)(const Value& value, const ModelData& model);
  /// The value names another relaxation, whose options are then accepted too. An empty value
  /// produces no Setting.
  bool names_relaxation = false;
};

/// What is known of a relaxation before it is built.
struct Needs {
  Index3 period = ones;  ///< in cells
  bool alpha = false;    ///< whether it uses alpha, and likewise beta, besides omega
  bool beta = false;
  bool stored_rows = false;  ///< whether it stores rows on a mesh; for the memory estimate
  bool factorization = false;
};

/// A scheme on R K T, whose unknowns are those of `layout`.
struct Transformed {
  Layout layout;
  Transfers transfers;
  Scheme scheme;
};

struct RelaxationKind {
  /// How the relaxation treats constraint fields: like any other field, as fields whose diagonal
  /// may be zero (`handled`), or as fields that the model must have (`needed`).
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
  /// Describes a requirement that the fields of one cell fail to meet, if there is one.
  std::optional<std::string> (*unmet_need)(const Layout&) = nullptr;
};

const std::vector<RelaxationKind>& relaxation_kinds();

/// Looks a relaxation up by its name or its alias.
const RelaxationKind& relaxation_kind(const std::string& name);

/// The options of a relaxation, plus the options of any inner relaxation that `given` names.
std::vector<Option> options_with(const RelaxationKind& kind,
                                 const std::map<std::string, std::string>& given);

/// A relaxation with all its options read.
struct ChosenRelaxation {
  ChosenRelaxation(const Relax& relax, const ModelData& model);

  /// The relaxation with its full name and a value for every option.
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
