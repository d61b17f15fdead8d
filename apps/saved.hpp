// The part of every command's JSON that `--from` reads back: schema, model, cycle and parameters.
#pragma once

#include <map>
#include <optional>
#include <string>

#include "apps/arguments.hpp"
#include "report/json.hpp"

namespace lfakit::app {

inline constexpr int json_schema = 1;

struct SavedMatrices {
  std::string matrix{};  ///< the paths; empty if they came from no file
  std::vector<std::string> prolongations{};
  std::string fields{};
  std::vector<std::string> field_names{}, constraints{};
  double diagonal_ratio = 1;
  std::optional<int> diagonal_sign{};
  bool is_complex = false;
};

struct Saved {
  std::map<std::string, Value> settings{};  ///< of the model and the cycle, by flag
  std::map<std::string, double> constants{};
  std::optional<std::string> model_source{};  ///< the text of a model file
  std::optional<std::string> method_source{};
  std::vector<Value> boundary{};  ///< each SIDE=KIND
  Weights weights{};
  std::optional<int> grid{};
  bool walls = false;
  std::optional<SavedMatrices> matrices{};
};

/// Puts the file's text among `documents`, for a second `read_saved`: a pipe can be read only once.
void keep_saved(const std::string& path, std::map<std::string, std::string>& documents);

/// From the file, unless `documents` has its text.
Saved read_saved(const std::string& path, const std::map<std::string, std::string>& documents);

}  // namespace lfakit::app
