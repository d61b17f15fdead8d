#include "apps/arguments.hpp"

#include <fmt/format.h>

#include <algorithm>
#define BOOST_NO_CXX98_FUNCTION_BASE  // or Boost before 1.81 needs what libc++ has removed
#include <boost/program_options/options_description.hpp>
#include <boost/program_options/parsers.hpp>
#include <cctype>
#include <cmath>

#include "apps/flags.hpp"
#include "lfakit/error.hpp"
#include "report/weights.hpp"
#include "support/text.hpp"

namespace lfakit::app {
namespace {

namespace po = boost::program_options;

/// With the weights that `words` name, since there is one for every level.
std::map<std::string, Flag> known_flags(const std::vector<std::string>& words) {
  std::map<std::string, Flag> known;
  const auto add = [&](const std::vector<Flag>& flags) {
    for (Flag flag : flags) {
      if (flag.name.ends_with('K')) flag.name.pop_back();
      known[flag.name] = flag;
    }
  };
  for (const FlagGroup& group : setup_flags()) add(group.flags);
  add(general_flags().flags);
  add(command_flags());
  for (const std::string& word : words) {
    const std::string name = word.starts_with("--") ? word.substr(2, word.find('=') - 2) : "";
    if (is_weight_flag(name)) known[name] = {name, "X", ""};
  }
  return known;
}

std::vector<po::option> tokenize(const std::vector<std::string>& words,
                                 const std::map<std::string, Flag>& known) {
  po::options_description description;
  for (const auto& [name, flag] : known) {
    if (flag.value.empty()) description.add_options()(name.c_str(), "");
    if (!flag.value.empty()) description.add_options()(name.c_str(), po::value<std::string>());
  }
  // No guessing of prefixes, and no short flags: "-1" is a value.
  using namespace po::command_line_style;
  try {
    return po::command_line_parser(words)
        .options(description)
        .style(allow_long | long_allow_adjacent | long_allow_next)
        .allow_unregistered()
        .run()
        .options;
  } catch (const po::error& error) {
    throw InputError(error.what());
  }
}

}  // namespace

Range range_of(const Value& value, std::optional<int> usual) {
  const std::string form = usual ? "NAME=LO:HI[:COUNT]" : "NAME=LO:HI:COUNT";
  const auto [name, rest] = value.named(form);
  const auto ends = rest.parts(usual ? 2 : 3, 3, form);
  return {name, ends[0].number(), ends[1].number(), ends.size() == 3 ? ends[2].integer() : *usual};
}

std::optional<Flag> flag_named(const std::string& name) {
  static const auto known = known_flags({});
  if (is_weight_flag(name)) return Flag{name, "X", ""};
  return known.contains(name) ? std::optional(known.at(name)) : std::nullopt;
}

Arguments Arguments::named(std::map<std::string, std::vector<std::string>> values) {
  Arguments arguments;
  arguments.values_ = std::move(values);
  return arguments;
}

Arguments::Arguments(const std::vector<std::string>& words) {
  const auto known = known_flags(words);
  std::string listing;  // the flag before, if more values may follow it
  for (const po::option& option : tokenize(words, known)) {
    const std::string& name = option.string_key;
    if (option.position_key >= 0 && !listing.empty() && !option.value.front().starts_with('-')) {
      values_[listing].push_back(option.value.front());
      continue;
    }
    if (option.unregistered || option.position_key >= 0) {
      const std::string& word = option.original_tokens.front();
      const auto guess = detail::closest(
          word.substr(std::min(word.find_first_not_of('-'), word.size())), detail::keys_of(known));
      throw InputError(fmt::format("{} '{}'{}; --help lists the flags",
                                   word.starts_with('-') ? "unknown flag" : "unexpected word", word,
                                   guess ? fmt::format(" (did you mean --{}?)", *guess) : ""));
    }
    const std::string value = option.value.empty() ? "" : option.value.front();
    if (value.starts_with("--") || (value.empty() && !known.at(name).value.empty())) {
      throw InputError(name, "needs a value: " + known.at(name).value);
    }
    listing = known.at(name).value.ends_with("...") ? name : "";
    auto& values = values_[name];
    if (!values.empty() && !known.at(name).repeats) {
      if (values.front() == value) continue;
      throw InputError(name,
                       fmt::format("is given twice, as '{}' and as '{}'", values.front(), value));
    }
    values.push_back(value);
  }
}

std::vector<std::string> Arguments::given() const {
  auto flags = detail::keys_of(values_);
  if (matrices) flags.emplace_back("matrix");
  if (rhs) flags.emplace_back("rhs");
  return flags;
}

std::optional<Value> Arguments::find(const std::string& flag) const {
  if (!has(flag)) return {};
  return Value(flag, values_.at(flag).front());
}

std::vector<Value> Arguments::all(const std::string& flag) const {
  std::vector<Value> result;
  if (!has(flag)) return result;
  for (const auto& text : values_.at(flag)) result.emplace_back(flag, text);
  return result;
}

Weights Arguments::weights() const {
  Weights weights;
  for (const auto& name : given()) {
    if (is_weight_flag(name)) weights[name] = find(name)->number();
  }
  for (const Value& weight : all("weight")) {
    const auto [name, value] = weight.named("NAME=VALUE");
    if (!weights.emplace(name, value.number()).second) weight.fail(name + " is given twice");
  }
  return weights;
}

}  // namespace lfakit::app
