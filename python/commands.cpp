// The calls that the program has too, with the same reports.
#include "apps/commands/import.hpp"
#include "apps/program.hpp"
#include "lfakit/import.hpp"
#include "python/calls.hpp"
#include "report/models.hpp"
#include "support/files.hpp"
#include "support/lists.hpp"

namespace lfakit::python {
namespace {

/// `matrices` are the operator and then the prolongations, or none.
app::Arguments arguments_of(const std::map<std::string, Words>& values,
                            const std::map<std::string, std::string>& documents,
                            const std::vector<Csr>& matrices, const Words& fields,
                            const std::optional<Array<std::complex<double>>>& rhs) {
  auto arguments = app::Arguments::named(values);
  arguments.documents = documents;
  if (rhs)
    arguments.rhs = std::make_shared<const std::vector<std::complex<double>>>(vector_of(*rhs));
  if (matrices.empty()) return arguments;
  Matrices own{matrix_of(matrices.front()), {}, fields};
  for (const Csr& each : std::span(matrices).subspan(1))
    own.prolongations.push_back(matrix_of(each));
  arguments.matrices = std::make_shared<const Matrices>(std::move(own));
  return arguments;
}

/// The text of the model file, and the warnings. `matrices` are as for `arguments_of`.
std::pair<std::string, Words> imported(const std::vector<Csr>& matrices,
                                       const Array<double>& points, const Words& fields,
                                       const Array<double>& coarse_points,
                                       const Words& coarse_fields, const app::Arguments& arguments,
                                       const std::string& name) {
  if (matrices.size() > 3)
    throw InputError("prolongation", "an import reads two at most, the finest first");
  AssembledSystem system{.matrix = matrix_of(matrices.at(0)),
                         .points = points_of(points, "coordinates"),
                         .fields = fields,
                         .coarse_points = points_of(coarse_points, "coarse-coordinates"),
                         .coarse_fields = coarse_fields};
  system.dimension = static_cast<int>(points.shape(1));
  if (matrices.size() > 1) system.prolongation = matrix_of(matrices[1]);
  if (matrices.size() > 2) system.second_prolongation = matrix_of(matrices[2]);
  app::read_import_flags(arguments, system);
  const Model model = released(threads_of(arguments), [&] { return import_model(system, name); });
  Words warnings = model.warnings();
  detail::append(warnings, app::guess_warnings(model));
  return {model.source(), warnings};
}

py::dict solution_arrays(const app::Report& report) {
  if (!report.flow)
    return py::dict(
        py::arg("x") =
            array_of(report.solution).view(report.is_complex ? "complex128" : "float64"));
  const Flow& flow = *report.flow;
  return py::dict(py::arg("points") = array_of(flow.points, flow.dimension),
                  py::arg("velocity") = array_of(flow.velocity, flow.dimension),
                  py::arg("pressure") = array_of(flow.pressure),
                  py::arg("cells") = array_of(flow.cells).reshape({-1, 1 << flow.dimension}));
}

}  // namespace

void bind_commands(py::module_& module) {
  py::class_<app::Flag>(module, "Flag")
      .def_readonly("value", &app::Flag::value)
      .def_readonly("repeats", &app::Flag::repeats);
  module.def("flag_named", app::flag_named);
  py::class_<app::Arguments>(module, "Arguments").def(py::init(&arguments_of));

  py::class_<app::Report>(module, "Report")
      .def_property_readonly("json", &app::Report::json_text)
      .def_property_readonly("text",
                             [](const app::Report& report) { return py::bytes(report.text); })
      .def_readonly("flag_warnings", &app::Report::flag_warnings)
      .def_readonly("failure", &app::Report::failure)
      .def("solution", solution_arrays)
      .def("svg", [](const app::Report& report, Threads threads) -> std::optional<std::string> {
        if (!report.plot) return {};
        return released(threads, report.plot);
      });
  module.def("run", [](const std::string& command, const app::Arguments& arguments) {
    return released({}, [&] { return app::run_command(app::command_named(command), arguments); });
  });
  module.def("run_in_terminal", app::run_in_terminal);
  module.def("imported", imported);
  module.def("write_file", [](const std::string& path, const std::string& text) {
    detail::write_file(path, text);
  });
}

}  // namespace lfakit::python
