// Random words from a counter, and the basic distributions made from them.
#if defined(HQAM_CORE_DRAWS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef HQAM_CORE_DRAWS_INL_H
#undef HQAM_CORE_DRAWS_INL_H
#else
#define HQAM_CORE_DRAWS_INL_H
#endif

#include <array>

#include "core/math-inl.h"
#include "hqam/core/random.h"

HWY_BEFORE_NAMESPACE();
namespace hqam::HWY_NAMESPACE {

using Block = std::array<Words, 4>;

/// Threefry-4x32-13 on consecutive counters, one per lane. The counter is (index, round, 0), where
/// `round` gives one index as many independent blocks as it needs.
class Threefry {
public:
    /// No multiple of 2^32 may fall among the counters after `first`, since nothing is carried.
    HWY_INLINE Threefry(RandomKey key, uint64_t first) : Threefry(key, first, hn::Iota(words, 0)) {}

    /// `order` says which of a vector's counters each lane takes.
    HWY_INLINE Threefry(RandomKey key, uint64_t first, Words order)
        : order_(order),
          key_{low(key.seed), high(key.seed), low(key.stream), high(key.stream), 0},
          first_(first) {
        key_[4] = 0x1BD11BDA ^ key_[0] ^ key_[1] ^ key_[2] ^ key_[3];
    }

    /// The blocks of `Count` vectors of counters. Their rounds alternate, to hide their latency.
    template <size_t Count>
    HWY_INLINE std::array<Block, Count> blocks(uint32_t round) const {
        std::array<Block, Count> x;
#pragma GCC unroll 4
        for (size_t k = 0; k < Count; ++k) {
            x[k] = {order_ + all_words(low(first_) + k * lanes), all_words(high(first_)),
                    all_words(round), all_words(0)};
        }
        add_key(x, 0);
        four_rounds<10, 26, 11, 21, 13, 27, 23, 5>(x);
        add_key(x, 1);
        four_rounds<6, 20, 17, 11, 25, 10, 18, 20>(x);
        add_key(x, 2);
        four_rounds<10, 26, 11, 21, 13, 27, 23, 5>(x);
        add_key(x, 3);
        one_round<6, 20, 1>(x);
        return x;
    }

    HWY_INLINE Block block(uint32_t round) const { return blocks<1>(round)[0]; }

    /// For rare paths, which should not bloat the loop that they sit in.
    HWY_NOINLINE Words word(uint32_t round, size_t index) const { return block(round)[index]; }

private:
    static uint32_t low(uint64_t value) { return static_cast<uint32_t>(value); }
    static uint32_t high(uint64_t value) { return static_cast<uint32_t>(value >> 32); }

    template <int Rotation>
    static HWY_INLINE void mix(Words& a, Words& b) {
        a = a + b;
        b = hn::Xor(hn::RotateRight<32 - Rotation>(b), a);
    }

    template <int A, int B, int Partner, class Blocks>
    static HWY_INLINE void one_round(Blocks& blocks) {
#pragma GCC unroll 4
        for (Block& x : blocks) mix<A>(x[0], x[Partner]), mix<B>(x[2], x[4 - Partner]);
    }

    template <int A, int B, int C, int D, int E, int F, int G, int H, class Blocks>
    static HWY_INLINE void four_rounds(Blocks& x) {
        one_round<A, B, 1>(x), one_round<C, D, 3>(x);
        one_round<E, F, 1>(x), one_round<G, H, 3>(x);
    }

    template <class Blocks>
    HWY_INLINE void add_key(Blocks& blocks, uint32_t turn) const {
#pragma GCC unroll 4
        for (size_t k = 0; k < 4; ++k) {
            const Words key = all_words(key_[(turn + k) % 5] + (k == 3 ? turn : 0));
#pragma GCC unroll 4
            for (Block& x : blocks) x[k] = x[k] + key;
        }
    }

    Words order_;
    std::array<uint32_t, 5> key_;
    uint64_t first_;
};

HWY_INLINE Floats top_31_bits(Words word) {
    return hn::ConvertTo(floats, hn::BitCast(integers, hn::ShiftRight<1>(word)));
}

/// `yes` where the top bit of `signs` is set, and otherwise `no`.
HWY_INLINE Floats by_top_bit(Words signs, Floats yes, Floats no) {
    const auto whole = [](auto vector) HQAM_INLINE_BODY { return hn::BitCast(integers, vector); };
    return hn::BitCast(floats, hn::IfNegativeThenElse(whole(signs), whole(yes), whole(no)));
}

/// A draw with fewer steps is so near an end of its distribution that 32 bits would be coarse.
constexpr double fewest_fine_steps = 0x1p14;

/// The uniform draw that has the probability -`minus_tail` beyond it, on the side that the word's
/// last bit picks.
HWY_INLINE Binade uniform_from_tail(Words word, Floats minus_tail) {
    const Floats negated = by_top_bit(hn::ShiftLeft<31>(word), all(-1) - minus_tail, minus_tail);
    const auto bits = hn::BitCast(integers, negated);
    const auto exponent = hn::ShiftRight<23>(bits - hn::BitCast(integers, all(-M_SQRT1_2)));
    const Floats excess = all(-1) - hn::BitCast(floats, bits - hn::ShiftLeft<23>(exponent));
    // Only 1 - tail can have exponent 0, and there -tail is the excess without its rounding.
    return {hn::ConvertTo(floats, exponent),
            by_top_bit(hn::BitCast(words, exponent), excess, minus_tail)};
}

/// Uniform between 0 and 1, from a word that has at least `fewest_fine_steps`.
HWY_INLINE Binade draw_fine_uniform(Words word) {
    return uniform_from_tail(word, hn::MulAdd(top_31_bits(word), all(-0x1p-32), all(-0x1p-33)));
}

/// Uniform between 0 and 1. `more_bits()` supplies a second word for the few coarse draws.
template <class MoreBits>
HWY_INLINE Binade draw_uniform(Words word, MoreBits more_bits) {
    const Floats steps = top_31_bits(word);
    Floats fraction = all(0.5);
    const Mask coarse = steps < all(fewest_fine_steps);
    if (HWY_UNLIKELY(any(coarse))) {
        const Floats finer = (top_31_bits(more_bits()) + all(0.5)) * all(0x1p-31);
        fraction = hn::IfThenElse(coarse, finer, fraction);
    }
    return uniform_from_tail(word, (steps + fraction) * all(-0x1p-32));
}

/// Exponential with mean 1.
template <class MoreBits>
HWY_INLINE Floats draw_exponential(Words word, MoreBits more_bits) {
    return hn::Neg(log(draw_uniform(word, more_bits)));
}

/// A point on the unit circle. The two low bits pick the quarter, and the others the place in it.
HWY_INLINE Complex draw_phasor(Words word) {
    const auto place = hn::BitCast(integers, hn::Or(word, all_words(3)));
    Complex phasor = phasor_small(hn::ConvertTo(floats, place) * all(M_PI / 4 * 0x1p-31));
    phasor.re = hn::Xor(phasor.re, from_bits(hn::ShiftLeft<31>(word)));
    const Words swap = hn::ShiftLeft<30>(word);
    return {by_top_bit(swap, phasor.im, phasor.re), by_top_bit(swap, phasor.re, phasor.im)};
}

/// Box and Muller's complex Gaussian from words `index` and `index + 1` of the block of `round`.
/// It uses `round + 1` as well.
HWY_INLINE Complex draw_gaussian(const Threefry& generator, uint32_t round, const Block& block,
                                 size_t index, Floats variance) {
    const Floats power =
        draw_exponential(block[index], [&]() HWY_ATTR { return generator.word(round + 1, index); });
    return scaled(draw_phasor(block[index + 1]), hn::Sqrt(power * variance));
}

/// Fills `out` from `position` on. write(generator, items) makes `PerLane` items per counter.
template <size_t PerLane, class T, class Write>
HWY_FLATTEN HWY_INLINE void generate(RandomKey key, uint64_t position, Span<T> out, Write write) {
    constexpr size_t size = PerLane * lanes;
    HWY_ALIGN T spare[size];
    for (size_t done = 0; done < out.size();) {
        const size_t skipped = (position + done) % size;
        const size_t count = std::min(size - skipped, out.size() - done);
        write(Threefry(key, (position + done) / size * lanes), count == size ? &out[done] : spare);
        if (count != size) std::copy_n(spare + skipped, count, &out[done]);
        done += count;
    }
}

}  // namespace hqam::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
