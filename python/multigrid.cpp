// The cycle as an operator on vectors.
#include <mutex>

#include "python/calls.hpp"
#include "report/matrices.hpp"

namespace lfakit::python {
namespace {

struct SharedMultigrid {
  explicit SharedMultigrid(const app::Arguments& arguments)
      : request(arguments, {"problem", "boundary", "n", "matrix", "prolongation", "fields"},
                {.full_depth = true, .matrices = app::SetupDefaults::Matrices::yes}),
        cycle(released(request.threads, [&] {
          return Multigrid(request.setup.model, request.setup.cycle, request.weights,
                           request.setup.mesh);
        })) {}

  Array<double> apply(const Array<double>& b, bool is_transposed) {
    const auto in = vector_of(b);
    return array_of(released(request.threads, [&] {
      const std::lock_guard lock(mutex);
      return is_transposed ? cycle.apply_transposed(in) : cycle.apply(in);
    }));
  }

  std::tuple<Array<double>, bool, std::vector<double>, Words> solve(
      const Array<double>& b, const app::Arguments& arguments) {
    const auto in = vector_of(b);
    const Threads threads = arguments.has("threads") ? threads_of(arguments) : request.threads;
    const Solution solution = released(threads, [&] {
      const std::lock_guard lock(mutex);
      return cycle.solve(in, app::read_iteration_flags(arguments));
    });
    return {array_of(solution.x), solution.converged, solution.residuals, solution.warnings};
  }

  Request request;
  Multigrid cycle;
  std::mutex mutex;
};

}  // namespace

void bind_multigrid(py::module_& module) {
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
        const SparseMatrix matrix =
            released(self.request.threads, [&] { return self.cycle.matrix(); });
        return Csr(array_of(matrix.values), array_of(matrix.columns), array_of(matrix.row_starts),
                   matrix.column_count, array_of(matrix.imaginary));
      });
}

}  // namespace lfakit::python
