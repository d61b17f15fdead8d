#include "report/export.hpp"
#include "apps/command.hpp"
#include "lfakit/error.hpp"
#include "report/matrices.hpp"
#include "support/files.hpp"
#include "support/lists.hpp"

namespace lfakit::app {
namespace {

ExportedProblem exported_problem(const Setup& setup) {
  const auto& saved = setup.saved_matrices;
  if (saved && saved->is_complex)
    throw InputError("from", "is a result on complex matrices, and only real ones are exported");
  return {.cells = setup.mesh.cells,
          .is_on_matrices = saved.has_value(),
          .diagonal_ratio = saved ? saved->diagonal_ratio : diagonal_ratio(setup.model),
          .diagonal_sign = saved ? saved->diagonal_sign : diagonal_sign(setup.model)};
}

Report run_export(const Arguments& arguments, const Environment& /*environment*/) {
  const auto target = arguments.find("to");
  if (!target) throw InputError("to", "is needed: petsc or pyamg");
  const bool to_petsc = target->choice({"petsc", "pyamg"}) == 0;
  Setup setup = read_setup(arguments, {.matrices = SetupDefaults::Matrices::outline});
  const auto chosen = setup.choose_weights();
  const auto [settings, requirements] = (to_petsc ? petsc_settings : pyamg_settings)(
      setup.model, setup.cycle, chosen.weights, exported_problem(setup));
  Table summary;
  Report report = start_report(setup, chosen.weights, chosen.source, summary);
  report.json["to"] = to_petsc ? "petsc" : "pyamg";
  report.json.update(settings.json);
  report.text = settings.text;
  detail::append(report.warnings, requirements);
  report.save = [text = settings.text](const std::string& path) { detail::write_file(path, text); };
  return report;
}

}  // namespace

Command export_command() {
  return {"export",
          "The cycle's settings for PETSc or PyAMG",
          "Prints the smoothers and their weights as an options file for PETSc's PCMG, or as the "
          "keywords of PyAMG's change_smoothers; --output saves that text. A method that has no "
          "equal there is refused, with the step that has none. What the settings cannot do for "
          "you is given as warnings, and as comments in the text.",
          {"export --from tuned.json --to petsc --output mg.opts",
           "export --model poisson --relax jacobi --omega 0.8 --to pyamg"},
          {"to", "output"},
          run_export};
}

}  // namespace lfakit::app
