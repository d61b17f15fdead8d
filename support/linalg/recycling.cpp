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

/// A thread's free arrays, by size class. It has no destructor, so arrays that outlive the thread's
/// FreeListCleanup can still read its state.
struct FreeLists {
  static constexpr int depth = 16;
  std::array<std::array<double*, depth>, SizeClass::count> arrays;
  std::array<int, SizeClass::count> counts;
  enum class State { unused, open, closed } state;
};
thread_local constinit FreeLists free_lists{};

struct FreeListCleanup {
  FreeListCleanup() { free_lists.state = FreeLists::State::open; }
  FreeListCleanup(const FreeListCleanup&) = delete;
  FreeListCleanup& operator=(const FreeListCleanup&) = delete;
  ~FreeListCleanup() {
    for (std::size_t index = 0; index < SizeClass::count; ++index) {
      for (int& count = free_lists.counts[index]; count > 0;)
        operator delete(free_lists.arrays[index][--count], cache_line);
    }
    free_lists.state = FreeLists::State::closed;
  }
};

}  // namespace

RecycledArray::RecycledArray(std::size_t size) : size_(size) {
  if (size == 0) return;
  const SizeClass size_class(size);
  FreeLists& lists = free_lists;
  data_ = size_class.is_kept() && lists.counts[size_class.index] > 0
              ? lists.arrays[size_class.index][--lists.counts[size_class.index]]
              : static_cast<double*>(operator new(size_class.doubles * sizeof(double), cache_line));
}

RecycledArray::RecycledArray(const RecycledArray& other) : RecycledArray(other.size_) {
  std::copy_n(other.data_, size_, data_);
}

void RecycledArray::release() {
  const SizeClass size_class(size_);
  FreeLists& lists = free_lists;
  if (lists.state == FreeLists::State::unused) thread_local const FreeListCleanup cleanup;
  if (lists.state == FreeLists::State::open && size_class.is_kept() &&
      lists.counts[size_class.index] < FreeLists::depth) {
    lists.arrays[size_class.index][lists.counts[size_class.index]++] = data_;
  } else {
    operator delete(data_, cache_line);
  }
}

}  // namespace lfakit::detail
