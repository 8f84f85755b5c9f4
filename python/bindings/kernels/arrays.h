// NumPy arrays as the spans that kernels take. The Python wrappers convert types and check shapes.
#pragma once

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/stl.h>

#include <functional>
#include <vector>

#include "hqam/core/checks.h"

namespace hqam::bindings {

namespace py = pybind11;

template <class T>
using Array = py::array_t<T, py::array::c_style>;

template <class T>
Span<const T> reading(const Array<T>& array) {
    return {array.data(), static_cast<size_t>(array.size())};
}

template <class T>
Span<T> writing(Array<T>& array) {
    return {array.mutable_data(), static_cast<size_t>(array.size())};
}

template <class T, class... Sizes>
Array<T> empty(Sizes... sizes) {
    return Array<T>({static_cast<py::ssize_t>(sizes)...});
}

/// The length of an array's last axis.
inline size_t length(const py::array& array) { return array.shape(array.ndim() - 1); }

/// A pointer to each stream of an array whose last axis is time.
template <class T>
std::vector<T*> streams(T* data, const py::array& array) {
    size_t count = 1;
    for (py::ssize_t axis = 0; axis + 1 < array.ndim(); ++axis) count *= array.shape(axis);
    std::vector<T*> pointers(count);
    for (size_t k = 0; k < count; ++k) pointers[k] = data + k * length(array);
    return pointers;
}

inline auto in_streams(const Array<cf32>& array) { return streams(array.data(), array); }
inline auto out_streams(Array<cf32>& array) { return streams(array.mutable_data(), array); }

/// Runs a kernel with the GIL released. The arguments are evaluated before that.
template <class Kernel, class... Arguments>
decltype(auto) unlocked(Kernel kernel, Arguments&&... arguments) {
    const py::gil_scoped_release release;
    return std::invoke(kernel, std::forward<Arguments>(arguments)...);
}

void bind_mapping(py::module_& module);
void bind_diversity(py::module_& module);
void bind_channel(py::module_& module);
void bind_detection(py::module_& module);
void bind_coding(py::module_& module);
void bind_link(py::module_& module);
void bind_relay(py::module_& module);
void bind_sync(py::module_& module);
void bind_waveforms(py::module_& module);
void bind_dvbt(py::module_& module);

}  // namespace hqam::bindings
