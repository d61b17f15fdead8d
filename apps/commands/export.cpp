#include "report/export.hpp"
#include "apps/command.hpp"
#include "lfakit/error.hpp"
#include "report/matrices.hpp"
#include "support/files.hpp"

namespace lfakit::app {
namespace {

Report run_export(const Arguments& arguments, const Environment& /*environment*/) {
  const auto target = arguments.find("to");
  if (!target) throw InputError("to", "is needed: petsc or pyamg");
  const bool to_petsc = target->choice({"petsc", "pyamg"}) == 0;
  Setup setup = read_setup(arguments, {.matrices = SetupDefaults::Matrices::outline});
  const auto chosen = setup.choose_weights();
  const Listing settings =
      to_petsc ? petsc_settings(setup.model, setup.cycle, chosen.weights)
               : pyamg_settings(setup.model, setup.cycle, chosen.weights,
                                setup.saved_matrices ? setup.saved_matrices->diagonal_ratio
                                                     : diagonal_ratio(setup.model));
  Table summary;
  Report report = start_report(setup, chosen.weights, chosen.source, summary);
  report.json["to"] = to_petsc ? "petsc" : "pyamg";
  report.json.update(settings.json);
  report.text = settings.text;
  if (report.json["cycle"]["coarse"] != "galerkin")
    report.warnings.emplace_back("these weights are for " +
                                 report.json["cycle"]["coarse"].get<std::string>() +
                                 " coarse operators, which you must supply");
  if (!to_petsc && setup.cycle.levels > 2 && settings.text.find("chebyshev") != std::string::npos)
    report.warnings.emplace_back(
        "PyAMG's polynomial is ours only on levels whose diagonal is constant, and that of the "
        "coarse ones was not checked");
  report.save = [text = settings.text](const std::string& path) { detail::write_file(path, text); };
  return report;
}

}  // namespace

Command export_command() {
  return {"export",
          "The cycle's settings for PETSc or PyAMG",
          "Prints the smoothers and their weights as an options file for PETSc's PCMG, or as the "
          "keywords of PyAMG's change_smoothers; --output saves that text. A method that has no "
          "equal there is refused, with the step that has none.",
          {"export --from tuned.json --to petsc --output mg.opts",
           "export --model poisson --relax jacobi --omega 0.8 --to pyamg"},
          {"to", "output"},
          run_export};
}

}  // namespace lfakit::app
