// Between NumPy's arrays and the library's vectors.
#pragma once

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/stl.h>

#include "lfakit/error.hpp"
#include "lfakit/matrix.hpp"

namespace lfakit::python {

namespace py = pybind11;
using Words = std::vector<std::string>;
template <class T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;
/// Values, columns, starts of the rows, the number of columns, and any imaginary parts.
using Csr = std::tuple<Array<double>, Array<std::int64_t>, Array<std::int64_t>, std::int64_t,
                       Array<double>>;

/// Takes the values over, with no copy.
template <class T>
Array<T> array_of(std::vector<T> values) {
  auto kept = std::make_unique<std::vector<T>>(std::move(values));
  const py::capsule owner(kept.get(), [](void* own) { delete static_cast<std::vector<T>*>(own); });
  const std::vector<T>& owned = *kept.release();
  return Array<T>(std::ssize(owned), owned.data(), owner);
}

template <class T>
std::vector<T> vector_of(const Array<T>& array) {
  return {array.data(), array.data() + array.size()};
}

inline Array<double> array_of(const std::vector<Vector3>& vectors, int dimension) {
  Array<double> array({std::ssize(vectors), static_cast<py::ssize_t>(dimension)});
  for (py::ssize_t i = 0; i < std::ssize(vectors); ++i)
    std::copy_n(vectors[i].begin(), dimension, array.mutable_data(i));
  return array;
}

inline SparseMatrix matrix_of(const Csr& csr) {
  return {vector_of(std::get<2>(csr)), vector_of(std::get<1>(csr)), vector_of(std::get<0>(csr)),
          std::get<3>(csr), vector_of(std::get<4>(csr))};
}

inline std::vector<Vector3> points_of(const Array<double>& array, const char* option) {
  if (array.ndim() != 2 || array.shape(1) > 3)
    throw InputError(option, "needs one row for each unknown, of 1 to 3 numbers");
  std::vector<Vector3> points(array.shape(0));
  for (py::ssize_t i = 0; i < array.shape(0); ++i)
    std::copy_n(array.data() + i * array.shape(1), array.shape(1), points[i].begin());
  return points;
}

}  // namespace lfakit::python
