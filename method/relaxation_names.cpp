#include "method/relaxation_names.hpp"

#include "lfakit/error.hpp"
#include "support/text.hpp"

namespace lfakit::detail {
namespace {

struct Named {
  std::string name;
  Relaxation relaxation;
  std::string alias{};
};

const std::vector<Named>& table() {
  static const std::vector<Named> named{
      {"jacobi", Jacobi{}},
      {"collective-jacobi", CollectiveJacobi{}},
      {"block-jacobi", BlockJacobi{}},
      {"line-jacobi", LineJacobi{}},
      {"gauss-seidel", GaussSeidel{}, "sor"},
      {"red-black", RedBlack{}},
      {"chebyshev", Chebyshev{}},
      {"vanka", Vanka{}},
      {"coloured-vanka", ColouredVanka{}, "colored-vanka"},
      {"braess-sarazin", BraessSarazin{}, "bs"},
      {"uzawa", Uzawa{}},
  };
  return named;
}

}  // namespace

const std::vector<std::string>& relaxation_names() {
  static const auto names = names_of(table(), [](const Named& named) { return named.name; });
  return names;
}

std::string name_of(const Relaxation& relaxation) { return table()[relaxation.index()].name; }

Relaxation relaxation_named(const std::string& name) {
  for (const Named& named : table()) {
    if (named.name == name || (!name.empty() && named.alias == name)) return named.relaxation;
  }
  throw InputError("relax", unknown_choice("relaxation", name, relaxation_names()));
}

}  // namespace lfakit::detail
