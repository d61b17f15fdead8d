// As a model file and as a method file, any bytes are either refused with an InputError, or give
// something whose file reads back.
#include <cstdint>
#include <optional>

#include "lfakit/lfakit.hpp"

namespace {

void try_as_model(std::string_view text) {
  std::optional<lfakit::Model> model;
  try {
    model = lfakit::parse_model(text, "fuzz.toml");
  } catch (const lfakit::InputError&) {
    return;
  }
  try {
    lfakit::parse_model(model->to_toml(), "written.toml");
    if (lfakit::operator_symbol(*model, std::vector(model->dimension(), 0.3)).size <= 8) {
      lfakit::cycle_symbol(*model, {}, {}, std::vector(model->dimension(), 0.3));
    }
  } catch (const lfakit::Error&) {  // NOLINT(bugprone-empty-catch): singular, or an overflow
  }
}

void try_as_method(std::string_view text, const lfakit::Model& model) {
  lfakit::Cycle cycle;
  std::string written;
  try {
    cycle = lfakit::parse_method(text, "fuzz.toml", model);
    written = lfakit::method_file(model, cycle);
  } catch (const lfakit::InputError&) {
    return;
  }
  lfakit::parse_method(written, "written.toml", model);
  try {
    if (cycle.levels == 2) lfakit::cycle_symbol(model, cycle, {}, {0.3, 0.2});
  } catch (const lfakit::Error&) {  // NOLINT(bugprone-empty-catch): it may not fit the levels
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  static const std::vector models{lfakit::load_model("poisson"), lfakit::load_model("stokes-mac")};
  const std::string_view text(reinterpret_cast<const char*>(bytes), size);
  try_as_model(text);
  for (const lfakit::Model& model : models) try_as_method(text, model);
  return 0;
}
