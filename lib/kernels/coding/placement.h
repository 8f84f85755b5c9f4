#pragma once

#include <vector>

#include "hqam/core/types.h"

namespace hqam {

/// Undoes puncturing, interleaving and repetition: sorts a frame's LLRs into a decoder's order.
class Placement {
public:
    /// The k-th LLR belongs at places[k], which is below `size`.
    Placement(const std::vector<int32_t>& places, size_t size);

    /// The length of the buffer that `sort` needs.
    size_t buffer_size() const { return is_in_order_ ? 0 : sources_.size(); }

    /// How often the average place is sent, rounded down.
    size_t copies() const { return sent_ / (sent_ - repeats_.size()); }

    /// Returns the sorted LLRs: `buffer`, or `llrs` if they are in order. `add` joins repeats.
    template <class Llr, class Add>
    const Llr* sort(const Llr* llrs, Llr* buffer, Add add) const {
        if (is_in_order_) return llrs;
        // Reading out of order is faster than writing so, once the cache has been told.
        for (size_t k = 0; k < sent_; k += 64 / sizeof(Llr)) __builtin_prefetch(llrs + k, 0, 2);
        const int32_t* sources = sources_.data();
        const size_t size = sources_.size();
#pragma GCC unroll 8
        for (size_t place = 0; place < size; ++place) buffer[place] = llrs[sources[place]];
        for (const int32_t place : unsent_) buffer[place] = 0;
        for (const auto [sent, place] : repeats_) buffer[place] = add(buffer[place], llrs[sent]);
        return buffer;
    }

private:
    struct Repeat {
        int32_t sent;
        int32_t place;
    };

    size_t sent_;
    /// For each place, the first LLR that belongs there, or any if the place is among `unsent_`.
    std::vector<int32_t> sources_, unsent_;
    std::vector<Repeat> repeats_;
    bool is_in_order_;
};

}  // namespace hqam
