// The relaxations that others are variants of.
#pragma once

#include "method/relaxation.hpp"

namespace lfakit::detail {

RelaxationKind vanka_kind();
RelaxationKind braess_sarazin_kind();

}  // namespace lfakit::detail
