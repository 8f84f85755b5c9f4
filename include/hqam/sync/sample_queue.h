#pragma once

#include <algorithm>
#include <vector>

#include "hqam/core/types.h"

namespace hqam::sync {

/// Samples in one piece of memory, which join at the back and leave at the front. A std::vector
/// would construct each one by itself. Only growing moves them.
class SampleQueue {
public:
    /// It starts with `size` zeros.
    explicit SampleQueue(size_t size = 0) : storage_(size), size_(size) {}

    size_t size() const { return size_; }
    cf32* data() { return storage_.data() + first_; }
    const cf32* data() const { return storage_.data() + first_; }
    cf32& operator[](size_t index) { return data()[index]; }
    const cf32& operator[](size_t index) const { return data()[index]; }

    void append(const cf32* samples, size_t count) { std::copy_n(samples, count, grow(count)); }

    void resize(size_t size, cf32 filler = {}) {
        const size_t more = size - std::min(size, size_);
        std::fill_n(grow(more), more, filler);
        size_ = size;
    }

    void drop_front(size_t count) { first_ += count, size_ -= count; }

private:
    /// Returns the first of the new places.
    cf32* grow(size_t count) {
        // Moving the rest is paid for once at least twice as many have left.
        if (first_ > 0 && first_ >= 2 * size_) {
            std::copy_n(data(), size_, storage_.data());
            first_ = 0;
        }
        storage_.resize(std::max(storage_.size(), first_ + size_ + count));
        size_ += count;
        return data() + (size_ - count);
    }

    std::vector<cf32> storage_;
    size_t first_ = 0, size_;
};

}  // namespace hqam::sync
