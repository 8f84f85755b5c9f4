#include "sync/loops.h"

namespace hqam::sync {
namespace {

// Enough for any but hostile values, which std::nth_element then deals with.
constexpr int most_rounds = 24;

/// std::partition without a branch, which noise would send the wrong way half of the time.
template <class Test>
float* move_forward(float* first, float* end, Test passes) {
    float* passed = first;
    for (float* value = first; value != end; ++value) {
        std::swap(*value, *passed);
        passed += passes(*passed);
    }
    return passed;
}

}  // namespace

float quantile(std::vector<float>& values, double share) {
    float *first = values.data(), *end = first + values.size();
    float* const place = first + static_cast<size_t>(share * values.size());
    for (int round = 0; round < most_rounds; ++round) {
        const float a = *first, b = *place, c = end[-1];
        const float pivot = std::max(std::min(a, b), std::min(std::max(a, b), c));
        float* split = move_forward(first, end, [=](float value) { return value < pivot; });
        if (split == first) {
            split = move_forward(first, end, [=](float value) { return !(value > pivot); });
            if (place < split) return pivot;
        }
        (place < split ? end : first) = split;
    }
    std::nth_element(first, place, end);
    return *place;
}

}  // namespace hqam::sync
