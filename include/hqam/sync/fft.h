#pragma once

#include <memory>
#include <vector>

#include "hqam/core/types.h"

namespace hqam::sync {

/// A transform of one size, without scaling, on buffers of its own. One per thread.
class Fft {
public:
    enum class Direction { forward, inverse };

    Fft(size_t size, Direction direction);

    size_t size() const { return size_; }

    /// Running leaves the input as it is.
    cf32* input() { return input_.get(); }

    /// Transforms the input, and returns the output.
    cf32* run();

private:
    using Buffer = std::unique_ptr<cf32, void (*)(void*)>;

    size_t size_;
    Direction direction_;
    /// Empty unless the transform is made of four shorter ones, whose results are in `quarters_`.
    std::vector<cf32> twiddles_;
    Buffer input_, output_, quarters_;
    std::unique_ptr<void, void (*)(void*)> plan_;
};

}  // namespace hqam::sync
