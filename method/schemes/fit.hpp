// Whether a relaxation can work on an operator.
#pragma once

#include <string>
#include "method/schemes/relaxation.hpp"

namespace lfakit::detail {

/// Checks the relaxation against the operator with these terms. If it does not fit, throws an
/// InputError that lists suitable relaxations.
void require_fit(const ChosenRelaxation& relaxation, const ModelData& model,
                 const std::vector<Term>& terms);

/// A field with a zero diagonal that makes the relaxation fail, either by a division by zero or by
/// a singular patch or line.
std::optional<Field> field_at_fault(const ChosenRelaxation& relaxation, const GridUnknowns& on);

/// Like `field_at_fault`, but checks only relaxations that divide by single diagonal entries.
std::optional<Field> zero_divisor(const ChosenRelaxation& relaxation, const GridUnknowns& on);

bool lacks_constraint(const ChosenRelaxation& relaxation, const Layout& layout);

std::optional<std::string> unmet_need(const ChosenRelaxation& relaxation, const Layout& cell);

}  // namespace lfakit::detail
