// Loads and stores for kernels that treat every item alike. The items reach the lanes in an order
// of their own, which the stores undo. No value crosses a 128-bit block, as that is slow on AVX2.
#if defined(HQAM_CORE_SHUFFLED_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef HQAM_CORE_SHUFFLED_INL_H
#undef HQAM_CORE_SHUFFLED_INL_H
#else
#define HQAM_CORE_SHUFFLED_INL_H
#endif

#include "core/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hqam::HWY_NAMESPACE {

namespace shuffled {

/// Exchanges the odd lanes of one vector with the even lanes of the other.
HWY_INLINE Complex exchanged(Floats a, Floats b) {
#if HWY_TARGET == HWY_SCALAR
    return {a, b};
#else
    return {hn::OddEven(hn::DupEven(b), a), hn::OddEven(b, hn::DupOdd(a))};
#endif
}

/// Transposes each 128-bit block of four vectors.
HWY_INLINE Pair transposed(Pair rows) {
#if HWY_TARGET == HWY_SCALAR
    return rows;
#else
    const auto zipped = [](Floats a, Floats b) HQAM_INLINE_BODY {
        return Complex{hn::InterleaveLower(floats, a, b), hn::InterleaveUpper(floats, a, b)};
    };
    const Complex even = zipped(rows.first.re, rows.second.re);
    const Complex odd = zipped(rows.first.im, rows.second.im);
    return {zipped(even.re, odd.re), zipped(even.im, odd.im)};
#endif
}

/// The item that `load` puts in a lane.
constexpr size_t item_in(size_t lane) { return lane / 2 + lane % 2 * (lanes / 2); }

/// Puts values that were made from those of `load` back in the items' order.
HWY_INLINE Words in_order(Words values) {
#if HWY_TARGET == HWY_SCALAR
    return values;
#else
    const Words item = hn::Iota(words, 0), twice = item + item;
    const Words lane =
        hn::IfThenElse(item < all_words(lanes / 2), twice, twice - all_words(lanes - 1));
    return hn::TableLookupLanes(values, hn::IndicesFromVec(words, lane));
#endif
}

HWY_INLINE Complex load(const cf32* source, size_t count) {
    float spare[2 * lanes];
    const float* from = padded(as_floats(source), 2 * count, spare);
    return exchanged(hn::LoadU(floats, from), hn::LoadU(floats, from + lanes));
}

HWY_INLINE void store(Complex value, cf32* target, size_t count) {
    const Complex halves = exchanged(value.re, value.im);
    write_first<2 * lanes>(as_floats(target), 2 * count, [&](float* to) HQAM_INLINE_BODY {
        hn::StoreU(halves.re, floats, to);
        hn::StoreU(halves.im, floats, to + lanes);
    });
}

HWY_INLINE Pair load_pairs(const cf32* source, size_t count) {
    float spare[4 * lanes];
    const float* from = padded(as_floats(source), 4 * count, spare);
    const auto row = [&](size_t k) HQAM_INLINE_BODY { return hn::LoadU(floats, from + k * lanes); };
    return transposed({{row(0), row(1)}, {row(2), row(3)}});
}

HWY_INLINE void store_pairs(Pair pair, cf32* target, size_t count) {
    const Pair rows = transposed(pair);
    write_first<4 * lanes>(as_floats(target), 4 * count, [&](float* to) HQAM_INLINE_BODY {
        hn::StoreU(rows.first.re, floats, to);
        hn::StoreU(rows.first.im, floats, to + lanes);
        hn::StoreU(rows.second.re, floats, to + 2 * lanes);
        hn::StoreU(rows.second.im, floats, to + 3 * lanes);
    });
}

/// The pair that `store_pairs` takes from a lane.
constexpr size_t pair_in(size_t lane) { return lane / 4 + lane % 4 * (lanes / 4); }

}  // namespace shuffled
}  // namespace hqam::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
