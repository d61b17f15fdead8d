#include "model/expression.hpp"

#include <fmt/core.h>
#include <muParser.h>

#include <cmath>
#include <numbers>

#include <algorithm>
#include "lfakit/error.hpp"
#include "support/text.hpp"

#include "model/complex_arithmetic.hpp"

namespace lfakit::detail {

Calculator::Calculator() : parser_(std::make_unique<mu::Parser>()) {
  std::string letters = parser_->ValidNameChars();
  for (int byte = 0x80; byte <= 0xff; ++byte) letters += static_cast<char>(byte);  // all of UTF-8
  parser_->DefineNameChars(letters.c_str());
  parser_->ClearConst();
  parser_->DefineConst("pi", std::numbers::pi);
}

Calculator::~Calculator() = default;

double* Calculator::define(const std::string& name, double value) {
  if (name == "i" && !complex_constants_.empty())
    throw InputError("an earlier constant takes `i` for the imaginary unit");
  try {
    if (name == "pi" || parser_->GetFunDef().contains(name)) throw mu::ParserError();
    parser_->DefineVar(name, &(constants_[name] = value));
    return &constants_[name];
  } catch (const mu::ParserError&) {
    throw InputError(
        fmt::format("'{}' cannot name a constant or a weight; use letters, digits and _, and not "
                    "pi or a function's name",
                    name));
  }
}

void Calculator::allow_whole_numbers() {
  parser_->DefineFun(
      "floor", +[](double x) { return std::floor(x); });
  parser_->DefineOprt(
      "%", +[](double a, double b) { return a - b * std::floor(a / b); }, mu::prMUL_DIV);
}

void Calculator::fail(const std::string& cause) const {
  throw InputError(fmt::format("in \"{}\": {}", expression_, cause));
}

std::vector<std::string> Calculator::compile(const std::string& expression) {
  constexpr std::size_t longest = 2000;
  if (expression.size() > longest) {
    throw InputError(fmt::format("an expression may have at most {} characters", longest));
  }
  expression_ = expression;
  // muparser would assign to a constant, read "1,5" as 5, and stop at a zero byte.
  if (expression.find_first_of(std::string("=\0", 2)) != std::string::npos) {
    fail("only arithmetic is allowed");
  }
  try {
    parser_->SetExpr(plain_arithmetic(expression));
    return keys_of(parser_->GetUsedVar());
  } catch (const mu::ParserError& error) {
    const bool is_imaginary = error.GetToken() == "i" || error.GetToken() == "j";
    fail(error.GetMsg() + (is_imaginary ? "; write an imaginary number as 0.5*i" : ""));
  }
}

double Calculator::run() {
  try {
    const double value = parser_->Eval();
    if (parser_->GetNumResults() != 1) fail("a comma is not a decimal point; write 0.5");
    return value;
  } catch (const mu::ParserError& error) {
    fail(error.GetMsg());
  }
}

bool Calculator::is_complex(const std::string& name) const {
  return complex_constants_.contains(name) || (name == "i" && !constants_.contains(name));
}

void Calculator::define_complex(const std::string& name, std::complex<double> value) {
  define(name, value.real());
  if (value.imag() != 0) complex_constants_[name] = value;
}

std::complex<double> Calculator::evaluate_complex(const std::string& expression) {
  const auto names = compile(expression);
  for (const std::string& name : names) {
    if (!constants_.contains(name) && !is_complex(name))
      fail(unknown_choice("constant", name, keys_of(constants_)) + "; define it under [constants]");
  }
  std::complex<double> value;
  if (std::none_of(names.begin(), names.end(),
                   [&](const std::string& name) { return is_complex(name); })) {
    value = run();
  } else {
    auto all = complex_constants_;
    all.insert(constants_.begin(), constants_.end());
    all.insert({{"i", {0, 1}}, {"pi", std::numbers::pi}});
    value = at_origin(fmt::format("in \"{}\"", expression),
                      [&] { return complex_value(plain_arithmetic(expression), all); });
  }
  if (!std::isfinite(std::abs(value))) fail("the value is not a finite number");
  return value;
}

double Calculator::evaluate(const std::string& expression) {
  const auto value = evaluate_complex(expression);
  if (value.imag() != 0)
    fail("the value is complex, as only the entries and the constants of a model may be");
  return value.real();
}

bool Calculator::used_constants() const { return !parser_->GetUsedVar().empty(); }

}  // namespace lfakit::detail
