// All of lfakit.
#pragma once

#include "lfakit/analysis.hpp"
#include "lfakit/cycle.hpp"
#include "lfakit/error.hpp"
#include "lfakit/import.hpp"
#include "lfakit/matrix.hpp"
#include "lfakit/method.hpp"
#include "lfakit/model.hpp"
#include "lfakit/optimize.hpp"
#include "lfakit/relaxation.hpp"
#include "lfakit/runtime.hpp"
#include "lfakit/solver.hpp"
#include "lfakit/supremum.hpp"
#include "lfakit/symbols.hpp"
#include "lfakit/validate.hpp"
#include "lfakit/walls.hpp"
