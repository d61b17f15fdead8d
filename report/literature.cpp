#include "report/literature.hpp"
#include "model/files/toml_value.hpp"

namespace lfakit::app {

const std::map<std::string, std::string>& literature_files() {
  static const std::map<std::string, std::string> files{
#include <literature_files.inc>
  };
  return files;
}

std::vector<LiteratureCase> literature_cases() {
  const std::string name = "catalogue.toml";
  std::vector<LiteratureCase> cases;
  for (const detail::TomlValue& own :
       detail::TomlValue::parse(literature_files().at(name), name).list("case")) {
    own.with_keys({"id", "source", "evidence", "command", "setup", "key", "published", "tolerance",
                   "sampled", "sampled_key", "note"});
    const auto text = [&](const char* key) { return own.find(key) ? own[key].text() : ""; };
    cases.push_back({text("id"), text("source"), text("evidence"), text("command"), text("setup"),
                     text("key"), own["published"].number(), own["tolerance"].number(),
                     text("sampled"), text(own.find("sampled_key") ? "sampled_key" : "key"),
                     text("note")});
  }
  return cases;
}

}  // namespace lfakit::app
