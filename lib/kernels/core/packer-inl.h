// Moves the marked lanes of several vectors to the front.
#if defined(HQAM_CORE_PACKER_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef HQAM_CORE_PACKER_INL_H
#undef HQAM_CORE_PACKER_INL_H
#else
#define HQAM_CORE_PACKER_INL_H
#endif

#include <array>

#include "core/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hqam::HWY_NAMESPACE {

#if HWY_TARGET == HWY_AVX3 || HWY_TARGET == HWY_SCALAR

class Packer {
public:
    HWY_INLINE explicit Packer(Mask marks) : marks_(hn::RebindMask(words, marks)) {}

    HWY_INLINE Words operator()(Words values) const { return hn::Compress(values, marks_); }
    HWY_INLINE size_t count() const { return hn::CountTrue(words, marks_); }

private:
    hn::Mask<hn::ScalableTag<uint32_t>> marks_;
};

#else

/// Highway's Compress needs a table here too, and GCC copies that one to the stack at each call.
class Packer {
public:
    HWY_INLINE explicit Packer(Mask marks) {
        uint8_t bits[8];
        hn::StoreMaskBits(floats, marks, bits);
        bits_ = bits[0];
        sources_ = hn::LoadU(words, sources_by_marks[bits_].data());
    }

    HWY_INLINE Words operator()(Words values) const {
        return hn::TableLookupLanes(values, hn::IndicesFromVec(words, sources_));
    }

    HWY_INLINE size_t count() const { return hwy::PopCount(bits_); }

private:
    alignas(32) static constexpr auto sources_by_marks = [] {
        std::array<std::array<uint32_t, lanes>, 1 << lanes> table{};
        for (size_t bits = 0; bits < table.size(); ++bits) {
            for (size_t lane = 0, count = 0; lane < lanes; ++lane) {
                if (bits >> lane & 1) table[bits][count++] = lane;
            }
        }
        return table;
    }();

    unsigned bits_;
    Words sources_;
};

#endif

}  // namespace hqam::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
