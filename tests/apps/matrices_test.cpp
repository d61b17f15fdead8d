// A user's matrices on the command line: importing them, running on them, and taking the result
// home.
#include <fmt/format.h>

#include "support/files.hpp"
#include "support/text.hpp"
#include "tests/common/running.hpp"
#include "tests/common/testing.hpp"

namespace lfakit::testing {
namespace {

using detail::write_file;

std::string market_text(int rows, int columns, const std::function<double(int, int)>& entry) {
  std::string lines;
  int count = 0;
  for (int i = 0; i < rows; ++i) {
    for (int j = 0; j < columns; ++j) {
      if (entry(i, j) == 0) continue;
      lines += fmt::format("{} {} {}\n", i + 1, j + 1, entry(i, j));
      ++count;
    }
  }
  return fmt::format("%%MatrixMarket matrix coordinate real general\n{} {} {}\n{}", rows, columns,
                     count, lines);
}

/// -u_xx - 0.3 u_yy on 15 x 15 points. `mirror` is the factor of the image beyond a wall.
std::string laplacian_text(double mirror = 0) {
  return market_text(225, 225, [=](int i, int j) {
    const int dx = std::abs(i % 15 - j % 15);
    const int dy = std::abs(i / 15 - j / 15);
    if (dx + dy == 0)
      return 2.6 - mirror * ((i % 15 % 14 == 0 ? 1 : 0) + (i / 15 % 14 == 0 ? 0.3 : 0));
    return dx + dy > 1 ? 0 : -dx - 0.3 * dy;
  });
}

/// Bilinear, to n x n points.
std::string prolongation_text(int n) {
  const int m = n / 2;
  const auto hat = [](int fine, int coarse) {
    return std::max(0.0, 1 - std::abs(fine - 2 * coarse - 1) / 2.0);
  };
  return market_text(n * n, m * m,
                     [&](int i, int j) { return hat(i % n, j % m) * hat(i / n, j / m); });
}

struct UserFiles : Scratch {
  UserFiles() {
    write_file(matrix, laplacian_text());
    write_file(first, prolongation_text(15));
    write_file(second, prolongation_text(7));
  }

  /// Each line is `format`, of the index, the index from 1, x and y.
  [[nodiscard]] std::string table(const std::string& header, const std::string& format,
                                  double origin = 0) const {
    std::string text = header;
    for (int i = 0; i < 225; ++i) {
      const int row = i / 15;
      text += fmt::format(fmt::runtime(format), i, i + 1, origin + (i % 15 + 1) / 48.0,
                          origin + (row + 1) / 48.0) +
              "\n";
    }
    write_file(*this / "table", text);
    return *this / "table";
  }

  [[nodiscard]] std::vector<std::string> with_all(std::vector<std::string> words = {}) const {
    words.insert(words.end(), {"--matrix", matrix, "--prolongation", first, second});
    return words;
  }

  std::string matrix = *this / "K.mtx", first = *this / "P1.mtx", second = *this / "P2.mtx";
};

std::string stencils_of(const Json& imported) {
  const std::string text = imported["model"]["source"];
  return text.substr(text.find("[[fields]]"));
}

std::string assumed(const Json& json, const std::string& topic) {
  for (const Json& each : json["assumptions"]) {
    if (each["topic"] == topic)
      return (each["guessed"] == true ? "guess: " : "") + each["text"].get<std::string>();
  }
  return "";
}

}  // namespace

TEST_CASE("coordinates are read as people save them", "[apps][matrices]") {
  const UserFiles files;
  const std::string expected =
      stencils_of(json_of("import --shape 15,15 --matrix", {files.matrix}));
  const std::vector<std::pair<std::string, std::string>> forms{
      {"", "{2:.4f} {3:.4f}"},
      {"# y x\n", "{3:.18e} {2:.18e}"},
      {"# made by hand\n% Y [m], X [m]\n", "{3},{2}"},
      {",0,1\n", "{0},{2},{3}"},
      {"0,1\n", "{2},{3}"},
      {"", "{0},{2},{3}"},
      {"", "{1}3 {2} {3}"},
      {",y,x\n", "{0},{3},{2}"},
      {"\"\",\"V1\",\"V2\"\n", "\"{1}\",{2},{3}"},
      {"\"y\" \"x\"\n", "\"{1}\" {3} {2}"},
      {"\"Point ID\",\"u\",\"Points:0\",\"Points:1\",\"Points:2\"\n", "{0},7,{2},{3},0"},
      {"Var1,Var2\n", "{2},{3}"},
      {"points_1,points_2\n", "{2},{3}"},
      {"y_coord;x_coord\n", "{3};{2}"},
      {"", "{2} 0.5 {3}"},
      {"", "{2}d0 {3}D+00"}};
  for (const auto& form : forms) {
    CAPTURE(form.first, form.second);
    CHECK(stencils_of(json_of("import --matrix", {files.matrix, "--coordinates",
                                                  files.table(form.first, form.second)})) ==
          expected);
  }
  CHECK(stencils_of(json_of("import --matrix", {files.matrix, "--coordinates",
                                                files.table("", "{2} {3}", 1 / 96.0)})) ==
        expected);
  for (const auto& [header, format] : {std::pair{"field\n", "u"},
                                       {",0\n", "{0},u"},
                                       {"x,field\n", "{2},u"},
                                       {"\"x\"\n", "\"{1}\" \"u\""}})
    CHECK(stencils_of(json_of("import --shape 15,15 --matrix",
                              {files.matrix, "--fields", files.table(header, format)})) ==
          expected);
  CHECK_THAT(
      run("import --matrix", {files.matrix, "--coordinates", files.table("0.5 0.5\n", "{2} {3}")})
          .errors,
      mentions("for 226 unknowns, but there are 225"));
  CHECK_THAT(
      run("import --matrix", {files.matrix, "--coordinates", files.table("y,x,note\n", "{3},{2},")})
          .errors,
      mentions("names 3 columns"));
  CHECK_THAT(stencils_of(json_of("import --shape 15,15 --matrix",
                                 {files.matrix, "--fields", files.table("name\n", "heat flux")})),
             mentions("\"heat flux\""));
}

TEST_CASE("whole numbers on a line are coordinates, and no index", "[apps][matrices]") {
  const UserFiles files;
  write_file(files.matrix, market_text(225, 225, [](int i, int j) {
               return std::abs(i - j) > 1 ? 0 : 2 - 3 * std::abs(i - j);
             }));
  CHECK(
      assumed(json_of("import --matrix", {files.matrix, "--coordinates", files.table("", "{0} 0")}),
              "cell") == "1, over which the rows repeat");
}

TEST_CASE("packed files are read, and binary ones named", "[apps][matrices]") {
  using namespace std::string_literals;
  const UserFiles files;
  const auto errors = [&](const std::string& bytes) {
    write_file(files / "other", bytes);
    return run("import --shape 15,15 --matrix", {files / "other"}).errors;
  };
  CHECK_THAT(errors("PK\3\4..."), mentions("load_npz"));
  CHECK_THAT(errors("MATLAB 5.0 MAT-file"), mentions("loadmat"));
  CHECK_THAT(errors("\0\x12\x7b\x50\0\0"s), mentions("PETSc's binary"));
  REQUIRE(std::system(fmt::format("gzip -k '{}'", files.matrix).c_str()) == 0);
  CHECK(json_of("import --shape 15,15 --matrix", {files.matrix + ".gz"})["model"] ==
        json_of("import --shape 15,15 --matrix", {files.matrix})["model"]);
  CHECK_THAT(errors(text_of(files.matrix + ".gz").substr(0, 300)), mentions("cut short"));
}

TEST_CASE("matrices are read as other programs save them", "[apps][matrices]") {
  const UserFiles files;
  const auto validated = [&](const std::string& matrix, const std::string& prolongation) {
    write_file(files / "K", matrix);
    write_file(files / "P", prolongation);
    return json_of("validate --runs 1 --relax sor --matrix",
                   {files / "K", "--prolongation", files / "P"});
  };
  const auto factor = [](const Json& json) { return json["rho_asymptotic"].get<double>(); };
  const auto warning = [](const Json& json) { return json["warnings"].dump(); };
  const auto after_lines = [](const std::string& text, int count) {
    std::size_t at = 0;
    while (count-- > 0) at = text.find('\n', at) + 1;
    return text.substr(at);
  };
  const std::string matrix = laplacian_text();
  const std::string hats = prolongation_text(15);
  const auto usual = near(factor(validated(matrix, hats)), 1e-9);

  for (const int skipped : {1, 2}) {
    const Json triplets = validated(after_lines(matrix, skipped), after_lines(hats, skipped));
    CHECK_THAT(factor(triplets), usual);
    CHECK_THAT(warning(triplets), mentions("225 x 49 matrix, counting from 1"));
  }
  CHECK_THAT(factor(validated(after_lines(matrix, 2) + "1 225 1e-400\n", hats)), usual);
  CHECK_THAT(
      factor(validated(detail::replace_all(matrix, "general\n", "general\n% M\xfcller\n"), hats)),
      usual);
  REQUIRE(std::system(fmt::format("gzip -k '{}'", files.matrix).c_str()) == 0);
  CHECK_THAT(factor(validated(text_of(files.matrix + ".gz") + std::string(512, '\0'), hats)),
             usual);
  const Json padded =
      validated(matrix, detail::replace_all(hats, "general\n225 49 ", "general\n225 52 "));
  CHECK_THAT(factor(padded), usual);
  CHECK_THAT(warning(padded), mentions("3 of 52"));

  const std::string aggregates =
      market_text(225, 75, [](int i, int j) { return i / 3 == j ? 1 : 0; });
  const Json pattern = validated(
      matrix,
      detail::replace_all(detail::replace_all(aggregates, " 1\n", "\n"), "real", "pattern"));
  CHECK_THAT(warning(pattern), mentions("each entry is taken as 1"));
  CHECK_THAT(factor(pattern), near(factor(validated(matrix, aggregates)), 1e-9));
}

TEST_CASE("the columns of triplets go by their names, also in a comment", "[apps][matrices]") {
  const Scratch scratch;
  for (const std::string header : {"col row imag real\n", "# col row imag real\n"}) {
    write_file(scratch / "K", header + "1 1 0 2\n2 1 0.5 -1\n1 2 0 -3\n2 2 0 4\n");
    const SparseMatrix matrix = load_matrices(scratch / "K", {}).matrix;
    CHECK(matrix.values == std::vector<double>{2, -1, -3, 4});
    CHECK(matrix.imaginary == std::vector<double>{0, 0.5, 0, 0});
  }
}

TEST_CASE("the columns of a right-hand side go by their names", "[apps][matrices]") {
  const Scratch scratch;
  const auto read = [&](const std::string& text, bool is_complex = true) {
    write_file(scratch / "b", text);
    return is_complex ? load_complex_vector(scratch / "b", 2) : load_vector(scratch / "b", 2);
  };
  using Numbers = std::vector<double>;
  CHECK(read("imag,real\n1.5,2.5\n3.5,4.5\n") == Numbers{2.5, 1.5, 4.5, 3.5});
  CHECK(read("x,b\n0.25,2.5\n0.75,4.5\n") == Numbers{2.5, 0, 4.5, 0});
  CHECK(read("real,imag\n1,5\n2,5\n") == Numbers{1, 5, 2, 5});
  CHECK(read("x;value\n0,25;2,5\n0,75;4,5\n", false) == Numbers{2.5, 4.5});
  CHECK(read("%%MatrixMarket vector array real general\n2\n2.5\n4.5\n", false) ==
        Numbers{2.5, 4.5});
  CHECK(read("%%MatrixMarket vector coordinate real general\n2 1\n2 4.5\n", false) ==
        Numbers{0, 4.5});
  CHECK_THAT(refusal([&] { read("1,5\n7,25\n"); }), mentions("decimal comma"));
  // Large numbers are whole for lack of digits, which does not make them an index.
  const std::string large = "2.141471e+08 2.5\n2.209297e+08 4.5\n";
  CHECK(read(large) == Numbers{2.141471e8, 2.5, 2.209297e8, 4.5});
  CHECK_THAT(refusal([&] { read(large, false); }), mentions("expected one number"));
  CHECK(read("1.000000e+01 2.5\n3.000000e+01 4.5\n", false) == Numbers{2.5, 4.5});
  CHECK(read("1.000001e+06 2.5\n1.000002e+06 4.5\n", false) == Numbers{2.5, 4.5});
  CHECK_THAT(refusal([&] { read("abs,phase\n1.5,2.5\n3.5,4.5\n"); }),
             mentions("'real' and 'imag'"));
}

TEST_CASE("a field's label may have spaces, and a matrix has no lines", "[apps][matrices]") {
  const UserFiles files;
  for (const char* format : {"{0},heat flux", "heat flux", "{0};\"heat flux\""}) {
    const Json json =
        json_of("solve --omega 0.8 --fields", files.with_all({files.table("", format)}));
    CHECK(json["matrices"]["field_names"] == Json{"heat flux"});
  }
  CHECK_THAT(run("validate --relax zebra", files.with_all()).errors,
             mentions("zebra needs a grid"));
}

TEST_CASE("an import says what it assumed, and takes flags in place of guesses",
          "[apps][matrices]") {
  const UserFiles files;
  const std::string model = files / "model.toml";
  const auto imported = [&](const std::string& flags) {
    return json_of("import --shape 15,15" + flags, {"--matrix", files.matrix, "--output", model});
  };
  const Json plain = imported("");
  CHECK(assumed(plain, "centring") == "vertex-centred");
  CHECK_THAT(assumed(plain, "interpolation"), mentions("guess: linear"));
  CHECK(plain["warnings"].size() == 2);
  CHECK(json_of("show --model", {model})["assumptions"].size() == plain["assumptions"].size());
  CHECK_THAT(json_of("analyze --grid 4 --model", {model})["warnings"].dump(),
             mentions("guessed the interpolation"));

  CHECK(imported(" --interpolation linear --wall zero --operator-order 2")["warnings"].empty());
  const std::string cycle = " --coarse rediscretized --omega 0.8 --levels 3 --grid 8";
  CHECK_THAT(json_of("analyze" + cycle, {"--model", model})["rho_hat"].get<double>(),
             near(json_of("analyze --model poisson --const eps=0.3" + cycle)["rho_hat"], 1e-9));
  CHECK(assumed(imported(" --centred cell"), "centring") == "cell-centred");
  for (const auto& [mirror, wall] : {std::pair{-1, "odd"}, {1, "even"}}) {
    write_file(files.matrix, laplacian_text(mirror));
    CHECK(assumed(imported(""), "centring") == "cell-centred");
    CHECK(assumed(imported(""), "walls") == wall);
  }
  for (const char* flags :
       {" --wall p=zero", " --wall soft", " --centred edge", " --operator-order u:v=2",
        " --cell-size 0.1,0.1", " --interpolation cubic"})
    CHECK(run(std::string("import --shape 15,15") + flags, {"--matrix", files.matrix}).status == 2);
}

TEST_CASE("a cycle on matrices is that on the mesh that they came from", "[apps][matrices]") {
  const UserFiles files;
  for (const std::string cycle : {"--relax jacobi --omega 0.8 --sigma0 1.1",
                                  "--relax sor --omega 1.2 --direction symmetric --cycle W",
                                  "--relax sor --direction backward --nu1 0"}) {
    const Json on_mesh = json_of(
        "validate --runs 1 --model poisson --const eps=0.3 --coarse galerkin --n 16 --levels 3 " +
        cycle);
    const Json own = json_of("validate --runs 1 " + cycle, files.with_all());
    CHECK(own["model"].is_null());
    CHECK_THAT(own["rho_asymptotic"].get<double>(), near(on_mesh["rho_asymptotic"], 1e-4));
  }
  const std::string line = "validate --runs 1 --omega 0.8 --model poisson --const eps=";
  CHECK_THAT(json_of(line + "0.3", files.with_all())["verdict"].get<std::string>(),
             mentions("measurement agree"));
  CHECK_THAT(json_of(line + "1", files.with_all())["verdict"].get<std::string>(),
             mentions("do not agree"));
}

TEST_CASE("a cycle that was tuned on matrices is saved, solves and is exported",
          "[apps][matrices]") {
  const UserFiles files;
  const std::string saved = files / "tuned.json";
  const Json tuned = json_of("tune --relax jacobi --runs 1", files.with_all({"--output", saved}));
  CHECK(json_of("validate --runs 1 --from", {saved})["rho_asymptotic"] == tuned["rho_asymptotic"]);
  CHECK_THAT(run("analyze --from", {saved}).errors, mentions("--model: is needed"));
  CHECK(run("validate --from", {saved, "--csv", files.second}).status == 2);

  // K (1, ..., 1) is what the walls take from each row.
  std::string sums;
  for (int i = 0; i < 225; ++i)
    sums += fmt::format("{}\n", (i % 15 % 14 == 0 ? 1 : 0) + (i / 15 % 14 == 0 ? 0.3 : 0));
  write_file(files / "b", sums);
  for (const char* solver : {"cg", "fgmres", "stationary"}) {
    json_of("solve --from",
            {saved, "--rhs", files / "b", "--solver", solver, "--output", files / "x.mtx"});
    const auto x = load_vector(files / "x.mtx", 225);
    CHECK_THAT(*std::min_element(x.begin(), x.end()), near(1, 1e-6));
    CHECK_THAT(*std::max_element(x.begin(), x.end()), near(1, 1e-6));
  }
  CHECK_THAT(run("solve --rhs missing.txt --from", {saved}).errors,
             mentions("no file 'missing.txt'"));

  const Json exported = json_of("export --to pyamg --from", {saved});
  CHECK(exported["presmoother"][0][1]["omega"] == tuned["parameters"]["omega0"]);
  CHECK_THAT(run("export --to petsc").errors, mentions("low-order companion"));
  CHECK_THAT(run("export --to petsc --model poisson --relax line-jacobi").errors,
             mentions("'line-jacobi' before the correction on level 0"));
}

TEST_CASE("a result on complex matrices is not exported", "[apps][matrices]") {
  const Scratch scratch;
  write_file(scratch / "K.mtx",
             "%%MatrixMarket matrix coordinate complex symmetric\n3 3 5\n"
             "1 1 2 1\n2 2 2 1\n3 3 2 1\n2 1 -1 0\n3 2 -1 0\n");
  write_file(scratch / "P.mtx", market_text(3, 1, [](int i, int) { return i == 1 ? 1 : 0.5; }));
  const std::string saved = scratch / "saved.json";
  json_of("validate --relax jacobi --omega 0.7 --runs 1",
          {"--matrix", scratch / "K.mtx", "--prolongation", scratch / "P.mtx", "--output", saved});
  for (const char* package : {"petsc", "pyamg"})
    CHECK_THAT(run("export --from", {saved, "--to", package}).errors, mentions("complex matrices"));
}

TEST_CASE("a solve on matrices does not depend on the threads", "[apps][matrices]") {
  const int n = 40'001;
  Matrices line{{}, {{}}};
  for (int i = 0; i < n; ++i) {
    const auto add = [](SparseMatrix& matrix, int column, int columns, double value) {
      if (column < 0 || column >= columns) return;
      matrix.columns.push_back(column);
      matrix.values.push_back(value);
    };
    for (const int j : {i - 1, i, i + 1}) add(line.matrix, j, n, i == j ? 2.001 : -1);
    for (const int j : {(i + 1) / 2 - 1, i / 2}) add(line.prolongations[0], j, n / 2, 0.5);
    for (SparseMatrix* matrix : {&line.matrix, line.prolongations.data()})
      matrix->row_starts.push_back(std::ssize(matrix->values));
  }
  std::vector<Solution> solutions;
  for (const int threads : {1, 3})
    with_threads(threads, [&] {
      solutions.push_back(Multigrid(matrix_model(line), {}, {{"omega", 0.7}})
                              .solve(std::vector(n, 1.0), {Solver::cg}));
    });
  CHECK(solutions[0].converged);
  CHECK_THAT(solutions[0].x[n / 2], near(1000, 1e-3));
  CHECK(solutions[0].x == solutions[1].x);
}

}  // namespace lfakit::testing
