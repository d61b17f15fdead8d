// Names and numbers as a figure shows them. Plain Unicode, so that they stay text.
#pragma once

#include <string>

namespace lfakit::app {

/// "ω₀" for "omega0", and "wall ω" for "wall_omega". Any other name stays as it is.
std::string typeset(const std::string& name);

/// "−0.25", "10⁻⁴" or "2.5×10⁻⁴", to at most so many digits.
std::string typeset(double value, int digits = 4);

/// With the digits of `factor_text`.
std::string typeset_factor(double factor);

/// "10⁻²"
std::string power_of_ten(int exponent);

}  // namespace lfakit::app
