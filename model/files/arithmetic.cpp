#include "model/files/arithmetic.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>
#include <utility>
#include "support/text.hpp"

namespace lfakit::detail {

/// A function of one argument ignores the second.
struct ParsedArithmetic::Operation {
  using Complex = std::complex<double>;
  static constexpr int any_count = -1;  ///< the operation is folded over its arguments

  double (*real)(double, double);
  Complex (*complex)(Complex, Complex) = nullptr;
  int arguments = 1;
  int precedence = 0;  ///< of an operator
};

namespace {

using Operation = ParsedArithmetic::Operation;
using Operations = std::map<std::string, Operation, std::less<>>;

template <class Generic>
Operation real_or_complex(Generic generic, int arguments = 1, int precedence = 0) {
  return {generic, generic, arguments, precedence};
}

/// Integer powers use repeated multiplication, so that i^2 is exactly real.
Operation::Complex complex_power(Operation::Complex base, Operation::Complex exponent) {
  const double count = std::abs(exponent);
  if (exponent.imag() != 0 || count != std::round(count) || count > 64)
    return std::pow(base, exponent);
  Operation::Complex result = 1;
  for (int k = 0; k < static_cast<int>(count); ++k) result *= base;
  return exponent.real() < 0 ? 1.0 / result : result;
}

constexpr int power_precedence = 6;  // binds tighter than a sign: -a^b^c is -(a^(b^c))

const Operations& binary_operators() {
  static const Operations table{
      {"||", {[](double a, double b) { return a != 0 || b != 0 ? 1.0 : 0.0; }, nullptr, 2, 1}},
      {"&&", {[](double a, double b) { return a != 0 && b != 0 ? 1.0 : 0.0; }, nullptr, 2, 2}},
      {"<", {[](double a, double b) { return a < b ? 1.0 : 0.0; }, nullptr, 2, 3}},
      {">", {[](double a, double b) { return a > b ? 1.0 : 0.0; }, nullptr, 2, 3}},
      {"+", real_or_complex([](auto a, auto b) { return a + b; }, 2, 4)},
      {"-", real_or_complex([](auto a, auto b) { return a - b; }, 2, 4)},
      {"*", real_or_complex([](auto a, auto b) { return a * b; }, 2, 5)},
      {"/", real_or_complex([](auto a, auto b) { return a / b; }, 2, 5)},
      {"%", {[](double a, double b) { return a - b * std::floor(a / b); }, nullptr, 2, 5}},
      {"^",
       {[](double a, double b) { return std::pow(a, b); }, complex_power, 2, power_precedence}}};
  return table;
}

const Operations& arithmetic_functions() {
  constexpr int any = Operation::any_count;
  static const Operations table{
      {"abs", real_or_complex([](auto x, auto) -> decltype(x) { return std::abs(x); })},
      {"sqrt", real_or_complex([](auto x, auto) { return std::sqrt(x); })},
      {"exp", real_or_complex([](auto x, auto) { return std::exp(x); })},
      {"ln", real_or_complex([](auto x, auto) { return std::log(x); })},
      {"log", real_or_complex([](auto x, auto) { return std::log(x); })},
      {"sin", real_or_complex([](auto x, auto) { return std::sin(x); })},
      {"cos", real_or_complex([](auto x, auto) { return std::cos(x); })},
      {"tan", real_or_complex([](auto x, auto) { return std::tan(x); })},
      {"sinh", real_or_complex([](auto x, auto) { return std::sinh(x); })},
      {"cosh", real_or_complex([](auto x, auto) { return std::cosh(x); })},
      {"tanh", real_or_complex([](auto x, auto) { return std::tanh(x); })},
      {"asin", {[](double x, double) { return std::asin(x); }}},
      {"acos", {[](double x, double) { return std::acos(x); }}},
      {"atan", {[](double x, double) { return std::atan(x); }}},
      {"asinh", {[](double x, double) { return std::asinh(x); }}},
      {"acosh", {[](double x, double) { return std::acosh(x); }}},
      {"atanh", {[](double x, double) { return std::atanh(x); }}},
      {"log2", {[](double x, double) { return std::log2(x); }}},
      {"log10", {[](double x, double) { return std::log10(x); }}},
      {"sign", {[](double x, double) { return x == 0 ? 0 : std::copysign(1.0, x); }}},
      {"rint", {[](double x, double) { return std::floor(x + 0.5); }}},
      {"floor", {[](double x, double) { return std::floor(x); }}},
      {"atan2", {[](double y, double x) { return std::atan2(y, x); }, nullptr, 2}},
      {"min", {[](double a, double b) { return std::min(a, b); }, nullptr, any}},
      {"max", {[](double a, double b) { return std::max(a, b); }, nullptr, any}},
      {"sum", real_or_complex([](auto a, auto b) { return a + b; }, any)},
      {"avg", real_or_complex([](auto a, auto b) { return a + b; }, any)}};
  return table;
}

bool is_decimal_digit(char letter) { return letter >= '0' && letter <= '9'; }

/// Every non-ASCII byte counts as a letter, so names may use UTF-8.
bool is_name_letter(char letter) {
  return is_decimal_digit(letter) || letter == '_' || (letter >= 'a' && letter <= 'z') ||
         (letter >= 'A' && letter <= 'Z') || static_cast<unsigned char>(letter) >= 0x80;
}

/// The length of the number at the start of the text, including its exponent.
std::size_t number_length(std::string_view text) {
  const auto end_of = [&](const char* letters, std::size_t from) {
    return std::min(text.find_first_not_of(letters, from), text.size());
  };
  const std::size_t mantissa = end_of("0123456789.", 0);
  if (mantissa + 1 >= text.size() || (text[mantissa] != 'e' && text[mantissa] != 'E'))
    return mantissa;
  return end_of("0123456789",
                mantissa + (text[mantissa + 1] == '-' || text[mantissa + 1] == '+' ? 2 : 1));
}

}  // namespace

/// A precedence-climbing parser that emits the program in postfix order.
class ParsedArithmetic::Parser {
 public:
  explicit Parser(ParsedArithmetic& result)
      : result_(result), plain_(plain_arithmetic(result.text_)), rest_(plain_) {}

  void parse() {
    next_token();
    choice();
    if (token_ == ",") result_.fail("a comma is not a decimal point; write 0.5");
    expect("");
  }

 private:
  using Kind = Instruction::Kind;

  /// Returns the current token and advances. The token is empty at the end of the text.
  std::string_view next_token() {
    while (!rest_.empty() && rest_.front() > 0 && rest_.front() <= ' ') rest_.remove_prefix(1);
    std::size_t length = rest_.starts_with("&&") || rest_.starts_with("||") ? 2 : 1;
    if (rest_.empty() || is_decimal_digit(rest_.front()) || rest_.front() == '.')
      length = number_length(rest_);
    else if (is_name_letter(rest_.front()))
      length = std::find_if_not(rest_.begin(), rest_.end(), is_name_letter) - rest_.begin();
    const std::string_view token = rest_.substr(0, length);
    rest_.remove_prefix(length);
    return std::exchange(token_, token);
  }

  bool accept(std::string_view token) {
    if (token_ != token) return false;
    next_token();
    return true;
  }

  void expect(std::string_view token) {
    if (accept(token)) return;
    if (token_.empty()) result_.fail(fmt::format("a '{}' is missing", token));
    unexpected();
  }

  [[noreturn]] void unexpected() const {
    if (token_.empty()) result_.fail("it ends where a number or a name should follow");
    const bool is_imaginary = token_ == "i" || token_ == "j";
    result_.fail(fmt::format("unexpected '{}'{}", token_,
                             is_imaginary ? "; write an imaginary number as 0.5*i" : ""));
  }

  void emit(Instruction instruction) { result_.program_.push_back(instruction); }
  void emit(const char* symbol) {
    emit({.kind = Kind::binary, .operation = &binary_operators().at(symbol)});
  }

  void choice() {
    operators_from(1);
    if (!accept("?")) return;
    choice();
    expect(":");
    choice();
    emit({Kind::choice});
  }

  void operators_from(int least_precedence) {
    for (operand();;) {
      const auto found = binary_operators().find(token_);
      if (found == binary_operators().end() || found->second.precedence < least_precedence) return;
      next_token();
      operators_from(std::min(found->second.precedence + 1, power_precedence));
      emit({.kind = Kind::binary, .operation = &found->second});
    }
  }

  void operand() {
    if (token_ == "-" || token_ == "+") {
      // -z is computed as 0 - z, since an imaginary part of -0 would select the other branch of
      // sqrt.
      const char* sign = next_token() == "-" ? "-" : "+";
      emit({Kind::number});
      operators_from(power_precedence);
      emit(sign);
    } else if (accept("(")) {
      choice();
      expect(")");
    } else if (token_.find_first_of("0123456789.") == 0) {
      const auto number = parse_number(token_);
      if (!number) result_.fail(fmt::format("'{}' is not a finite number", token_));
      next_token();
      emit({Kind::number, *number});
    } else if (!token_.empty() && is_name_letter(token_.front())) {
      const std::string name(next_token());
      accept("(") ? call(name) : variable(name);
    } else {
      unexpected();
    }
  }

  void variable(const std::string& name) {
    if (name == "pi") return emit({Kind::number, std::numbers::pi});
    if (!is_variable_name(name)) result_.fail(fmt::format("'{}' needs an argument", name));
    auto& names = result_.names_;
    const std::size_t index = std::find(names.begin(), names.end(), name) - names.begin();
    if (index == names.size()) names.push_back(name);
    emit({.kind = Kind::variable, .variable = index});
  }

  void call(const std::string& name) {
    const auto found = arithmetic_functions().find(name);
    if (found == arithmetic_functions().end())
      result_.fail(unknown_choice("function", name, keys_of(arithmetic_functions())));
    const Operation& function = found->second;
    int count = 1;
    for (choice(); accept(","); ++count) {
      choice();
      emit({.kind = Kind::binary, .operation = &function});
    }
    expect(")");
    if (function.arguments != Operation::any_count && function.arguments != count)
      result_.fail(fmt::format("{} takes {}, not {}", name,
                               function.arguments == 1 ? "one argument" : "two arguments", count));
    if (function.arguments == 1) emit({.kind = Kind::unary, .operation = &function});
    if (name != "avg") return;
    emit({Kind::number, static_cast<double>(count)});
    emit("/");
  }

  ParsedArithmetic& result_;
  std::string plain_;
  std::string_view rest_;
  std::string_view token_;
};

ParsedArithmetic::ParsedArithmetic(std::string text) : text_(std::move(text)) {
  constexpr std::size_t max_length = 2000;  // bounds the parser's recursion depth
  if (text_.size() > max_length)
    throw InputError(fmt::format("an expression may have at most {} characters", max_length));
  if (text_.find_first_of(std::string("=\0", 2)) != std::string::npos)
    fail("only arithmetic is allowed");
  Parser(*this).parse();
}

void ParsedArithmetic::fail(const std::string& cause) const {
  throw InputError(fmt::format("in \"{}\": {}", text_, cause));
}

bool ParsedArithmetic::is_variable_name(const std::string& word) {
  // Stored files may have a constant named `floor`.
  const bool is_reserved =
      word == "pi" || (word != "floor" && arithmetic_functions().contains(word));
  return !word.empty() && !is_decimal_digit(word.front()) && !is_reserved &&
         std::all_of(word.begin(), word.end(), is_name_letter);
}

template <class Number>
Number ParsedArithmetic::run(std::span<const Number> values) const {
  const auto real = [&](Number z) {
    if (std::imag(z) != 0)
      fail(
          "complex numbers take + - * / ^, sqrt, exp, ln, abs, the circular and hyperbolic "
          "functions, and brackets only");
    return std::real(z);
  };
  const auto apply = [&](const Operation& operation, Number a, Number b) -> Number {
    if constexpr (!std::is_same_v<Number, double>) {
      if (operation.complex != nullptr) return operation.complex(a, b);
    }
    return operation.real(real(a), real(b));
  };
  thread_local std::vector<Number> stack;
  const auto pop = [] {
    const Number top = stack.back();
    stack.pop_back();
    return top;
  };
  stack.clear();
  for (const Instruction& step : program_) {
    using Kind = Instruction::Kind;
    if (step.kind == Kind::number || step.kind == Kind::variable) {
      stack.push_back(step.kind == Kind::number ? step.number : values[step.variable]);
    } else if (step.kind == Kind::choice) {
      const Number otherwise = pop();
      const Number then = pop();
      stack.back() = real(stack.back()) != 0 ? then : otherwise;
    } else {
      const Number second = step.kind == Kind::binary ? pop() : Number();
      stack.back() = apply(*step.operation, stack.back(), second);
    }
  }
  return stack.back();
}

double ParsedArithmetic::operator()(std::span<const double> values) const { return run(values); }

std::complex<double> ParsedArithmetic::operator()(
    std::span<const std::complex<double>> values) const {
  return run(values);
}

}  // namespace lfakit::detail
