// What C++20 lacks for vectors.
#pragma once

#include <algorithm>
#include <type_traits>
#include <vector>

namespace lfakit::detail {

template <class T>
void append(std::vector<T>& list, const std::vector<T>& more) {
  list.insert(list.end(), more.begin(), more.end());
}

/// The results of `convert` for each item, in order.
template <class Range, class Convert>
auto mapped(const Range& items, Convert&& convert) {
  std::vector<std::decay_t<decltype(convert(*items.begin()))>> results;
  results.reserve(items.size());
  for (const auto& item : items) results.push_back(convert(item));
  return results;
}

template <class Range, class T>
bool contains(const Range& range, const T& value) {
  return std::find(range.begin(), range.end(), value) != range.end();
}

}  // namespace lfakit::detail
