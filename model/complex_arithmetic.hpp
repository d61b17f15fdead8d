// Arithmetic on complex numbers, which muparser does not have.
#pragma once

#include <complex>
#include <map>
#include <string>

namespace lfakit::detail {

/// For an expression whose syntax and names muparser has accepted. Throws InputError for an
/// operator or a function that has no complex form.
std::complex<double> complex_value(const std::string& expression,
                                   const std::map<std::string, std::complex<double>>& constants);

}  // namespace lfakit::detail
