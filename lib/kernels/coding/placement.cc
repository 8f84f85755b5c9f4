#include "coding/placement.h"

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

}  // namespace hqam
