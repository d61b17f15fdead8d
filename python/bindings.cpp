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
#include "lfakit/lfakit.hpp"
#include "support/files.hpp"

namespace {

namespace py = pybind11;
using namespace lfakit;
using Words = std::vector<std::string>;
using Documents = std::map<std::string, std::string>;
template <class T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;
using Csr = std::tuple<Array<double>, Array<std::int64_t>, Array<std::int64_t>>;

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
  return {vector_of(std::get<2>(csr)), vector_of(std::get<1>(csr)), vector_of(std::get<0>(csr))};
}

app::Arguments arguments_of(const Words& words, const Documents& documents) {
  app::Arguments arguments(words);
  arguments.documents = documents;
  return arguments;
}

/// What a library call needs, from flags.
struct Request {
  Request(const Words& words, const Documents& documents, const Words& own_flags, bool full_depth)
      : setup(app::read_setup(app::only_setup_flags(arguments_of(words, documents), own_flags),
                              {.full_depth = full_depth})),
        weights(setup.choose_weights().weights) {}

  app::Setup setup;
  Weights weights;
};

struct SharedMultigrid {
  SharedMultigrid(const Words& words, const Documents& documents)
      : request(words, documents, {"problem", "boundary", "n"}, true),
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

  Request request;
  Multigrid cycle;
  std::mutex mutex;
};

std::pair<Array<std::complex<double>>, Words> symbol(bool of_cycle,
                                                     const std::vector<double>& theta,
                                                     const Words& words,
                                                     const Documents& documents) {
  const Request request(words, documents, {"n"}, false);
  const app::Setup& setup = request.setup;
  const Symbol result = interruptible([&](const auto&) {
    return of_cycle
               ? cycle_symbol(setup.model, setup.cycle, request.weights, theta, setup.mesh.cells)
               : operator_symbol(setup.model, theta, setup.mesh.cells);
  });
  return {Array<std::complex<double>>({result.size, result.size}, result.values.data()),
          setup.warnings};
}

std::string imported_text(const Csr& matrix, const Array<double>& points, const Words& fields,
                          const std::optional<Csr>& prolongation,
                          const std::vector<double>& cell_size, const std::string& name) {
  if (points.ndim() != 2 || points.shape(1) > 3)
    throw InputError("coordinates", "needs one row for each unknown, of 1 to 3 numbers");
  AssembledSystem system{static_cast<int>(points.shape(1)),
                         matrix_of(matrix),
                         std::vector<Vector3>(points.shape(0)),
                         fields,
                         {},
                         cell_size};
  for (py::ssize_t i = 0; i < points.shape(0); ++i)
    std::copy_n(points.data() + i * system.dimension, system.dimension, system.points[i].begin());
  if (prolongation) system.prolongation = matrix_of(*prolongation);
  return interruptible([&](const auto&) { return import_model(system, name).source(); });
}

py::dict flow_arrays(const app::Report& report) {
  if (!report.flow) return {};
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
      .def("flow", flow_arrays)
      .def("svg", [](const app::Report& report) -> std::optional<std::string> {
        if (!report.plot) return {};
        return interruptible([&](const auto&) { return report.plot(); });
      });
  module.def("run", [](const std::string& command, const Words& words, const Documents& documents) {
    return interruptible([&](const auto& stop) {
      return app::run_command(app::command_named(command), arguments_of(words, documents),
                              {.stop = stop});
    });
  });

  py::class_<SharedMultigrid>(module, "Multigrid")
      .def(py::init<const Words&, const Documents&>())
      .def("apply", &SharedMultigrid::apply)
      .def("size", [](const SharedMultigrid& self) { return self.cycle.size(); })
      .def("warnings", [](const SharedMultigrid& self) { return self.request.setup.warnings; })
      .def("points",
           [](const SharedMultigrid& self) {
             return array_of(self.cycle.points(), self.request.setup.model.dimension());
           })
      .def("fields",
           [](const SharedMultigrid& self) {
             return std::pair(self.request.setup.model.fields(), array_of(self.cycle.fields()));
           })
      .def("matrix", [](const SharedMultigrid& self) {
        const SparseMatrix matrix = interruptible([&](const auto&) { return self.cycle.matrix(); });
        return Csr(array_of(matrix.values), array_of(matrix.columns), array_of(matrix.row_starts));
      });
  module.def("symbol", symbol);
  module.def("imported_text", imported_text);
  module.def("write_file", [](const std::string& path, const std::string& text) {
    detail::write_file(path, text);
  });
}
