// A local minimum of the largest of several smooth functions.
#pragma once

#include <functional>
#include <vector>

#include "support/local_solvers.hpp"

namespace lfakit::detail {

/// The value of one of several smooth functions, and its gradient.
struct Branch {
  double value;
  Point gradient;
};

/// Within a family the branches may trade places from one point to the next, as eigenvalues do. The
/// number of branches in each family must not change.
using BranchFamilies = std::function<std::vector<std::vector<Branch>>(const Point&)>;

/// min_x max_k f_k(x). Ends when the quadratic model predicts a decrease of less than `tolerance`.
Candidate minimize_largest(const BranchFamilies& families, const Box& box, const Point& start,
                           double tolerance, int most_evaluations);

}  // namespace lfakit::detail
