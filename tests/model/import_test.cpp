#include <algorithm>
#include <set>

#include "model/model_data.hpp"
#include "support/parallel.hpp"
#include "support/random.hpp"
#include "tests/common/testing.hpp"

namespace lfakit::testing {
namespace {

using namespace detail;

/// An assembled matrix that can be changed entry by entry.
struct Assembly {
  explicit Assembly(const Model& model, int cells = 12) : names(model.fields()) {
    const Multigrid cycle(model, {Vanka{}}, {{"omega", 1}}, {Problem::dirichlet, cells});
    points = cycle.points();
    fields = cycle.fields();
    const SparseMatrix matrix = cycle.matrix();
    for (int row = 0; row < std::ssize(points); ++row) {
      for (auto k = matrix.row_starts[row]; k < matrix.row_starts[row + 1]; ++k)
        entries[{row, matrix.columns[k]}] = matrix.values[k];
    }
  }

  /// Adds value() between each unknown of one field and those of another within a cell of it.
  void add_block(int row_field, int column_field, const std::function<double()>& value) {
    for (int row = 0; row < std::ssize(points); ++row) {
      for (int column = 0; fields[row] == row_field && column < std::ssize(points); ++column) {
        if (fields[column] == column_field && length(points[row] - points[column]) < 0.09)
          entries[{row, column}] += value();
      }
    }
  }

  /// The first entry of a block in a row near the middle.
  double& central_entry(int row_field, int column_field) {
    return std::find_if(entries.begin(), entries.end(),
                        [&](const auto& entry) {
                          const auto [row, column] = entry.first;
                          return fields[row] == row_field && fields[column] == column_field &&
                                 length(points[row] - Real3{0.5, 0.5, 0}) < 0.1;
                        })
        ->second;
  }

  [[nodiscard]] AssembledSystem system(const std::vector<double>& equations,
                                       const std::vector<double>& unknowns) const {
    AssembledSystem result{.points = points};
    for (const int field : fields) result.fields.push_back(names[field]);
    for (const auto& [place, value] : entries) {
      result.matrix.row_starts.resize(place.first + 1, std::ssize(result.matrix.values));
      result.matrix.columns.push_back(place.second);
      result.matrix.values.push_back(value * equations[fields[place.first]] *
                                     unknowns[fields[place.second]]);
    }
    result.matrix.row_starts.resize(points.size() + 1, std::ssize(result.matrix.values));
    return result;
  }

  std::vector<std::string> names;
  std::vector<Vector3> points;
  std::vector<int> fields;
  std::map<std::pair<int, int>, double> entries;
};

using Scalings = std::vector<std::pair<std::vector<double>, std::vector<double>>>;

/// None, then the matrix, each equation, each field, and both together, by 1e10 and 1e-10.
Scalings scalings(std::size_t fields) {
  const std::vector<double> same(fields, 1);
  Scalings all{{same, same}};
  for (const double factor : {1e10, 1e-10}) {
    all.emplace_back(std::vector(fields, factor), same);
    for (std::size_t field = 0; field < fields; ++field) {
      auto one = same;
      one[field] = factor;
      all.insert(all.end(), {{one, same}, {same, one}, {one, one}});
    }
  }
  return all;
}

/// In any units, `given` has the model of `clean`, which keeps all its blocks.
void check_imports_as(const Assembly& given, const Assembly& clean, std::size_t blocks) {
  const Scalings all = scalings(clean.names.size());
  const Model expected = import_model(clean.system(all[0].first, all[0].second));
  const auto fields_of = [&](const Model& model, const Term& term) {
    const auto index = [&](int point) {
      const std::string& name = model.data().layout.field_of(point).name;
      return std::find(clean.names.begin(), clean.names.end(), name) - clean.names.begin();
    };
    return std::pair(index(term.entry.row), index(term.entry.column));
  };
  std::set<std::pair<std::ptrdiff_t, std::ptrdiff_t>> found;
  for (const Term& term : expected.data().terms) found.insert(fields_of(expected, term));
  CHECK(found.size() == blocks);
  for (const auto& scaling : all) {
    CAPTURE(scaling.first, scaling.second);
    const Model model = import_model(given.system(scaling.first, scaling.second));
    REQUIRE(model.data().terms.size() == expected.data().terms.size());
    double gap = 0;
    for (std::size_t k = 0; k < model.data().terms.size(); ++k) {
      const Term& term = model.data().terms[k];
      const auto [row, column] = fields_of(model, term);
      const double unscaled = term.entry.value / scaling.first[row] / scaling.second[column];
      gap = std::max(gap, std::abs(unscaled / expected.data().terms[k].entry.value - 1));
    }
    CHECK(gap < 1e-12);
  }
}

Assembly two_laplacians() {
  std::string text = "dimension = 2\n";
  for (const std::string name : {"'a'", "'b'"}) {
    text.append("[[fields]]\nname = ").append(name).append("\n[[stencils]]\nrow = ").append(name);
    text.append("\ncolumn = ").append(name) += "\nvalues = [[0, -1, 0], [-1, 4, -1], [0, -1, 0]]\n";
  }
  return Assembly(parse_model(text, "two.toml"));
}

}  // namespace

TEST_CASE("import gives the same model in any units", "[lfa][import]") {
  for (const char* name : {"stokes-q2q1", "stokes-mac"}) {
    const Assembly stokes(load_model(name));
    check_imports_as(stokes, stokes, 6);
  }
  Assembly stabilized(load_model("stokes-q2q1"));
  stabilized.add_block(2, 2, [] { return -1e-9; });
  check_imports_as(stabilized, stabilized, 7);

  Assembly weak = two_laplacians();
  weak.add_block(0, 1, [] { return 1e-3; });
  check_imports_as(weak, weak, 3);
  weak.add_block(1, 0, [] { return 1e-4; });
  check_imports_as(weak, weak, 4);
}

TEST_CASE("import drops blocks of rounding in any units", "[lfa][import]") {
  Random random(5);
  const std::vector<std::function<double()>> noises{[] { return 1e-17; },
                                                    [&] { return random.uniform(-1e-17, 1e-17); }};
  for (const auto& noise : noises) {
    const Assembly stokes(load_model("stokes-q2q1"));
    Assembly noisy = stokes;
    for (const auto& [row, column] : {std::pair{0, 1}, {1, 0}, {2, 2}, {0, 2}})
      noisy.add_block(row, column, noise);
    check_imports_as(noisy, stokes, 6);

    noisy = two_laplacians();
    for (const int row : {0, 1}) {
      noisy.add_block(row, 1 - row, noise);
      check_imports_as(noisy, two_laplacians(), 2);
    }
    Assembly one_way = two_laplacians();
    one_way.add_block(0, 1, [] { return 0.5; });
    noisy = one_way;
    noisy.add_block(1, 0, noise);
    check_imports_as(noisy, one_way, 3);
  }
}

TEST_CASE("import compares each block of a row on its own scale", "[lfa][import]") {
  Assembly stokes(load_model("stokes-q2q1"));
  stokes.central_entry(0, 2) *= 1.001;
  Assembly one_way = two_laplacians();
  one_way.add_block(0, 1, [] { return 1e-2; });
  one_way.central_entry(0, 1) *= 1.001;
  for (const Assembly& assembly : {stokes, one_way}) {
    for (const auto& scaling : scalings(assembly.names.size())) {
      CHECK_THAT(refusal([&] { import_model(assembly.system(scaling.first, scaling.second)); }),
                 mentions("not periodic"));
    }
  }
}

TEST_CASE("import keeps a weak direction", "[lfa][import]") {
  const Assembly assembly(load_model("poisson", {.constants = {{"eps", 1e-12}}}));
  const Model model = import_model(assembly.system({1}, {1}));
  CHECK_THAT(analyze(model, {}, {{"omega", 0.8}}).factor, near(1, 1e-5));
}

TEST_CASE("import reads past a penalty on the boundary", "[lfa][import]") {
  const Assembly stokes(load_model("stokes-q2q1"));
  Assembly penalized = stokes;
  for (int row = 0; row < std::ssize(stokes.points); ++row) {
    if (stokes.points[row][0] == 0) penalized.entries[{row, row}] = 1e30;
  }
  check_imports_as(penalized, stokes, 6);
}

TEST_CASE("import can be stopped, early or late", "[lfa][import]") {
  const AssembledSystem system = two_laplacians().system({1, 1}, {1, 1});
  int polls = 0;
  int last = -1;
  const StopScope scope([&] { return ++polls == last; });
  import_model(system);
  REQUIRE(polls > std::ssize(system.points));
  for (const int when : {1, polls / 2, polls}) {
    polls = 0;
    last = when;
    CHECK_THROWS_AS(import_model(system), Stopped);
  }
}

}  // namespace lfakit::testing
