#include "apps/saved.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include <filesystem>
#include "apps/flags.hpp"
#include "lfakit/error.hpp"
#include "support/files.hpp"
#include "support/text.hpp"

namespace lfakit::app {
namespace {

[[noreturn]] void reject(const std::string& path, const std::string& cause) {
  throw InputError("from", fmt::format("{}: {}", path, cause));
}

/// Not the path alone: the saved model may have come through a pipe of the same name.
std::string key_of_kept(const std::string& path) { return "--from " + path; }

std::string saved_bytes(const std::string& path,
                        const std::map<std::string, std::string>& documents) {
  constexpr std::size_t most_bytes = std::size_t{128} << 20U;
  for (const std::string& key : {path, key_of_kept(path)}) {
    if (documents.contains(key)) return documents.at(key);
  }
  try {
    return detail::read_file(path, most_bytes);
  } catch (const InputError& error) {
    throw InputError("from", error.what());
  }
}

Json parse_strictly(const std::string& path, const std::map<std::string, std::string>& documents) {
  constexpr int deepest = 32;
  std::vector<std::set<std::string>> keys;
  const auto watch = [&](int depth, Json::parse_event_t event, const Json& value) {
    if (depth > deepest) reject(path, "the JSON is nested too deeply");
    if (event == Json::parse_event_t::object_start) keys.emplace_back();
    if (event == Json::parse_event_t::object_end) keys.pop_back();
    if (event == Json::parse_event_t::key && !keys.back().insert(value.get<std::string>()).second) {
      reject(path, fmt::format("the key {} is there twice", value.dump()));
    }
    return true;
  };
  try {
    return Json::parse(detail::decode_text(saved_bytes(path, documents), path), watch, true, true);
  } catch (const Json::exception& error) {
    const std::string message = error.what();
    reject(path, fmt::format("not valid JSON: {}; save a command's output with --json",
                             message.substr(message.find(' ') + 1)));
  } catch (const InputError& error) {
    if (!error.option().empty()) throw;
    throw InputError("from", error.what());
  }
}

/// As it would be typed.
Value as_value(const std::string& flag, const Json& value, const std::string& path) {
  const auto text = [](const Json& item) {
    return item.is_string() ? item.get<std::string>() : item.dump();
  };
  if (!value.is_array()) return {flag, text(value), path};
  auto items = detail::names_of(value, text);
  // One number for all axes still holds if --dim changes.
  if ((flag == "coarsening" || flag == "block") && std::set(items.begin(), items.end()).size() == 1)
    items.resize(1);
  return {flag, detail::join(items, ","), path};
}

const Json& object_at(const Json& parent, const std::string& key, const std::string& path) {
  static const Json empty = Json::object();
  if (!parent.contains(key) || parent[key].is_null()) return empty;
  if (!parent[key].is_object()) reject(path, fmt::format("'{}' must be an object", key));
  return parent[key];
}

std::map<std::string, double> numbers_at(const Json& parent, const std::string& key,
                                         const std::string& path) {
  std::map<std::string, double> numbers;
  for (const auto& [name, value] : object_at(parent, key, path).items()) {
    numbers[name] = as_value(name, value, path).number();
  }
  return numbers;
}

void read_model(Saved& saved, const Json& model, const std::string& path) {
  const std::map<std::string, std::string> flags{
      {"name", "model"}, {"dim", "dim"}, {"degree", "degree"}, {"stretch", "stretch"}, {"n", "n"}};
  for (const auto& [key, value] : model.items()) {
    if (value.is_null() || key == "constants" || key == "boundary") continue;
    if (key == "source") {
      saved.model_source = as_value(key, value, path).text();
    } else if (flags.contains(key)) {
      saved.settings.emplace(flags.at(key), as_value(flags.at(key), value, path));
    } else {
      reject(path, "model: " + detail::unknown_choice("key", key,
                                                      {"name", "dim", "degree", "constants",
                                                       "stretch", "n", "boundary", "source"}));
    }
  }
  if (!model.empty() && !saved.settings.contains("model")) reject(path, "the model has no name");
  saved.constants = numbers_at(model, "constants", path);
  for (const auto& [side, kind] : object_at(model, "boundary", path).items())
    saved.boundary.emplace_back("boundary", side + "=" + as_value(side, kind, path).text(), path);
}

SavedMatrices read_matrices(const Json& json, const std::string& path) {
  const auto text = [&](const char* key) {
    return json.at(key).is_null() ? "" : json.at(key).get<std::string>();
  };
  // The working folder is not saved: it is this one, or else most likely that of the JSON.
  const auto found = [&](const std::string& file) {
    std::error_code ignored;
    const auto beside = std::filesystem::path(path).parent_path() / file;
    return !file.empty() && !std::filesystem::exists(file, ignored) &&
                   std::filesystem::exists(beside, ignored)
               ? beside.string()
               : file;
  };
  const auto texts = [&](const char* key) { return json.at(key).get<std::vector<std::string>>(); };
  try {
    std::optional<int> sign;
    if (json.contains("diagonal_sign")) sign = json.at("diagonal_sign").get<int>();
    return {found(text("matrix")),
            detail::names_of(texts("prolongation"), found),
            found(text("fields")),
            texts("field_names"),
            texts("constraints"),
            json.at("diagonal_ratio").get<double>(),
            sign,
            json.value("complex", false)};
  } catch (const Json::exception& error) {
    const std::string message = error.what();
    reject(path, "matrices:" + message.substr(message.find(' ')));
  }
}

void read_cycle(Saved& saved, const Json& cycle, const std::string& path) {
  auto keys = detail::names_of(cycle_flag_names(), [](const std::string& flag) {
    return detail::replace_all(flag, "-", "_");
  });
  keys.emplace_back("method_source");
  for (const auto& [key, value] : cycle.items()) {
    if (std::count(keys.begin(), keys.end(), key) == 0)
      reject(path, "cycle: " + detail::unknown_choice("key", key, keys));
    const std::string flag = detail::replace_all(key, "_", "-");
    if (value.is_null()) continue;
    if (key == "method_source") {
      saved.method_source = as_value(key, value, path).text();
    } else {
      saved.settings.emplace(flag, as_value(flag, value, path));
    }
  }
  if (saved.method_source && !saved.settings.contains("method"))
    reject(path, "the method has no name");
}

}  // namespace

void keep_saved(const std::string& path, std::map<std::string, std::string>& documents) {
  documents.emplace(key_of_kept(path), saved_bytes(path, documents));
}

Saved read_saved(const std::string& path, const std::map<std::string, std::string>& documents) {
  const Json json = parse_strictly(path, documents);
  if (!json.is_object())
    reject(path, "expected the one JSON object that a command prints with --json");
  if (json.contains("schema") &&
      as_value("schema", json["schema"], path).integer() != json_schema) {
    reject(path, fmt::format("it has schema {}, and this lfakit reads schema {}",
                             json["schema"].dump(), json_schema));
  }
  // A misspelt key must not leave defaults in its place.
  for (const char* key : {"model", "cycle", "parameters"}) {
    if (!json.contains(key))
      reject(path,
             fmt::format("the key '{}' is missing; save a command's output with --json", key));
  }
  Saved saved;
  if (json.contains("grid") && json["grid"].is_number_integer())
    saved.grid = json["grid"].get<int>();
  if (json.contains("restart") && !json["restart"].is_null())
    saved.settings.emplace("restart", as_value("restart", json["restart"], path));
  saved.walls = json.contains("walls") && json["walls"] == true;
  read_model(saved, object_at(json, "model", path), path);
  read_cycle(saved, object_at(json, "cycle", path), path);
  saved.weights = numbers_at(json, "parameters", path);
  if (const Json& matrices = object_at(json, "matrices", path); !matrices.empty())
    saved.matrices = read_matrices(matrices, path);
  if (saved.settings.empty() && saved.weights.empty())
    reject(path, "it holds no model, cycle or weights");
  return saved;
}

}  // namespace lfakit::app
