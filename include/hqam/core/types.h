#pragma once

#include <complex>
#include <cstddef>
#include <cstdint>
#include <type_traits>
#include <utility>

namespace hqam {

using cf32 = std::complex<float>;
using cf64 = std::complex<double>;
using std::size_t;

/// A view of memory that the caller owns (C++20's std::span, for C++17).
template <class T>
class Span {
public:
    constexpr Span() = default;
    constexpr Span(T* data, size_t size) : data_(data), size_(size) {}

    template <class Container, class = std::enable_if_t<std::is_convertible_v<
                                   decltype(std::declval<Container&>().data()), T*>>>
    constexpr Span(Container&& container) : Span(container.data(), container.size()) {}

    constexpr T* data() const { return data_; }
    constexpr size_t size() const { return size_; }
    constexpr bool empty() const { return size_ == 0; }
    constexpr T* begin() const { return data_; }
    constexpr T* end() const { return data_ + size_; }
    constexpr T& operator[](size_t index) const { return data_[index]; }
    constexpr Span subspan(size_t first, size_t count) const { return {data_ + first, count}; }

private:
    T* data_ = nullptr;
    size_t size_ = 0;
};

/// One pointer per antenna or path; each stream is as long as the call says.
using InputStreams = Span<const cf32* const>;
using OutputStreams = Span<cf32* const>;

}  // namespace hqam
