// Memory for matrices that live for a microsecond, where malloc would take a tenth of the time.
#pragma once

#include <cstddef>
#include <utility>

namespace lfakit::detail {

/// Doubles that start on a cache line. A thread keeps a few small arrays of each size for reuse.
class RecycledArray {
 public:
  RecycledArray() = default;
  /// Its values are not set.
  explicit RecycledArray(std::size_t size);
  RecycledArray(const RecycledArray& other);
  RecycledArray(RecycledArray&& other) noexcept
      : data_(std::exchange(other.data_, nullptr)), size_(std::exchange(other.size_, 0)) {}
  RecycledArray& operator=(RecycledArray other) noexcept {
    std::swap(data_, other.data_);
    std::swap(size_, other.size_);
    return *this;
  }
  ~RecycledArray() {
    if (data_ != nullptr) release();
  }

  [[nodiscard]] std::size_t size() const { return size_; }
  double* data() { return data_; }
  [[nodiscard]] const double* data() const { return data_; }

 private:
  void release();

  double* data_ = nullptr;
  std::size_t size_ = 0;
};

}  // namespace lfakit::detail
