// The program, run within the tests.
#pragma once

#include <string>
#include <vector>
#include "report/json.hpp"

namespace lfakit::testing {

using app::Json;

struct Outcome {
  int status;
  std::string out, errors;
};

/// `more` are whole words, which may hold spaces.
Outcome run(const std::string& line, const std::vector<std::string>& more = {});

/// Of a run that must succeed.
Json json_of(const std::string& line, const std::vector<std::string>& more = {});

}  // namespace lfakit::testing
