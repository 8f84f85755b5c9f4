// Collects the names that the integer Viterbi decoder keeps in the low bits of its costs.
#if defined(HQAM_CODING_SURVIVORS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef HQAM_CODING_SURVIVORS_INL_H
#undef HQAM_CODING_SURVIVORS_INL_H
#else
#define HQAM_CODING_SURVIVORS_INL_H
#endif

#include "core/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hqam::HWY_NAMESPACE {

/// The names in four vectors of costs, a byte each in every lane. Their top two bits are not clean.
template <class Tag>
HWY_INLINE hn::Vec<Tag> low_bytes(Tag tag, const hn::Vec<Tag>* costs) {
#if HWY_TARGET == HWY_SCALAR
    const auto low = [&](int k) { return hn::And(costs[k], hn::Set(tag, 63)); };
    return low(0) | hn::ShiftLeft<8>(low(1)) | hn::ShiftLeft<16>(low(2)) |
           hn::ShiftLeft<24>(low(3));
#else
    const hn::Repartition<uint16_t, Tag> halves;
    const auto low_halves = [&](int k) HWY_ATTR {
        return hn::OddEven(hn::BitCast(halves, hn::ShiftLeft<16>(costs[k + 2])),
                           hn::BitCast(halves, costs[k]));
    };
    return hn::BitCast(
        tag, hn::Or(hn::And(low_halves(0), hn::Set(halves, 255)), hn::ShiftLeft<8>(low_halves(1))));
#endif
}

}  // namespace hqam::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
