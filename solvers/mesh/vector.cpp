#include "solvers/mesh/vector.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <new>
#include <numeric>

#include "support/linalg/kernels.hpp"
#include "support/parallel.hpp"
#include "support/platform.hpp"

namespace lfakit::detail {
namespace {

constexpr std::size_t chunk = 1024;  // stays in the first-level cache while other vectors stream by

std::size_t chunks_in(std::size_t size) { return (size + chunk - 1) / chunk; }

/// Calls visit(chunk index, first entry, entries) for every chunk.
template <class Visit>
void for_chunks(std::size_t size, std::size_t streams, const Visit& visit) {
  parallel_ranges(chunks_in(size), 2 * size * streams, [&](std::size_t begin, std::size_t end) {
    for (std::size_t c = begin; c < end; ++c)
      visit(c, c * chunk, std::min(chunk, size - c * chunk));
  });
}

/// Calls visit(entries of x, entries of y). The two vectors may differ in precision.
template <class Target, class Visit>
auto with_entries_of(const Vector& x, Target& y, const Visit& visit) {
  return x.with_entries(
      [&](auto* from) { return y.with_entries([&](auto* to) { return visit(from, to); }); });
}

}  // namespace

Vector::Vector(std::size_t size, Precision precision)
    : size_(precision == Precision::batch ? batch_size * size : size), precision_(precision) {
  constexpr std::size_t huge_page = std::size_t{1} << 21U;
  const std::size_t bytes = size_ * (precision == Precision::full ? sizeof(double) : sizeof(float));
  const std::size_t alignment = bytes >= huge_page / 2 ? huge_page : 64;
  const std::size_t padded = (bytes + alignment - 1) / alignment * alignment;
  std::size_t space = padded + alignment;
  memory_.reset(std::calloc(space, 1));
  if (!memory_) throw std::bad_alloc();
  void* start = memory_.get();
  data_ = std::align(alignment, padded, start, space);
  // Huge pages cause 512 times fewer page faults. Use each that the vector fills at least by half.
  if (alignment == huge_page)
    prefer_huge_pages(data_, (bytes + huge_page / 2) / huge_page * huge_page);
}

void Vector::set_zero() {
  with_entries([&]<class Number>(Number* entries) {
    for_chunks(size_, 1, [&](std::size_t, std::size_t at, std::size_t n) {
      std::memset(entries + at, 0, n * sizeof(Number));
    });
  });
}

void Vector::assign(double factor, const Vector& x) {
  with_entries_of(x, *this, [&](auto* from, auto* to) {
    for_chunks(size_, 2, [&](std::size_t, std::size_t at, std::size_t n) {
      assign_scaled(n, factor, from + at, to + at);
    });
  });
}

void Vector::add(double factor, const Vector& x) {
  with_entries_of(x, *this, [&](auto* from, auto* to) {
    for_chunks(size_, 2, [&](std::size_t, std::size_t at, std::size_t n) {
      add_scaled(n, factor, from + at, to + at);
    });
  });
}

double Vector::add(std::span<const double> factors, std::span<const Vector> basis) {
  std::vector<double> squares(chunks_in(size_));
  for_chunks(size_, factors.size() + 1, [&](std::size_t c, std::size_t at, std::size_t n) {
    for (std::size_t k = 0; k < factors.size(); ++k) {
      with_entries_of(basis[k], *this,
                      [&](auto* from, auto* to) { add_scaled(n, factors[k], from + at, to + at); });
    }
    squares[c] = with_entries([&](auto* entries) { return dot(n, entries + at, entries + at); });
  });
  return std::sqrt(std::accumulate(squares.begin(), squares.end(), 0.0));
}

std::vector<double> Vector::dots(std::span<const Vector> basis) const {
  const std::size_t count = basis.size();
  std::vector<double> parts(chunks_in(size_) * count);
  for_chunks(size_, count + 1, [&](std::size_t c, std::size_t at, std::size_t n) {
    for (std::size_t k = 0; k < count; ++k) {
      parts[c * count + k] = with_entries_of(basis[k], *this, [&](auto* other, auto* entries) {
        return dot(n, other + at, entries + at);
      });
    }
  });
  std::vector<double> sums(count);
  for (std::size_t i = 0; i < parts.size(); ++i) sums[i % count] += parts[i];
  return sums;
}

double Vector::norm() const { return std::sqrt(dots({this, 1}).front()); }

void Vector::project_out(std::span<const Vector> basis) {
  if (basis.empty()) return;
  auto shares = dots(basis);
  for (double& share : shares) share = -share;
  add(shares, basis);
}

}  // namespace lfakit::detail
