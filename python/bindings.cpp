// lfakit._core: the commands and a few library calls. Flags arrive as words, as on the command
// line.
#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <atomic>
#include <future>
#include <mutex>

#include "apps/command.hpp"
#include "apps/commands/import.hpp"
#include "lfakit/lfakit.hpp"
#include "report/matrices.hpp"
#include "report/models.hpp"
#include "support/files.hpp"
#include "support/lists.hpp"

namespace {

namespace py = pybind11;
using namespace lfakit;
using Words = std::vector<std::string>;
using Documents = std::map<std::string, std::string>;
template <class T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;
/// Values, columns, starts of the rows, the number of columns, and any imaginary parts.
using Csr = std::tuple<Array<double>, Array<std::int64_t>, Array<std::int64_t>, std::int64_t,
                       Array<double>>;

/// Runs work(stop) on a thread of its own, while this one watches for Ctrl-C without the GIL.
template <class Work>
auto interruptible(const Work& work) {
  std::atomic<bool> stop = false;
  const std::function<bool()> stopped = [&] { return stop.load(); };
  auto result = std::async(std::launch::async, [&] {
    const Watch watch(stopped);
    return work(stopped);
  });
  for (;;) {
    {
      const py::gil_scoped_release release;
      if (result.wait_for(std::chrono::milliseconds(50)) == std::future_status::ready) break;
    }
    if (PyErr_CheckSignals() == 0) continue;
    stop = true;
    {
      const py::gil_scoped_release release;
      result.wait();
    }
    throw py::error_already_set();
  }
  return result.get();
}

template <class T>
Array<T> array_of(const std::vector<T>& values) {
  return Array<T>(std::ssize(values), values.data());
}

template <class T>
std::vector<T> vector_of(const Array<T>& array) {
  return {array.data(), array.data() + array.size()};
}

Array<double> array_of(const std::vector<Vector3>& vectors, int dimension) {
  Array<double> array({std::ssize(vectors), static_cast<py::ssize_t>(dimension)});
  for (py::ssize_t i = 0; i < std::ssize(vectors); ++i)
    std::copy_n(vectors[i].begin(), dimension, array.mutable_data(i));
  return array;
}

SparseMatrix matrix_of(const Csr& csr) {
  return {vector_of(std::get<2>(csr)), vector_of(std::get<1>(csr)), vector_of(std::get<0>(csr)),
          std::get<3>(csr), vector_of(std::get<4>(csr))};
}

std::vector<Vector3> points_of(const Array<double>& array, const char* option) {
  if (array.ndim() != 2 || array.shape(1) > 3)
    throw InputError(option, "needs one row for each unknown, of 1 to 3 numbers");
  std::vector<Vector3> points(array.shape(0));
  for (py::ssize_t i = 0; i < array.shape(0); ++i)
    std::copy_n(array.data() + i * array.shape(1), array.shape(1), points[i].begin());
  return points;
}

/// `matrices` are the operator and then the prolongations, or none.
app::Arguments arguments_of(const Words& words, const Documents& documents,
                            const std::vector<Csr>& matrices, const Words& fields,
                            const std::optional<Array<std::complex<double>>>& rhs) {
  app::Arguments arguments(words);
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

/// What a library call needs, from flags.
struct Request {
  Request(const app::Arguments& arguments, const Words& own_flags,
          const app::SetupDefaults& defaults)
      : setup(interruptible([&](const auto&) {
          return app::read_setup(app::only_setup_flags(arguments, own_flags), defaults);
        })),
        weights(setup.choose_weights().weights) {}

  app::Setup setup;
  Weights weights;
};

struct SharedMultigrid {
  explicit SharedMultigrid(const app::Arguments& arguments)
      : request(arguments, {"problem", "boundary", "n", "matrix", "prolongation", "fields"},
                {.full_depth = true, .matrices = app::SetupDefaults::Matrices::yes}),
        cycle(interruptible([&](const auto&) {
          return Multigrid(request.setup.model, request.setup.cycle, request.weights,
                           request.setup.mesh);
        })) {}

  Array<double> apply(const Array<double>& b) {
    const auto in = vector_of(b);
    std::vector<double> out;
    {
      const py::gil_scoped_release release;
      const std::lock_guard lock(mutex);
      out = cycle.apply(in);
    }
    return array_of(out);
  }

  std::tuple<Array<double>, bool, std::vector<double>, Words> solve(
      const Array<double>& b, const app::Arguments& arguments) {
    const auto in = vector_of(b);
    const Solution solution = interruptible([&](const auto&) {
      const std::lock_guard lock(mutex);
      return cycle.solve(in, app::read_iteration_flags(arguments));
    });
    return {array_of(solution.x), solution.converged, solution.residuals, solution.warnings};
  }

  Request request;
  Multigrid cycle;
  std::mutex mutex;
};

std::pair<Array<std::complex<double>>, Words> symbol(bool of_cycle,
                                                     const std::vector<double>& theta,
                                                     const app::Arguments& arguments) {
  const Request request(arguments, {"n"}, {});
  const app::Setup& setup = request.setup;
  const Symbol result = interruptible([&](const auto&) {
    return of_cycle
               ? cycle_symbol(setup.model, setup.cycle, request.weights, theta, setup.mesh.cells)
               : operator_symbol(setup.model, theta, setup.mesh.cells);
  });
  return {Array<std::complex<double>>({result.size, result.size}, result.values.data()),
          setup.warnings};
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
  const Model model = interruptible([&](const auto&) { return import_model(system, name); });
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

PYBIND11_MODULE(_core, module) {
  module.attr("version") = std::string(version());
  const auto& error = py::register_exception<Error>(module, "Error");
  py::register_exception<InputError>(module, "InputError",
                                     py::make_tuple(error, py::handle(PyExc_ValueError)));
  py::register_exception<ComputationError>(module, "ComputationError",
                                           py::make_tuple(error, py::handle(PyExc_RuntimeError)));

  py::class_<app::Report>(module, "Report")
      .def_property_readonly("json", &app::Report::json_text)
      .def_property_readonly("text",
                             [](const app::Report& report) { return py::bytes(report.text); })
      .def_readonly("flag_warnings", &app::Report::flag_warnings)
      .def_readonly("failure", &app::Report::failure)
      .def("solution", solution_arrays)
      .def("svg", [](const app::Report& report) -> std::optional<std::string> {
        if (!report.plot) return {};
        return interruptible([&](const auto&) { return report.plot(); });
      });
  py::class_<app::Arguments>(module, "Arguments").def(py::init(&arguments_of));

  module.def("run", [](const std::string& command, const app::Arguments& arguments) {
    return interruptible([&](const auto& stop) {
      return app::run_command(app::command_named(command), arguments, {.stop = stop});
    });
  });

  py::class_<SharedMultigrid>(module, "Multigrid")
      .def(py::init<const app::Arguments&>())
      .def("apply", &SharedMultigrid::apply)
      .def("solve", &SharedMultigrid::solve)
      .def("size", [](const SharedMultigrid& self) { return self.cycle.size(); })
      .def("is_complex",
           [](const SharedMultigrid& self) { return self.request.setup.model.is_complex(); })
      .def("warnings", [](const SharedMultigrid& self) { return self.request.setup.warnings; })
      .def("points",
           [](const SharedMultigrid& self) {
             return array_of(self.cycle.points(), self.request.setup.model.dimension());
           })
      .def("fields",
           [](const SharedMultigrid& self) {
             return std::pair(app::solver_fields(self.request.setup.model),
                              array_of(self.cycle.fields()));
           })
      .def("matrix", [](const SharedMultigrid& self) {
        const SparseMatrix matrix = interruptible([&](const auto&) { return self.cycle.matrix(); });
        return Csr(array_of(matrix.values), array_of(matrix.columns), array_of(matrix.row_starts),
                   matrix.column_count, array_of(matrix.imaginary));
      });
  module.def("symbol", symbol);
  module.def("imported", imported);
  module.def("write_file", [](const std::string& path, const std::string& text) {
    detail::write_file(path, text);
  });
}
