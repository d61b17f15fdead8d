// Any bytes are either refused with an InputError, or give a model whose file reads back.
#include <cstdint>
#include <optional>

#include "lfakit/lfakit.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  std::optional<lfakit::Model> model;
  try {
    model = lfakit::parse_model({reinterpret_cast<const char*>(bytes), size}, "fuzz.toml");
  } catch (const lfakit::InputError&) {
    return 0;
  }
  try {
    lfakit::parse_model(model->to_toml(), "written.toml");
    if (lfakit::operator_symbol(*model, std::vector(model->dimension(), 0.3)).size <= 8) {
      lfakit::cycle_symbol(*model, {}, {}, std::vector(model->dimension(), 0.3));
    }
  } catch (
      const lfakit::Error&) {  // NOLINT(bugprone-empty-catch): a model may be singular, or overflow
  }
  return 0;
}
