#include <cstring>

#include "hqam/core/checks.h"
#include "hqam/mapping/layers.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "mapping/modulate.cc"
#include <hwy/foreach_target.h>

#include "core/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hqam::HWY_NAMESPACE {

/// If the points fit in a vector, looks whole vectors of labels up in it. Returns how many.
size_t look_up([[maybe_unused]] Span<const cf32> points,
               [[maybe_unused]] Span<const uint8_t> labels, [[maybe_unused]] cf32* symbols) {
    size_t first = 0;
#if HWY_TARGET != HWY_SCALAR
    if (points.size() > lanes) return 0;
    const Complex table = load(points.data(), points.size());
    const hn::Rebind<uint8_t, decltype(words)> bytes;
    for (; first + lanes <= labels.size(); first += lanes) {
        const Words wide = hn::PromoteTo(words, hn::LoadU(bytes, &labels[first]));
        const auto places = hn::IndicesFromVec(floats, hn::And(wide, all_words(points.size() - 1)));
        store({hn::TableLookupLanes(table.re, places), hn::TableLookupLanes(table.im, places)},
              symbols + first, lanes);
    }
#endif
    return first;
}

}  // namespace hqam::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hqam {
namespace {
HWY_EXPORT(look_up);
}  // namespace

template <class Label>
void modulate(const Constellation& constellation, Span<const Label> labels, Span<cf32> symbols) {
    require_size("symbols", symbols.size(), labels.size());
    const Span<const cf32> points = constellation.points();
    size_t k = 0;
    if constexpr (sizeof(Label) == 1)
        k = HWY_DYNAMIC_DISPATCH(look_up)(points, labels, symbols.data());
    const size_t size = labels.size();
#pragma GCC unroll 8
    for (; k < size; ++k) {
        // As one word: an assignment would move the two floats one by one.
        std::memcpy(static_cast<void*>(&symbols[k]), &points[labels[k] & (points.size() - 1)],
                    sizeof(cf32));
    }
}

template void modulate(const Constellation&, Span<const uint8_t>, Span<cf32>);
template void modulate(const Constellation&, Span<const uint16_t>, Span<cf32>);

}  // namespace hqam
#endif
