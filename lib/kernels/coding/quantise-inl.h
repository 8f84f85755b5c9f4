// LLRs as integers, the same on every target.
#if defined(HQAM_CODING_QUANTISE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef HQAM_CODING_QUANTISE_INL_H
#undef HQAM_CODING_QUANTISE_INL_H
#else
#define HQAM_CODING_QUANTISE_INL_H
#endif

#include "core/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hqam::HWY_NAMESPACE {

/// `llrs` times `scale`, rounded to even and clipped at `limit`, which is below 2^22. NaN gives 0.
HWY_INLINE auto quantised(Floats llrs, Floats scale, int32_t limit) {
    // A sum of this size has no fraction, and the integer stands in its low bits.
    const Floats rounder = all(3 << 22);
    const Floats numbers = hn::IfThenElseZero(llrs == llrs, llrs);
    const Floats rounded = hn::Clamp(numbers * scale, all(-limit), all(limit)) + rounder;
    return hn::BitCast(integers, rounded) - hn::BitCast(integers, rounder);
}

/// Calls take(first, integers) for each vector of `size` LLRs. The last is filled up with zeros.
template <class Take>
HWY_INLINE void for_each_quantised(const float* llrs, size_t size, float scale, int32_t limit,
                                   Take take) {
    size_t first = 0;
#pragma GCC unroll 4
    for (; first + lanes <= size; first += lanes) {
        take(first, quantised(hn::LoadU(floats, llrs + first), all(scale), limit));
    }
    if (first == size) return;
    float spare[lanes];
    take(first, quantised(hn::LoadU(floats, padded(llrs + first, size - first, spare)), all(scale),
                          limit));
}

}  // namespace hqam::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
