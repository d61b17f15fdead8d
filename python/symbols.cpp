// Symbols, and the searches over them.
#include "lfakit/supremum.hpp"
#include "python/calls.hpp"
#include "support/lists.hpp"

namespace lfakit::python {
namespace {

using Complex = std::complex<double>;
using Numbers = std::vector<double>;

std::pair<Array<Complex>, Words> one_symbol(bool of_cycle, const Numbers& theta,
                                            const app::Arguments& arguments) {
  const Request request(arguments, {"n"});
  const app::Setup& setup = request.setup;
  const Symbol result = released(request.threads, [&] {
    return of_cycle
               ? cycle_symbol(setup.model, setup.cycle, request.weights, theta, setup.mesh.cells)
               : operator_symbol(setup.model, theta, setup.mesh.cells);
  });
  return {Array<Complex>({result.size, result.size}, result.values.data()), setup.warnings};
}

/// With the model, against which a method's text is read.
struct ModelSymbols : Symbols {
  ModelSymbols(const Request& request, const std::vector<int>& period)
      : Symbols(released(request.threads,
                         [&] {
                           const app::Setup& setup = request.setup;
                           return Symbols(setup.model, setup.cycle, request.weights,
                                          setup.mesh.cells, period);
                         })),
        model(request.setup.model),
        all_warnings(request.setup.warnings) {
    for (const std::string& warning : warnings()) {
      if (!detail::contains(all_warnings, warning)) all_warnings.push_back(warning);
    }
  }

  Model model;
  Words all_warnings;
};

void bind_symbol_function(py::module_& module) {
  using Symbolic = const SymbolFunction&;
  const auto at_each = [](auto member) {
    return [member](Symbolic self, const Array<double>& thetas, Threads threads) {
      const std::span all(thetas.data(), static_cast<std::size_t>(thetas.size()));
      return array_of(released(threads, [&] { return (self.*member)(all); }));
    };
  };
  py::class_<SymbolFunction>(module, "Symbol")
      .def("shape", [](Symbolic self) { return std::pair(self.rows(), self.columns()); })
      .def("period", &SymbolFunction::period)
      .def("at", at_each(&SymbolFunction::at))
      .def("spectral_radii", at_each(&SymbolFunction::spectral_radii))
      .def("plus", [](Symbolic self, Symbolic other) { return self + other; })
      .def("times", [](Symbolic self, Symbolic other) { return self * other; })
      .def("scaled", [](Symbolic self, Complex factor) { return self * factor; })
      .def("power", &SymbolFunction::power)
      .def("adjoint", &SymbolFunction::adjoint);
}

void bind_symbol_source(py::module_& module) {
  using Source = const ModelSymbols&;
  py::class_<StencilBlock>(module, "StencilBlock")
      .def(py::init([](const std::string& row, const std::string& column,
                       const std::vector<std::pair<Vector3, double>>& entries,
                       const std::vector<int>& order, const std::optional<Vector3>& at) {
        return StencilBlock{row, column, entries, order, at};
      }));
  py::class_<ModelSymbols>(module, "Symbols")
      .def(py::init([](const app::Arguments& arguments, const std::vector<int>& period) {
        return ModelSymbols(Request(arguments, {"n"}), period);
      }))
      .def_readonly("warnings", &ModelSymbols::all_warnings)
      .def("levels", &Symbols::levels)
      .def("unknowns", &Symbols::unknowns)
      .def("matrix",
           [](Source self, int level, int part) { return self.matrix(level, Symbols::Part{part}); })
      .def("identity", &Symbols::identity)
      .def("prolongation", &Symbols::prolongation)
      .def("restriction", &Symbols::restriction)
      .def("coarse_correction", &Symbols::coarse_correction)
      .def("high_pass", &Symbols::high_pass)
      .def("pre", &Symbols::pre)
      .def("post", &Symbols::post)
      .def("smoother",
           [](Source self, const std::string& text, const std::string& name, int level) {
             return self.smoother(parse_method(text, name, self.model).method.value(), level);
           })
      .def("stencil", &Symbols::stencil)
      .def("formula",
           [](Source self, const py::function& function, int level) {
             const auto symbol = [callback = Callback(function)](const Numbers& theta) {
               return Symbol{.values = callback.call<std::vector<Complex>>(theta)};
             };
             return self.formula(symbol, level);
           })
      .def("patch", &Symbols::patch)
      .def("patch_matrix", &Symbols::patch_matrix);
}

py::tuple fields_of(const Maximum& found) {
  return py::make_tuple(found.value, found.theta, found.limit_at_zero, found.warnings);
}

py::tuple fields_of(const Minimax& found) {
  py::list optima;
  for (const LocalOptimum& each : found.optima)
    optima.append(py::make_tuple(each.factor, each.weights));
  return py::make_tuple(fields_of(found.maximum), found.weights, optima, found.interrupted);
}

Search search_of(const std::map<std::string, std::pair<double, double>>& bounds,
                 const Weights& start, std::optional<int> starts, std::uint64_t seed,
                 std::optional<double> time_limit) {
  Search search{.start = start, .starts = starts, .seed = seed, .time_limit = time_limit};
  for (const auto& [name, ends] : bounds) search.bounds[name] = {ends.first, ends.second};
  return search;
}

void bind_searches(py::module_& module) {
  using Grid = std::optional<int>;
  py::class_<Search>(module, "Search").def(py::init(&search_of));
  py::class_<Frequencies>(module, "Frequencies")
      .def(py::init([](int dimension, int part, const std::vector<int>& coarsening, Grid grid) {
        return Frequencies{dimension, Frequencies::Part{part}, coarsening, grid};
      }));
  module.def("symbol_supremum", [](const SymbolFunction& symbol, Grid grid, Threads threads) {
    return fields_of(released(threads, [&] { return supremum(symbol, grid); }));
  });
  module.def("function_supremum",
             [](const py::function& own, const Frequencies& frequencies, Threads threads) {
               const auto function = [callback = Callback(own)](const Numbers& theta) {
                 return callback.call<double>(theta);
               };
               return fields_of(released(threads, [&] { return supremum(function, frequencies); }));
             });
  module.def("symbol_minimax",
             [](const py::function& own, const Search& search, Grid grid, Threads threads) {
               const auto symbol = [callback = Callback(own)](const Weights& weights) {
                 return callback.call<SymbolFunction>(weights);
               };
               return fields_of(released(threads, [&] { return minimax(symbol, search, grid); }));
             });
  module.def("function_minimax", [](const py::function& own, const Frequencies& frequencies,
                                    const Search& search, Threads threads) {
    const auto function = [callback = Callback(own)](const Numbers& theta, const Weights& weights) {
      return callback.call<double>(theta, weights);
    };
    return fields_of(released(threads, [&] { return minimax(function, frequencies, search); }));
  });
}

}  // namespace

void bind_symbols(py::module_& module) {
  module.def("symbol", one_symbol);
  bind_symbol_function(module);
  bind_symbol_source(module);
  bind_searches(module);
}

}  // namespace lfakit::python
