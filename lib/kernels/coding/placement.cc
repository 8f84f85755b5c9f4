#include "coding/placement.h"

namespace hqam {

Placement::Placement(const std::vector<int32_t>& places, size_t size)
    : sent_(places.size()), sources_(size, -1), is_in_order_(sent_ == size) {
    for (int32_t sent = 0; size_t(sent) < sent_; ++sent) {
        const int32_t place = places[sent];
        is_in_order_ = is_in_order_ && place == sent;
        if (sources_[place] < 0) {
            sources_[place] = sent;
        } else {
            repeats_.push_back({sent, place});
        }
    }
    for (int32_t place = 0; size_t(place) < size; ++place) {
        if (sources_[place] >= 0) continue;
        sources_[place] = 0;
        unsent_.push_back(place);
    }
}

}  // namespace hqam
