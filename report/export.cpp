#include "report/export.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <complex>
#include <limits>
#include "lfakit/error.hpp"
#include "method/shorthand.hpp"
#include "method/weights/weights.hpp"
#include "report/export_levels.hpp"
#include "report/matrices.hpp"
#include "support/lists.hpp"
#include "support/text.hpp"

namespace lfakit::app {
namespace {

using namespace detail;

/// All the sweeps on one side of a coarse correction.
struct Smoothing {
  std::string relax{};
  std::string direction{};
  int order = 0;
  std::vector<double> spectrum{};
  double omega = 1;
  int sweeps = 0;

  friend bool operator==(const Smoothing&, const Smoothing&) = default;
};

/// The factor by which a Chebyshev sweep multiplies an error, in modulus. The eigenvalue is in
/// units of the largest.
double chebyshev_damping(const Smoothing& sweep, double eigenvalue) {
  const auto unscaled = [&](double x) {
    const double low = sweep.spectrum[0];
    const double high = sweep.spectrum[1];
    const std::complex<double> mapped = (high + low - 2 * x) / (high - low);
    return std::abs(std::cosh(1.0 * sweep.order * std::acosh(mapped)));
  };
  return unscaled(eigenvalue) / unscaled(0);
}

class Exporter {
 public:
  Exporter(const Model& model, const Cycle& cycle, const Weights& weights,
           const ExportedProblem& problem, const char* package)
      : plan(plan_hierarchy(model, cycle)),
        model_(model),
        weights_(resolve_weights(plan, weights)),
        package_(package) {
    if (plan.defect_correction) refuse("the correction by a low-order companion on level 0");
    if (model.is_complex())
      throw InputError("model", "is complex, and only settings for real ones are exported");
    if (plan.size() < 2) refuse("a method without a coarse level");
    const Recipe recipe = expand(model, cycle);
    for (int level = 0; level + 1 < plan.size(); ++level) {
      const LevelRule rule = recipe.rule(level);
      if (weights_.levels[level].scale != 1)
        refuse(fmt::format("the scale {} of the correction on level {}",
                           weights_.levels[level].scale, level));
      if (rule.visits) refuse(fmt::format("the `visits` of level {}", level));
      if (!rule.prolongation.empty() || !rule.restriction.empty())
        refuse(fmt::format("the method's own transfers on level {}", level));
    }
    pre = smoothings(true);
    post = smoothings(false);
    // A plan has no transfers. On matrices they are P and P^T, whatever the model has.
    if (has_stencil(model) && !(problem.is_on_matrices && is_all_galerkin(plan)))
      plan = make_hierarchy(model, cycle, mesh_size(problem.cells));
  }

  static std::string place(std::size_t level, bool is_pre) {
    return fmt::format("{} the correction on level {}", is_pre ? "before" : "after", level);
  }

  [[noreturn]] void refuse(const std::string& what) const {
    throw InputError("to", fmt::format("{} has no equal of {}", package_, what));
  }

  void require(const std::string& action) {
    if (!contains(requirements_, action)) requirements_.push_back(action);
  }

  /// Puts the heading and the requirements above the text, as comments.
  [[nodiscard]] Export finish(Listing settings, const std::string& heading,
                              const std::string& restriction_setter) const {
    auto requirements = level_requirements(plan, restriction_setter);
    append(requirements, requirements_);
    std::string comments = "# " + heading + "\n";
    for (const std::string& action : requirements) comments += "# Note: " + action + ".\n";
    settings.text.insert(0, comments);
    return {std::move(settings), std::move(requirements)};
  }

  Hierarchy plan;
  /// For each level, less the last ones as far as they repeat.
  std::vector<Smoothing> pre, post;

 private:
  std::vector<Smoothing> smoothings(bool is_pre) {
    std::vector<Smoothing> all(plan.size() - 1);
    for (int level = 0; level + 1 < plan.size(); ++level) all[level] = smoothing(level, is_pre);
    while (all.size() > 1 && all.back() == all[all.size() - 2]) all.pop_back();
    return all;
  }

  void check_interval(const Smoothing& sweep) {
    require_range("order", sweep.order, 1, 50);
    if (!(sweep.spectrum[0] >= 0 && sweep.spectrum[0] < sweep.spectrum[1]))
      throw InputError("spectrum", "needs 0 <= LO < HI");
    constexpr double shortfall = 0.005;  // of either package's estimate, on a Laplacian
    if (chebyshev_damping(sweep, 1 + shortfall) > 1)
      require(fmt::format(
          "{} estimates the largest eigenvalue from below, and this polynomial amplifies errors "
          "just above the estimate: raise the upper end of --spectrum, as to 1.1",
          package_));
  }

  Smoothing smoothing(int index, bool is_pre) {
    const Level& level = plan.levels[index];
    Smoothing all;
    for (const int sweep : is_pre ? level.pre : level.post) {
      const Step& step = level.relaxers[level.steps[sweep].relaxer].step;
      Smoothing own{.omega = weights_.levels[index].steps[sweep].omega, .sweeps = all.sweeps};
      if (own.omega == 0) continue;
      const ChosenRelaxation chosen(step.relax, model_.data());
      own.relax = chosen.kind->name;
      const std::string name =
          fmt::format("the step '{}' {}{}", step.multiply.empty() ? own.relax : step.multiply,
                      place(index, is_pre), step.origin.empty() ? "" : " (" + step.origin + ")");
      for (const auto& [key, is_given] : {std::pair{"polynomial", !step.polynomial.empty()},
                                          {"multiply", !step.multiply.empty()},
                                          {"fields", !step.fields.empty()},
                                          {"through", !step.through.empty()},
                                          {"colour", !step.colour.empty()},
                                          {"wall_width", step.wall_width.has_value()}}) {
        if (is_given) refuse(fmt::format("{}, with its `{}`", name, key));
      }
      if (own.relax == "gauss-seidel") {
        own.direction = setting<std::string>(chosen.settings, "direction");
      } else if (own.relax == "chebyshev") {
        own.order = setting<int>(chosen.settings, "order");
        own.spectrum = setting<std::vector<double>>(chosen.settings, "spectrum");
        if (setting<std::string>(chosen.settings, "kind") != "first")
          refuse(name + ", which is of the fourth kind");
        check_interval(own);
      } else if (own.relax != "jacobi") {
        refuse(name + "; jacobi, gauss-seidel and chebyshev can be exported");
      }
      if (all.sweeps > 0 && own != all) refuse(name + ", which differs from the step before it");
      all = own;
      ++all.sweeps;
    }
    return all;
  }

  const Model& model_;
  CycleWeights weights_;
  const char* package_;
  std::vector<std::string> requirements_;
};

using PetscOptions = std::vector<std::pair<std::string, std::string>>;

/// A Krylov method that does so many steps, and takes no norms.
PetscOptions petsc_smoother(const Smoothing& own) {
  const auto number = [](double x) { return fmt::format("{}", x); };
  PetscOptions options{{"ksp_type", "richardson"}, {"ksp_max_it", number(own.sweeps)}};
  if (own.relax == "gauss-seidel") {
    append(options, {{"pc_type", "sor"},
                     {"pc_sor_omega", number(own.omega)},
                     {"pc_sor_local_" + own.direction, "true"}});
    return options;
  }
  options.emplace_back("ksp_richardson_scale", number(own.omega));
  if (own.relax != "chebyshev") {
    options.emplace_back("pc_type", "jacobi");
    return options;
  }
  PetscOptions polynomial{
      {"ksp_type", "chebyshev"},
      {"ksp_max_it", number(own.order)},
      {"ksp_chebyshev_esteig", fmt::format("0,{},0,{}", own.spectrum[0], own.spectrum[1])},
      {"esteig_ksp_max_it", "30"},
      {"pc_type", "jacobi"}};
  if (own.sweeps == 1 && own.omega == 1) return polynomial;
  options.emplace_back("pc_type", "ksp");
  append(polynomial, {{"ksp_norm_type", "none"}, {"ksp_convergence_test", "skip"}});
  for (const auto& [name, value] : polynomial) options.emplace_back("ksp_" + name, value);
  return options;
}

/// PyAMG's polynomial is in K, not in D^-1 K, and is summed from its monomial coefficients.
Json pyamg_chebyshev(Exporter& exporter, const Smoothing& sweep, const std::string& name,
                     const ExportedProblem& problem) {
  if (sweep.omega != 1) exporter.refuse(name + ": its polynomial has no omega; fix --omega 1");
  if (problem.diagonal_ratio > 1.02 || problem.diagonal_sign == 0)
    exporter.refuse(fmt::format(
        "{}: its polynomial does not divide by the diagonal, which here varies {}", name,
        problem.diagonal_sign == 0 ? "in sign"
                                   : fmt::format("by a factor of {:.3g}", problem.diagonal_ratio)));
  // The coefficients alternate in sign, so the value at -1 is the sum of their moduli.
  const double rounding = chebyshev_damping(sweep, -1) * std::numeric_limits<double>::epsilon();
  if (rounding > 1e-3)
    exporter.refuse(fmt::format(
        "{}: its polynomial of order {} is lost in rounding; use more sweeps of a lower --order",
        name, sweep.order));
  if (problem.diagonal_sign != 1)
    exporter.require(fmt::format(
        "PyAMG's polynomial diverges on a matrix with a negative diagonal{}: for such a matrix, "
        "build the hierarchy from -A and solve with -b",
        problem.diagonal_sign ? ", as this one has" : ""));
  if (exporter.plan.size() > 2)
    exporter.require(
        "PyAMG's polynomial is ours only on levels whose diagonal is constant, and that of the "
        "coarse ones was not checked");
  constexpr double nearly_zero = 1e-12;  // PyAMG takes only a positive lower bound
  return Json::array({"chebyshev",
                      {{"degree", sweep.order},
                       {"lower_bound", std::max(sweep.spectrum[0], nearly_zero)},
                       {"upper_bound", sweep.spectrum[1]},
                       {"iterations", sweep.sweeps}}});
}

Json pyamg_smoother(Exporter& exporter, const Smoothing& own, const std::string& place,
                    const ExportedProblem& problem) {
  if (own.sweeps == 0) return nullptr;
  if (own.relax == "jacobi")
    return Json::array(
        {"jacobi", {{"omega", own.omega}, {"iterations", own.sweeps}, {"withrho", false}}});
  const std::string name = fmt::format("the step '{}' {}", own.relax, place);
  if (own.relax == "chebyshev") return pyamg_chebyshev(exporter, own, name, problem);
  if (own.omega == 1)
    return Json::array({"gauss_seidel", {{"sweep", own.direction}, {"iterations", own.sweeps}}});
  if (own.direction == "symmetric")
    exporter.refuse(name +
                    ": its symmetric sweep ignores omega; go forward before and backward after");
  exporter.require(
      "SOR needs PyAMG 5.3 or later, which ignores omega on BSR levels, as smoothed aggregation "
      "makes them: before solving, run `for level in ml.levels: level.A = level.A.tocsr()`");
  return Json::array(
      {"sor", {{"omega", own.omega}, {"sweep", own.direction}, {"iterations", own.sweeps}}});
}

std::string as_python(const Json& smoother) {
  if (smoother.is_null()) return "None";
  return fmt::format("({}, {})", smoother[0].dump(),
                     replace_all(replace_all(replace_all(smoother[1].dump(), ":", ": "), ",", ", "),
                                 "false", "False"));
}

}  // namespace

Export petsc_settings(const Model& model, const Cycle& cycle, const Weights& weights,
                      const ExportedProblem& problem) {
  Exporter exporter(model, cycle, weights, problem, "PETSc");
  const int levels = exporter.plan.size();
  if (cycle.shape == Shape::F && levels > 2)
    exporter.refuse("the F-cycle; its full multigrid is another method");
  const auto& pre = exporter.pre;
  const auto& post = exporter.post;
  const bool by_level = pre.size() > 1 || post.size() > 1;
  PetscOptions options{{"pc_type", "mg"},
                       {"pc_mg_cycle_type", cycle.shape == Shape::W ? "w" : "v"}};
  // The option -pc_mg_levels would discard a hierarchy of another depth, with its interpolations.
  if (by_level)
    exporter.require(fmt::format(
        "the smoothers differ by level, and PETSc counts from the coarsest: PCMG must have "
        "exactly {} levels; for another depth, export again with --levels",
        levels));
  if (is_all_galerkin(exporter.plan)) options.emplace_back("pc_mg_galerkin", "both");
  if (pre != post) options.emplace_back("pc_mg_distinct_smoothup", "true");
  bool has_sor = false;
  for (int level = 0; level < (by_level ? levels - 1 : 1); ++level) {
    for (const auto* side : {&pre, &post}) {
      if (side == &post && pre == post) continue;
      const Smoothing& own = (*side)[std::min<std::size_t>(level, side->size() - 1)];
      if (own.relax == "gauss-seidel" && !(own.omega > 0 && own.omega < 2))
        exporter.refuse(fmt::format("the step 'gauss-seidel' {}: its omega is between 0 and 2",
                                    Exporter::place(level, side == &pre)));
      has_sor = has_sor || own.relax == "gauss-seidel";
      // PETSc counts its levels from the coarsest.
      const std::string prefix =
          fmt::format("mg_levels_{}{}", by_level ? fmt::format("{}_", levels - 1 - level) : "",
                      side == &post ? "up_" : "");
      // Else a smoother that serves the way down alone discards the first visit of a W-cycle.
      if (side == &pre && pre != post)
        options.emplace_back(prefix + "ksp_initial_guess_nonzero", "true");
      for (const auto& [name, value] : petsc_smoother(own))
        options.emplace_back(prefix + name, value);
    }
  }
  if (has_sor) options.emplace_back("mat_no_inode", "true");  // or it relaxes like rows as blocks
  if (has_sor)
    exporter.require(
        "PETSc's SOR gives our factor on one rank, with an AIJ matrix in our order of unknowns; on "
        "several ranks it sweeps within each, so measure the factor again there");
  Listing listing{{{"options", Json::array()}}};
  for (const auto& [name, value] : options) {
    listing.json["options"].push_back("-" + name);
    listing.json["options"].push_back(value);
    listing.text += fmt::format("-{} {}\n", name, value);
  }
  return exporter.finish(
      listing, "For -options_file. Set the levels and the interpolations of PCMG yourself.",
      "PCMGSetRestriction");
}

Export pyamg_settings(const Model& model, const Cycle& cycle, const Weights& weights,
                      const ExportedProblem& problem) {
  Exporter exporter(model, cycle, weights, problem, "PyAMG");
  if (cycle.shape != Shape::V)
    exporter.require(fmt::format(
        "the keywords do not hold the cycle's shape: pass `cycle=\"{}\"` to solve or to "
        "aspreconditioner",
        name_of(cycle.shape)));
  Listing listing{{}, "{\n"};
  for (const bool is_pre : {true, false}) {
    const char* key = is_pre ? "presmoother" : "postsmoother";
    for (const Smoothing& own : is_pre ? exporter.pre : exporter.post) {
      const std::string place = Exporter::place(listing.json[key].size(), is_pre);
      listing.json[key].push_back(pyamg_smoother(exporter, own, place, problem));
    }
    listing.text +=
        fmt::format("    \"{}\": [{}],\n", key, join(names_of(listing.json[key], as_python)));
  }
  listing.text += "}\n";
  return exporter.finish(listing, "Keywords for pyamg.relaxation.smoothing.change_smoothers.",
                         "each level's R");
}

}  // namespace lfakit::app
