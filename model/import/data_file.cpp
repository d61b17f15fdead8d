#include "model/import/data_file.hpp"

#include <fmt/format.h>
#include <zlib.h>
#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <utility>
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

/// Whether the comma or point could be a thousands separator, as in "1,234" and "-12.500".
bool may_group_thousands(std::string_view number) {
  number.remove_prefix(number.find_first_of("0123456789.,"));
  const std::size_t mark = number.find_first_of(".,");
  return mark >= 1 && mark <= 3 && number.front() != '0' && number.size() == mark + 4 &&
         number.find_first_not_of("0123456789", mark + 1) == std::string_view::npos;
}

}  // namespace

double number_at(std::string_view word, const std::string& path, int line) {
  const auto value = data_number(word);
  if (!value)
    throw InputError(fmt::format("{}:{}: expected a finite number such as -0.25, not '{}'", path,
                                 line, legible(word.substr(0, 60))));
  return *value;
}

WordLines::WordLines(const std::string& path, std::vector<std::string>& warnings)
    : path_(path), warnings_(warnings), text_(data_text(path)) {
  // Look for the Matrix Market banner in all leading comments, and accept it with a % missing.
  // Otherwise the file would be misread as triplets.
  for (std::size_t start = 0; start < text_.size() && banner_.empty();) {
    const auto line = std::string_view(text_).substr(start, text_.find('\n', start) - start);
    const std::size_t first = line.find_first_not_of(" \t\"%#");
    if (first < comment_start(line)) break;
    if (first < line.size() && lower_case(line.substr(first)).starts_with("matrixmarket"))
      banner_ = lower_case(line);
    if (!says("coordinate") && !says("array") && !line.starts_with("%%")) banner_.clear();
    start += line.size() + 1;
  }
}

const std::vector<std::string_view>& WordLines::next() {
  words_.clear();
  while (words_.empty() && at_ < text_.size()) {
    throw_if_stopped();
    current_ = std::string_view(text_).substr(at_, text_.find('\n', at_) - at_);
    at_ += current_.size() + 1;
    ++line_;
    const std::string_view content = current_.substr(0, comment_start(current_));
    if (is_matrix_market()) {
      split_at(content, " \t;\"", words_);
    } else {
      separator_ = split_words(content, words_);
    }
    if (words_.empty() && content.size() < current_.size())
      comment_ = current_.substr(content.size() + 1);
  }
  for (const std::string_view word : words_) read_decimal_mark(word);
  if (words_.empty()) check_decimal_marks();
  return words_;
}

void WordLines::read_decimal_mark(std::string_view word) {
  const bool is_comma = has_decimal_comma(word);
  DecimalMark& mark = is_comma ? commas_ : points_;
  if (!is_comma &&
      (mark.is_certain || word.find('.') == std::string_view::npos || !data_number(word)))
    return;
  if (mark.line == 0) mark = {std::string(word), line_, separator_};
  mark.is_certain = mark.is_certain || !may_group_thousands(word);
  if (is_comma) text_[word.data() - text_.data() + word.find(',')] = '.';
}

void WordLines::check_decimal_marks() {
  const DecimalMark commas = std::exchange(commas_, {});
  const DecimalMark& doubtful = commas.is_certain ? points_ : commas;
  if (commas.line == 0 || doubtful.line == 0 || doubtful.is_certain) return;
  if (points_.line == 0 && commas.separator == ';') {
    warn(fmt::format("the comma in {} is read as a decimal comma, not as a thousands separator",
                     commas.example));
    return;
  }
  line_ = doubtful.line;
  fail(
      fmt::format("{} may have a decimal mark or a thousands separator; write all numbers with "
                  "decimal points, and without thousands separators",
                  doubtful.example));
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
