// Vector types, and loads and stores that cope with the end of a buffer.
// Like every -inl.h, it is compiled once per SIMD target; hence the toggling guard.
#if defined(HQAM_CORE_VECTORS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef HQAM_CORE_VECTORS_INL_H
#undef HQAM_CORE_VECTORS_INL_H
#else
#define HQAM_CORE_VECTORS_INL_H
#endif

#include <hwy/highway.h>

#include <algorithm>

#include "hqam/core/types.h"

HWY_BEFORE_NAMESPACE();
namespace hqam::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::ScalableTag<float> floats;
constexpr hn::ScalableTag<uint32_t> words;
constexpr hn::ScalableTag<int32_t> integers;
constexpr size_t lanes = hn::MaxLanes(floats);

using Floats = hn::Vec<decltype(floats)>;
using Words = hn::Vec<decltype(words)>;
using Mask = hn::Mask<hn::ScalableTag<float>>;

HWY_INLINE Floats all(double value) { return hn::Set(floats, static_cast<float>(value)); }
HWY_INLINE Words all_words(uint32_t value) { return hn::Set(words, value); }
HWY_INLINE Floats zeros() { return hn::Zero(floats); }
HWY_INLINE Words bits_of(Floats value) { return hn::BitCast(words, value); }
HWY_INLINE Floats from_bits(Words bits) { return hn::BitCast(floats, bits); }
HWY_INLINE bool any(Mask mask) { return !hn::AllFalse(floats, mask); }

HWY_INLINE Words select(Mask mask, Words yes, Words no) {
    return bits_of(hn::IfThenElse(mask, from_bits(yes), from_bits(no)));
}

/// `value`, negated where the top bit of `signs` is set.
HWY_INLINE Floats flip_sign(Floats value, Floats signs) {
    return hn::Xor(value, hn::And(signs, hn::SignBit(floats)));
}

/// One complex number per lane.
struct Complex {
    Floats re;
    Floats im;
};

HWY_INLINE Complex complex_zeros() { return {zeros(), zeros()}; }
HWY_INLINE Complex conj(Complex a) { return {a.re, hn::Neg(a.im)}; }
HWY_INLINE Complex scaled(Complex a, Floats factor) { return {a.re * factor, a.im * factor}; }

HWY_INLINE Complex keep(Mask mask, Complex a) {
    return {hn::IfThenElseZero(mask, a.re), hn::IfThenElseZero(mask, a.im)};
}

/// sum + |a|^2
HWY_INLINE Floats add_norm(Floats sum, Complex a) {
    return hn::MulAdd(a.re, a.re, hn::MulAdd(a.im, a.im, sum));
}

/// sum + a b
HWY_INLINE Complex add_product(Complex sum, Complex a, Complex b) {
    return {hn::MulAdd(a.re, b.re, hn::NegMulAdd(a.im, b.im, sum.re)),
            hn::MulAdd(a.re, b.im, hn::MulAdd(a.im, b.re, sum.im))};
}

/// sum + conj(a) b
HWY_INLINE Complex add_matched(Complex sum, Complex a, Complex b) {
    return {hn::MulAdd(a.re, b.re, hn::MulAdd(a.im, b.im, sum.re)),
            hn::MulAdd(a.re, b.im, hn::NegMulAdd(a.im, b.re, sum.im))};
}

/// Two consecutive complex numbers per lane.
struct Pair {
    Complex first;
    Complex second;
};

/// Calls body(first, count) for each vector of `size` items. Only the last count can be short.
/// A short vector runs the same instructions, so results do not depend on where a stream is cut.
/// Flattening matters: left alone, GCC calls a large body once per vector, and hoists nothing.
template <class Body>
HWY_FLATTEN HWY_INLINE void for_each_vector(size_t size, Body body) {
    for (size_t first = 0; first < size; first += lanes) body(first, std::min(lanes, size - first));
}

/// As `for_each_vector`, with a second copy of `body` for the end. That spares a short body the
/// tests for it. `body` must be HQAM_INLINE_BODY.
template <class Body>
HWY_INLINE void for_each_vector_then_rest(size_t size, Body body) {
    size_t first = 0;
    for (; first + lanes <= size; first += lanes) body(first, lanes);
    if (first < size) body(first, size - first);
}

#undef HQAM_INLINE_BODY
#define HQAM_INLINE_BODY HWY_ATTR __attribute__((always_inline))

template <class T>
HWY_NOINLINE const T* padded_copy(const T* source, size_t count, T* spare, size_t size) {
    std::fill(std::copy_n(source, count, spare), spare + size, T{});
    return spare;
}

/// `source` if it has all `Size` items, or else its `count` items and then zeros in `spare`.
template <class T, size_t Size>
HWY_INLINE const T* padded(const T* source, size_t count, T (&spare)[Size]) {
    return HWY_LIKELY(count == Size) ? source : padded_copy(source, count, spare, Size);
}

/// Lets `write` fill `Size` items, of which the first `count` reach `target`.
template <size_t Size, class T, class Write>
HWY_INLINE void write_first(T* target, size_t count, Write write) {
    T spare[Size];
    write(HWY_LIKELY(count == Size) ? target : spare);
    if (HWY_UNLIKELY(count != Size)) std::copy_n(spare, std::min(count, Size), target);
}

HWY_INLINE const float* as_floats(const cf32* data) { return reinterpret_cast<const float*>(data); }
HWY_INLINE float* as_floats(cf32* data) { return reinterpret_cast<float*>(data); }

HWY_INLINE Complex load(const cf32* source, size_t count) {
    float spare[2 * lanes];
    Complex value;
    hn::LoadInterleaved2(floats, padded(as_floats(source), 2 * count, spare), value.re, value.im);
    return value;
}

HWY_INLINE Pair load_pairs(const cf32* source, size_t count) {
    float spare[4 * lanes];
    Pair pair;
    hn::LoadInterleaved4(floats, padded(as_floats(source), 4 * count, spare), pair.first.re,
                         pair.first.im, pair.second.re, pair.second.im);
    return pair;
}

HWY_INLINE void store(Complex value, cf32* target, size_t count) {
    write_first<2 * lanes>(as_floats(target), 2 * count, [&](float* to) HWY_ATTR {
        hn::StoreInterleaved2(value.re, value.im, floats, to);
    });
}

HWY_INLINE void store_floats(Floats values, float* target, size_t count) {
    write_first<lanes>(target, count, [&](float* to) HWY_ATTR { hn::StoreU(values, floats, to); });
}

HWY_INLINE void store_pairs(Pair pair, cf32* target, size_t count) {
    write_first<4 * lanes>(as_floats(target), 4 * count, [&](float* to) HWY_ATTR {
        hn::StoreInterleaved4(pair.first.re, pair.first.im, pair.second.re, pair.second.im, floats,
                              to);
    });
}

template <class Label>
HWY_INLINE void store_labels(Words labels, Label* target, size_t count) {
    const hn::Rebind<Label, decltype(words)> narrow;
    write_first<lanes>(target, count, [&](Label* to) HWY_ATTR {
        hn::StoreU(hn::TruncateTo(narrow, labels), narrow, to);
    });
}

/// Calls body(lane) for each of the first `count` lanes that `mask` marks. Made for rare masks.
template <class Body>
HWY_INLINE void for_each_marked(Mask mask, size_t count, Body body) {
    if (HWY_LIKELY(!any(mask))) return;
    uint8_t marks[8];
    hn::StoreMaskBits(floats, mask, marks);
    for (size_t lane = 0; lane < count; ++lane) {
        if (marks[lane / 8] >> lane % 8 & 1) body(lane);
    }
}

}  // namespace hqam::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
