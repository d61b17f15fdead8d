#include <fmt/format.h>

#include <cmath>
#include <memory>

#include <algorithm>
#include <filesystem>
#include "apps/commands/measurement.hpp"
#include "lfakit/error.hpp"
#include "lfakit/import.hpp"
#include "lfakit/optimize.hpp"
#include "report/matrices.hpp"
#include "report/plots.hpp"
#include "support/files.hpp"
#include "support/lists.hpp"
#include "support/stopwatch.hpp"
#include "support/text.hpp"

namespace lfakit::app {
namespace {

std::string failure_of(const Flow& course, const IterationOptions& options) {
  const std::vector<double>& residuals = course.residuals;
  const double growth = residuals.back() / residuals.front();
  const auto iterations = std::ssize(residuals) - 1;
  if (growth > 1)
    return fmt::format(
        "the solve diverges, by a factor of {} an iteration; {}`lfakit tune` finds weights that "
        "hold",
        factor_text(std::pow(growth, 1.0 / iterations)),
        course.warnings.empty() ? "" : "unless a warning names the cause, ");
  const double target =
      std::max(options.tolerance, options.relative_tolerance.value_or(0) * residuals.front());
  return fmt::format("the solve did not converge: after {} iterations the residual is {:.3g}, {}",
                     iterations, residuals.back(),
                     residuals.back() < target
                         ? "which is still large for the small rows of the matrix"
                         : fmt::format("not under {:g}", target));
}

/// `course` need not hold a flow, only how the solve went.
Report report_of(const Setup& setup, const ChosenWeights& chosen, const IterationOptions& options,
                 const Flow& course, const Backend& backend) {
  Table summary;
  Report report = start_report(setup, chosen.weights, chosen.source, summary);
  report.json.update(mesh_json(setup));
  report.json.update(Json{{"unknowns", course.unknowns},
                          {"iterations", course.iterations},
                          {"converged", course.converged},
                          {"residual", course.residuals.back()},
                          {"setup_seconds", course.setup_seconds},
                          {"solve_seconds", course.solve_seconds},
                          {"peak_memory_bytes", backend.peak_memory()},
                          {"residuals", course.residuals}});
  summary.push_back({"mesh", fmt::format("{}, {} unknowns", mesh_text(setup), course.unknowns)});
  summary.push_back({"iterations", fmt::format("{} ({}), {}", course.iterations,
                                               std::array{"FGMRES", "stationary", "CG"}.at(
                                                   static_cast<int>(options.solver)),
                                               course.converged ? "converged" : "not converged")});
  summary.push_back({"time", fmt::format("{:.3f} s to set up, {:.3f} s to solve",
                                         course.setup_seconds, course.solve_seconds)});
  Table history{{"iteration", "residual"}};
  for (int i = 0; i <= course.iterations; ++i) {
    if (i % (course.iterations / 25 + 1) == 0 || i == course.iterations)
      history.push_back({std::to_string(i), fmt::format("{:.3e}", course.residuals[i])});
  }
  report.text = aligned(summary) + "\n" + aligned(history);
  report.table = residual_table(course.residuals);
  if (!course.converged) report.failure = failure_of(course, options);
  report.warnings = course.warnings;
  return report;
}

Report solve_flow(const Arguments& arguments, const Setup& setup, const ChosenWeights& chosen,
                  const IterationOptions& iteration, const Backend& backend) {
  if (iteration.solver == Solver::cg)
    throw InputError("solver", "cg needs a definite matrix, and that of a flow is not; use fgmres");
  if (const auto path = arguments.find("output");
      path && !path->text().ends_with(backend.flow_suffix))
    path->fail(
        fmt::format("the flow is written for ParaView, so the name must end in {}; '{}' does not",
                    backend.flow_suffix, path->text()));
  const SolveOptions options{.problem = setup.mesh.problem,
                             .cells = setup.mesh.cells,
                             .tolerance = iteration.tolerance,
                             .max_iterations = iteration.max_iterations,
                             .fgmres = iteration.solver == Solver::fgmres,
                             .relative_tolerance = iteration.relative_tolerance,
                             .box = setup.mesh.box,
                             .boundary = setup.mesh.boundary,
                             .restart = setup.restart};
  const auto flow = std::make_shared<const Flow>(
      backend.solve(setup.model, setup.cycle, chosen.weights, options));
  Report report = report_of(setup, chosen, iteration, *flow, backend);
  report.flow = flow;
  report.plot = [=] {
    const std::string title =
        fmt::format("{}: {}", without_folder(setup.model.name()), mesh_text(setup));
    if (!backend.whole_flow) return figure(title, flow_panels(*flow));
    const Flow whole = backend.whole_flow(*flow);
    return backend.writes_files ? figure(title, flow_panels(whole)) : "";
  };
  report.save = [=](const std::string& path) { backend.save_flow(*flow, path); };
  return report;
}

std::vector<double> read_rhs(const Arguments& arguments, const Model& model, const Multigrid& cycle,
                             std::vector<std::string>& warnings) {
  if (arguments.rhs) return solver_vector(*arguments.rhs, model);
  const std::string text = arguments.find("rhs").value_or(Value("rhs", "1")).text();
  std::error_code ignored;
  if (!std::filesystem::exists(text, ignored)) return right_hand_side(text, model, cycle);
  return model.is_complex() ? load_complex_vector(text, cycle.size() / 2, warnings)
                            : load_vector(text, cycle.size(), warnings);
}

/// A table with the places of the unknowns, a Matrix Market array, or a number on each line.
std::string solution_text(const std::string& path, const std::vector<double>& x, const Model& model,
                          const Multigrid& cycle) {
  const std::size_t parts = model.is_complex() ? 2 : 1;
  Table numbers(x.size() / parts);
  for (std::size_t i = 0; i < x.size(); ++i) numbers[i / parts].push_back(fmt::format("{}", x[i]));
  if (!path.ends_with(".csv"))
    return (path.ends_with(".mtx") ? fmt::format("%%MatrixMarket matrix array {} general\n{} 1\n",
                                                 parts == 2 ? "complex" : "real", numbers.size())
                                   : "") +
           detail::join(
               detail::names_of(numbers, [](const Row& row) { return detail::join(row, " "); }),
               "\n") +
           "\n";
  const auto points = cycle.points();
  const auto fields = cycle.fields();
  const auto names = solver_fields(model);
  Table table(numbers.size() + 1);
  for (int axis = 0; axis < model.dimension() && !points.empty(); ++axis) {
    table[0].emplace_back(1, "xyz"[axis]);
    for (std::size_t i = 0; i < numbers.size(); ++i)
      table[i + 1].push_back(fmt::format("{}", points[parts * i][axis]));
  }
  detail::append(table[0], {"field", "value"});
  if (parts == 2) table[0].emplace_back("imag");
  for (std::size_t i = 0; i < numbers.size(); ++i) {
    table[i + 1].push_back(names[fields[parts * i]]);
    detail::append(table[i + 1], numbers[i]);
  }
  return csv(table);
}

/// `b` is read once, since it may come through a pipe.
Report solve_system(const Arguments& arguments, Setup& setup, const ChosenWeights& chosen,
                    const IterationOptions& options, const Backend& backend,
                    std::vector<double>& b) {
  if (const auto path = arguments.find("output"); path && path->text().ends_with("vtu"))
    path->fail("only a flow is written for ParaView; name a .csv, .mtx or .txt file");
  const detail::Stopwatch setup_clock;
  const auto cycle =
      std::make_shared<Multigrid>(setup.model, setup.cycle, chosen.weights, setup.mesh);
  const double setup_seconds = setup_clock.seconds();
  if (b.empty()) b = read_rhs(arguments, setup.model, *cycle, setup.warnings);
  const detail::Stopwatch solve_clock;
  const Solution solution = cycle->solve(b, options);
  Report report = report_of(setup, chosen, options,
                            {.unknowns = b.size() / (setup.model.is_complex() ? 2 : 1),
                             .iterations = solution.iterations,
                             .converged = solution.converged,
                             .residuals = solution.residuals,
                             .setup_seconds = setup_seconds,
                             .solve_seconds = solve_clock.seconds(),
                             .warnings = solution.warnings},
                            backend);
  if (!arguments.rhs && !arguments.has("rhs"))
    report.warnings.emplace_back("there is no --rhs, so the right-hand side is 1");
  report.solution = solution.x;
  report.is_complex = setup.model.is_complex();
  report.plot = [setup, chosen, residuals = solution.residuals] {
    return figure(title_of(setup.model, setup.cycle, chosen.weights),
                  {residual_panel(residuals, mesh_text(setup), {})});
  };
  report.save = [cycle, model = setup.model, x = solution.x](const std::string& path) {
    detail::write_file(path, solution_text(path, x, model, *cycle));
  };
  return report;
}

using Attempt = std::function<Report(const ChosenWeights&, int max_iterations)>;

/// Tries the weights of 1 for a few iterations, and looks for better ones if that is not enough.
Report solve_with_any_weights(const Setup& setup, const ChosenWeights& ones, int max_iterations,
                              const Attempt& attempt) {
  constexpr int good_iterations = 25;
  const auto converged = [&](const ChosenWeights& weights, int most) -> std::optional<Report> {
    try {
      if (Report report = attempt(weights, most); report.json["converged"] == true) return report;
    } catch (
        const ComputationError&) {  // NOLINT(bugprone-empty-catch): the last attempt reports it
    }
    return {};
  };
  if (auto report = converged(ones, std::min(max_iterations, good_iterations))) return *report;
  ChosenWeights picked = choose_weights(
      setup.model, setup.cycle, quick_weights(setup.model, setup.cycle, setup.mesh), {}, {});
  picked.source = "picked by a short search";
  if (auto report =
          picked.weights == ones.weights ? std::nullopt : converged(picked, max_iterations)) {
    report->warnings.push_back(fmt::format(
        "no weight was given, and weights of 1 did not converge in {} iterations, so a "
        "short search picked {}; give those to save the search, or let `tune` find the best",
        std::min(max_iterations, good_iterations), weights_text(picked.weights)));
    return *report;
  }
  return attempt(ones, max_iterations);
}

Report run_solve(const Arguments& arguments, const Environment& environment) {
  const Backend& backend = environment.backend;
  const bool has_rhs = arguments.rhs || arguments.has("rhs");
  Setup setup = read_setup(arguments, {!has_rhs, true, SetupDefaults::Matrices::yes});
  const auto chosen = setup.choose_weights();
  const bool solves_flow = !has_rhs && is_flow(setup.model);
  if (!solves_flow && !backend.solves_any_model)
    throw InputError(has_rhs ? "rhs" : "model",
                     environment.program +
                         " solves the flows of the finite-element Stokes models; for any other "
                         "problem, use lfakit");
  IterationOptions usual{.restart = setup.restart};
  if (solves_flow) {
    usual.tolerance = SolveOptions().tolerance;
    usual.relative_tolerance.reset();
  }
  const IterationOptions options = read_iteration_flags(arguments, usual);
  if (options.solver != Solver::fgmres)
    setup.note_idle(arguments, {"restart"}, "unless the --solver is fgmres");

  std::vector<double> b;
  const auto attempt = [&](const ChosenWeights& weights, int max_iterations) {
    IterationOptions limited = options;
    limited.max_iterations = max_iterations;
    return solves_flow ? solve_flow(arguments, setup, weights, limited, backend)
                       : solve_system(arguments, setup, weights, limited, backend, b);
  };
  if (chosen.source != all_ones_source || chosen.weights.empty())
    return attempt(chosen, options.max_iterations);
  detail::require_range("max-iterations", options.max_iterations, 1, 1'000'000);
  return solve_with_any_weights(setup, chosen, options.max_iterations, attempt);
}

}  // namespace

Command solve_command() {
  return {"solve",
          "The solution itself",
          "Solves a Stokes flow: the backward-facing step, the lid-driven cavity, or four forced "
          "vortices (dirichlet, periodic). With --rhs it solves any model, or your own matrices. "
          "--output writes a flow as a .vtu file, and any other solution as .csv, .mtx or one "
          "number to a line; --csv writes the residuals. If no weight is given and weights of 1 "
          "converge slowly, a short search picks better ones. If the solve does not converge, no "
          "solution is written and the exit status is 1.",
          {"solve --n 256",
           "solve --problem cavity --relax vanka --gamma 2 --output cavity.vtu --plot cavity.svg",
           "solve --model poisson --relax red-black --rhs 'x*y' --output u.csv",
           "solve --from tuned.json --matrix K.mtx --prolongation P1.mtx P2.mtx --rhs b.txt "
           "--solver cg"},
          {"problem", "boundary", "n", "matrix", "prolongation", "fields", "rhs", "tol", "rtol",
           "solver", "max-iterations", "restart", "csv", "plot", "output"},
          run_solve};
}

}  // namespace lfakit::app
