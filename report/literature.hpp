// The catalogue of published results in examples/literature, which describes its keys.
#pragma once

#include <map>
#include <string>
#include <vector>

namespace lfakit::app {

struct LiteratureCase {
  std::string id, source, evidence;
  std::string command, setup, key;
  double published, tolerance;
  std::string sampled, sampled_key, note;
};

/// The texts, by their paths within that folder.
const std::map<std::string, std::string>& literature_files();
std::vector<LiteratureCase> literature_cases();

}  // namespace lfakit::app
