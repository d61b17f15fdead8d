#include "tests/common/testing.hpp"

#include <cstdlib>
#include <filesystem>

#include "method/shorthand.hpp"
#include "method/weights/weights.hpp"
#include "support/files.hpp"
#include "support/parallel.hpp"
#include "support/simd.hpp"
#include "support/text.hpp"

namespace lfakit::testing {
namespace {

std::vector<std::string> csv_cells(const std::string& line) {
  std::vector<std::string> cells(1);
  bool quoted = false;
  for (const char letter : line) {
    if (letter == '"') {
      quoted = !quoted;
    } else if (letter == ',' && !quoted) {
      cells.emplace_back();
    } else {
      cells.back() += letter;
    }
  }
  return cells;
}

}  // namespace

std::string refusal(const std::function<void()>& action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return "";
}

std::string data_path(const std::string& name) { return LFAKIT_TEST_DATA "/" + name; }
std::string example_path(const std::string& name) { return data_path("../../examples/" + name); }

std::string text_of(const std::string& path) { return detail::read_file(path, 1U << 30U); }

Cycle Record::cycle(int levels) const {
  const auto count = [&](const char* column) { return std::stoi(text(column)); };
  return {.relaxation = detail::relaxation_named(text("relax")),
          .pre = count("nu1"),
          .post = count("nu2"),
          .gamma = count("gamma"),
          .levels = levels,
          .shape = cells.contains("cycle") && text("cycle") == "W" ? Shape::W : Shape::V};
}

Weights Record::weights() const {
  Weights result;
  for (const auto& [name, value] : cells) {
    if (detail::WeightName::parse(name) && !value.empty()) result[name] = std::stod(value);
  }
  return result;
}

std::string Record::label() const {
  return detail::join(
      detail::names_of(cells, [](const auto& cell) { return cell.first + "=" + cell.second; }),
      " ");
}

std::vector<Record> records(const std::string& name) {
  const auto lines = detail::split(detail::decode_text(text_of(data_path(name)), name), '\n');
  const auto header = csv_cells(lines.front());
  std::vector<Record> result;
  for (std::size_t i = 1; i < lines.size() && !lines[i].empty(); ++i) {
    const auto cells = csv_cells(lines[i]);
    Record& record = result.emplace_back();
    for (std::size_t j = 0; j < header.size(); ++j) record.cells[header[j]] = cells.at(j);
  }
  REQUIRE(!result.empty());
  return result;
}

Scratch::Scratch() : folder_(std::filesystem::temp_directory_path() / "lfakit test XXXXXX") {
  REQUIRE(mkdtemp(folder_.data()) != nullptr);
}

Scratch::~Scratch() {
  std::error_code ignored;
  std::filesystem::remove_all(folder_, ignored);
}

std::vector<std::string> Scratch::files() const {
  std::vector<std::string> names;
  for (const auto& entry : std::filesystem::directory_iterator(folder_))
    names.push_back(entry.path().filename());
  return names;
}

void with_narrower_kernels(const std::function<void()>& action) {
  const int before = detail::most_lanes;
  for (const int lanes : {2, 4}) {
    detail::most_lanes = lanes;
    action();
  }
  detail::most_lanes = before;
}

void with_threads(int count, const std::function<void()>& action) {
  const int before = detail::available_threads();
  set_threads(count);
  action();
  set_threads(before);
}

}  // namespace lfakit::testing
