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

    /// How often the average place is sent, rounded down.
    size_t copies() const { return places_.size() / (places_.size() - repeats_.size()); }

    /// Returns the sorted LLRs: `buffer`, or `llrs` if they are in order. `add` joins repeats.
    /// Places that were not sent are not written, so clear the buffer before the first frame.
    template <class Llr, class Add>
    const Llr* sort(const Llr* llrs, Llr* buffer, Add add) const {
        if (is_in_order_) return llrs;
        const int32_t* places = places_.data();
        const size_t count = places_.size();
#pragma GCC unroll 8
        for (size_t sent = 0; sent < count; ++sent) buffer[places[sent]] = llrs[sent];
        for (const auto [sent, place] : repeats_) buffer[place] = add(buffer[place], llrs[sent]);
        return buffer;
    }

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
