#include "tests/common/running.hpp"

#include <sstream>
#include "apps/program.hpp"
#include "support/text.hpp"
#include "tests/common/testing.hpp"

namespace lfakit::testing {

Outcome run(const std::string& line, const std::vector<std::string>& more) {
  auto words = detail::split(line, ' ');
  words.insert(words.end(), more.begin(), more.end());
  std::ostringstream out;
  std::ostringstream errors;
  const int status = app::run_program(words, out, errors);
  return {status, out.str(), errors.str()};
}

Json json_of(const std::string& line, const std::vector<std::string>& more) {
  auto words = more;
  words.emplace_back("--json");
  const Outcome outcome = run(line, words);
  INFO(line << ": " << outcome.errors);
  REQUIRE(outcome.status == 0);
  return Json::parse(outcome.out);
}

}  // namespace lfakit::testing
