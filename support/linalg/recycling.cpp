#include "support/linalg/recycling.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <new>

namespace lfakit::detail {
namespace {

constexpr std::align_val_t cache_line{64};

/// Up to 2^16 doubles, sizes are rounded up to three significant bits.
struct SizeClass {
  static constexpr std::size_t count = 56;

  explicit SizeClass(std::size_t size) {
    const std::size_t less = std::max<std::size_t>(size, 8) - 1;
    const std::size_t shift = std::bit_width(less) - 3;
    index = 4 * shift + (less >> shift) - 4;
    doubles = is_kept() ? ((less >> shift) + 1) << shift : size;
  }
  [[nodiscard]] bool is_kept() const { return index < count; }

  std::size_t index, doubles;
};

/// It has no destructor, so arrays that outlive their thread's Sweeper may still ask it.
struct Shelves {
  static constexpr int depth = 16;
  std::array<std::array<double*, depth>, SizeClass::count> arrays;
  std::array<int, SizeClass::count> counts;
  enum class State { unused, open, closed } state;
};
thread_local constinit Shelves shelves{};

struct Sweeper {
  Sweeper() { shelves.state = Shelves::State::open; }
  Sweeper(const Sweeper&) = delete;
  Sweeper& operator=(const Sweeper&) = delete;
  ~Sweeper() {
    for (std::size_t index = 0; index < SizeClass::count; ++index) {
      for (int& count = shelves.counts[index]; count > 0;)
        operator delete(shelves.arrays[index][--count], cache_line);
    }
    shelves.state = Shelves::State::closed;
  }
};

}  // namespace

RecycledArray::RecycledArray(std::size_t size) : size_(size) {
  if (size == 0) return;
  const SizeClass own(size);
  Shelves& kept = shelves;
  data_ = own.is_kept() && kept.counts[own.index] > 0
              ? kept.arrays[own.index][--kept.counts[own.index]]
              : static_cast<double*>(operator new(own.doubles * sizeof(double), cache_line));
}

RecycledArray::RecycledArray(const RecycledArray& other) : RecycledArray(other.size_) {
  std::copy_n(other.data_, size_, data_);
}

void RecycledArray::release() {
  const SizeClass own(size_);
  Shelves& kept = shelves;
  if (kept.state == Shelves::State::unused) thread_local const Sweeper sweeper;
  if (kept.state == Shelves::State::open && own.is_kept() &&
      kept.counts[own.index] < Shelves::depth) {
    kept.arrays[own.index][kept.counts[own.index]++] = data_;
  } else {
    operator delete(data_, cache_line);
  }
}

}  // namespace lfakit::detail
