#include "coding/placement.h"

#include "coding/llr_scale.h"

namespace hqam {

Placement::Placement(std::vector<int32_t> places, size_t size)
    : places_(std::move(places)), size_(size), is_in_order_(places_.size() == size) {
    std::vector<bool> is_taken(size);
    for (int32_t sent = 0; size_t(sent) < places_.size(); ++sent) {
        const int32_t place = places_[sent];
        is_in_order_ = is_in_order_ && place == sent;
        if (is_taken[place]) {
            repeats_.push_back({sent, place});
            places_[sent] = static_cast<int32_t>(size);
        }
        is_taken[place] = true;
    }
}

const float* Placement::sort(const float* llrs, float* buffer) const {
    if (is_in_order_) return llrs;
    const int32_t* places = places_.data();
    const size_t count = places_.size();
#pragma GCC unroll 8
    for (size_t sent = 0; sent < count; ++sent) buffer[places[sent]] = llrs[sent];
    for (const auto [sent, place] : repeats_) {
        buffer[place] = finite_llr(buffer[place]) + finite_llr(llrs[sent]);
    }
    return buffer;
}

}  // namespace hqam
