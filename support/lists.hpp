// What C++20 lacks for vectors.
#pragma once

#include <algorithm>
#include <vector>

namespace lfakit::detail {

template <class T>
void append(std::vector<T>& list, const std::vector<T>& more) {
  list.insert(list.end(), more.begin(), more.end());
}

template <class Range, class T>
bool contains(const Range& range, const T& value) {
  return std::find(range.begin(), range.end(), value) != range.end();
}

}  // namespace lfakit::detail
