// lfakit._core. The package in lfakit/ gives it signatures, documentation and Python's words.
#include "lfakit/runtime.hpp"
#include "python/calls.hpp"

PYBIND11_MODULE(_core, module) {
  using namespace lfakit;
  namespace py = pybind11;
  module.attr("version") = std::string(version());
  const auto& error = py::register_exception<Error>(module, "Error");
  py::register_exception<InputError>(module, "InputError",
                                     py::make_tuple(error, py::handle(PyExc_ValueError)));
  py::register_exception<ComputationError>(module, "ComputationError",
                                           py::make_tuple(error, py::handle(PyExc_RuntimeError)));
  python::bind_commands(module);
  python::bind_multigrid(module);
  python::bind_symbols(module);
}
