// Whether a relaxation can work on an operator.
#pragma once

#include <string>
#include "method/schemes/relaxation.hpp"

namespace lfakit::detail {

/// For the operator with these terms. Throws InputError, with the relaxations that would do.
void require_fit(const ChosenRelaxation& relaxation, const ModelData& model,
                 const std::vector<Term>& terms);

/// A field whose zero diagonal the relaxation would divide by, alone or in a singular patch or
/// line.
std::optional<Field> field_at_fault(const ChosenRelaxation& relaxation, const GridUnknowns& on);

/// The same, for those relaxations only that divide by single entries.
std::optional<Field> zero_divisor(const ChosenRelaxation& relaxation, const GridUnknowns& on);

bool lacks_constraint(const ChosenRelaxation& relaxation, const Layout& layout);

std::optional<std::string> unmet_need(const ChosenRelaxation& relaxation, const Layout& cell);

}  // namespace lfakit::detail
