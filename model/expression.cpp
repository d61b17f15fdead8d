#include "model/expression.hpp"

#include <fmt/core.h>
#include <muParser.h>

#include <cmath>
#include <numbers>

#include "lfakit/error.hpp"
#include "support/text.hpp"

namespace lfakit::detail {

std::string plain_arithmetic(std::string text) {
  for (const auto& [from, to] : {std::pair{"\u2212", "-"},
                                 {"\u2013", "-"},
                                 {"\u2010", "-"},
                                 {"\u2011", "-"},
                                 {"\u00d7", "*"},
                                 {"\u00b7", "*"},
                                 {"\u00a0", " "},
                                 {"\u2009", " "},
                                 {"\u202f", " "}}) {
    text = replace_all(std::move(text), from, to);
  }
  return text;
}

Calculator::Calculator() : parser_(std::make_unique<mu::Parser>()) {
  std::string letters = parser_->ValidNameChars();
  for (int byte = 0x80; byte <= 0xff; ++byte) letters += static_cast<char>(byte);  // all of UTF-8
  parser_->DefineNameChars(letters.c_str());
  parser_->ClearConst();
  parser_->DefineConst("pi", std::numbers::pi);
}

Calculator::~Calculator() = default;

void Calculator::define(const std::string& name, double value) {
  try {
    if (name == "pi" || parser_->GetFunDef().contains(name)) throw mu::ParserError();
    parser_->DefineVar(name, &(constants_[name] = value));
  } catch (const mu::ParserError&) {
    throw InputError(fmt::format(
        "'{}' cannot name a constant; use letters, digits and _, and not pi or a function's name",
        name));
  }
}

double Calculator::evaluate(const std::string& expression) {
  constexpr std::size_t longest = 2000;
  if (expression.size() > longest) {
    throw InputError(fmt::format("an expression may have at most {} characters", longest));
  }
  const auto fail = [&](const std::string& cause) {
    return InputError(fmt::format("in \"{}\": {}", expression, cause));
  };
  // muparser would assign to a constant, read "1,5" as 5, and stop at a zero byte.
  if (expression.find_first_of(std::string("=\0", 2)) != std::string::npos) {
    throw fail("only arithmetic is allowed");
  }
  try {
    parser_->SetExpr(plain_arithmetic(expression));
    for (const auto& [name, address] : parser_->GetUsedVar()) {
      if (!constants_.contains(name)) {
        throw fail(unknown_choice("constant", name, keys_of(constants_)) +
                   "; define it under [constants]");
      }
    }
    const double value = parser_->Eval();
    if (parser_->GetNumResults() != 1) throw fail("a comma is not a decimal point; write 0.5");
    if (!std::isfinite(value)) throw fail("the value is not a finite number");
    return value;
  } catch (const mu::ParserError& error) {
    throw fail(error.GetMsg());
  }
}

bool Calculator::used_constants() const { return !parser_->GetUsedVar().empty(); }

}  // namespace lfakit::detail
