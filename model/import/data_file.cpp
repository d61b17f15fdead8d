#include "model/import/data_file.hpp"

#include <fmt/format.h>
#include <zlib.h>
#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include "lfakit/error.hpp"
#include "support/files.hpp"
#include "support/parallel.hpp"
#include "support/text.hpp"

namespace lfakit::detail {
namespace {

constexpr std::size_t most_data_bytes = std::size_t{1} << 30U;

std::string gunzipped(std::string bytes, const std::string& path) {
  z_stream stream{};
  stream.next_in = reinterpret_cast<Bytef*>(bytes.data());
  stream.avail_in = static_cast<uInt>(bytes.size());
  if (inflateInit2(&stream, MAX_WBITS + 16) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_streamp)> closer(&stream, inflateEnd);
  std::string text;
  std::array<char, 1 << 16> buffer{};
  for (int status = Z_OK;;) {
    throw_if_stopped();
    if (status == Z_STREAM_END) {  // zeros may pad an archive, and another archive may follow
      for (; stream.avail_in > 0 && *stream.next_in == 0; --stream.avail_in) ++stream.next_in;
      if (stream.avail_in == 0) return text;
      inflateReset(&stream);
    }
    stream.next_out = reinterpret_cast<Bytef*>(buffer.data());
    stream.avail_out = buffer.size();
    status = inflate(&stream, Z_NO_FLUSH);
    if (status != Z_OK && status != Z_STREAM_END)
      throw InputError(fmt::format("'{}' is a gzip file that is damaged or cut short", path));
    text.append(buffer.data(), buffer.size() - stream.avail_out);
    if (text.size() > most_data_bytes)
      throw InputError(fmt::format("'{}' unpacks to more than the limit of {} MiB", path,
                                   most_data_bytes >> 20U));
  }
}

void refuse_binary(std::string_view bytes, const std::string& path) {
  using namespace std::string_view_literals;
  struct Format {
    std::string_view magic;
    const char *name, *conversion;
  };
  constexpr const char* from_petsc =
      "have PETSc write it with the viewer ascii:K.mtx:ascii_matrixmarket, or read it with "
      "PetscBinaryIO and save it with scipy.io.mmwrite";
  constexpr std::array<Format, 9> formats{
      {{"PK\3\4", "a zip archive, such as NumPy's .npz",
        R"(convert it with scipy.io.mmwrite("K.mtx", scipy.sparse.load_npz(path)), or numpy.savetxt for an array)"},
       {"\x93NUMPY", "NumPy's .npy",
        R"(convert it with numpy.savetxt("values.txt", numpy.load(path)))"},
       {"MATLAB ", "MATLAB's .mat",
        R"(convert it with scipy.io.mmwrite("K.mtx", scipy.io.loadmat(path)["K"]), after save -v7 if it is of version 7.3)"},
       {"\x89HDF", "HDF5", "read it with h5py, and save it with scipy.io.mmwrite"},
       {"\0\x12\x7b"sv, "PETSc's binary format", from_petsc},
       {"\0\0\0\0\0\x12\x7b"sv, "PETSc's binary format", from_petsc},
       {"BZh", "packed with bzip2", "unpack it, or pack it with gzip"},
       {"\xfd"
        "7zXZ",
        "packed with xz", "unpack it, or pack it with gzip"},
       {"\x28\xb5\x2f\xfd", "packed with zstd", "unpack it, or pack it with gzip"}}};
  for (const Format& format : formats) {
    if (bytes.starts_with(format.magic))
      throw InputError(fmt::format("'{}' is {}, and lfakit reads Matrix Market files and text; {}",
                                   path, format.name, format.conversion));
  }
  if (bytes.size() > 262 && bytes.substr(257, 5) == "ustar")
    throw InputError(
        fmt::format("'{}' is a tar archive; unpack it, and give the .mtx file in it", path));
}

std::string data_text(const std::string& path) {
  std::string bytes = read_file(path, most_data_bytes);
  if (bytes.starts_with("\x1f\x8b")) bytes = gunzipped(std::move(bytes), path);
  refuse_binary(bytes, path);
  return replace_all(decode_text(bytes, path, Latin1::anywhere), "\u00a0", " ");
}

}  // namespace

std::string lower_case(std::string_view text) {
  std::string result(text);
  std::transform(result.begin(), result.end(), result.begin(),
                 [](unsigned char c) { return std::tolower(c); });
  return result;
}

std::optional<double> data_number(std::string_view word) {
  const auto value = parse_number(word);
  return value
             ? value
             : parse_number(replace_all(lower_case(plain_arithmetic(std::string(word))), "d", "e"));
}

double number_at(std::string_view word, const std::string& path, int line) {
  const auto value = data_number(word);
  if (!value)
    throw InputError(
        fmt::format("{}:{}: expected a finite number such as -0.25, not '{}'", path, line, word));
  return *value;
}

WordLines::WordLines(const std::string& path, std::vector<std::string>& warnings)
    : path_(path), warnings_(warnings), text_(data_text(path)) {
  const std::size_t start = std::min(text_.find_first_not_of(" \t\n"), text_.size());
  banner_ = lower_case(std::string_view(text_).substr(start, text_.find('\n', start) - start));
  if (!banner_.starts_with("%%matrixmarket")) banner_.clear();
}

const std::vector<std::string_view>& WordLines::next() {
  words_.clear();
  while (words_.empty() && at_ < text_.size()) {
    throw_if_stopped();
    current_ = std::string_view(text_).substr(at_, text_.find('\n', at_) - at_);
    at_ += current_.size() + 1;
    ++line_;
    // Beside another separator, a comma is a decimal point, and must not split a number.
    const bool commas = banner_.empty() && current_.find_first_of(";\t") == std::string_view::npos;
    const char* separators = commas ? " \t,\"" : " \t;\"";
    for (auto start = current_.find_first_not_of(separators); start != std::string_view::npos;) {
      if (current_[start] == '%' || current_[start] == '#') {
        if (words_.empty()) comment_ = current_.substr(start + 1);
        break;
      }
      const auto end = current_.find_first_of(separators, start);
      words_.push_back(current_.substr(start, end - start));
      start = current_.find_first_not_of(separators, end);
    }
  }
  return words_;
}

const std::vector<std::string_view>& WordLines::next(std::size_t count, const char* what) {
  if (next().size() != count)
    fail(words_.empty() ? fmt::format("the file ends where {} should follow", what)
                        : fmt::format("expected {}", what));
  return words_;
}

void WordLines::require_end() {
  if (!next().empty()) fail("there are more entries than the size line says");
}

double WordLines::number(std::string_view word) const { return number_at(word, path_, line_); }

std::int64_t WordLines::count(std::string_view word, double low, double high) const {
  const double value = number(word);
  if (value != std::round(value) || value < low || value > high)
    fail(fmt::format("expected a whole number from {} to {}, not {}", low, high, word));
  return static_cast<std::int64_t>(value);
}

void WordLines::fail(const std::string& cause) const {
  throw InputError(fmt::format("{}:{}: {}", path_, std::max(line_, 1), cause));
}

void WordLines::warn(const std::string& guess) const {
  warnings_.push_back(fmt::format("'{}': {}", legible(path_), guess));
}

}  // namespace lfakit::detail
