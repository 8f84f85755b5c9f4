#pragma once

#include <vector>

#include "hqam/core/types.h"

namespace hqam {

/// Undoes puncturing, interleaving and repetition: sorts a frame's LLRs into a decoder's order.
class Placement {
public:
    /// The k-th LLR belongs at places[k], which is below `size`.
    Placement(std::vector<int32_t> places, size_t size);

    /// The length of the buffer that `sort` needs.
    size_t buffer_size() const { return is_in_order_ ? 0 : size_ + 1; }

    /// Returns the sorted LLRs, with repeats added up: `buffer`, or `llrs` if they are in order.
    /// Places that were not sent are not written, so clear the buffer before the first frame.
    const float* sort(const float* llrs, float* buffer) const;

private:
    struct Repeat {
        int32_t sent;
        int32_t place;
    };

    /// A repeat is sent to the spare place at the end, and added afterwards.
    std::vector<int32_t> places_;
    std::vector<Repeat> repeats_;
    size_t size_;
    bool is_in_order_;
};

}  // namespace hqam
