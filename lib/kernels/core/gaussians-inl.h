// Many samples of `draw_gaussian`. One pass would be a chain of some 150 cycles, longer than a
// processor looks ahead, so each stage has a loop of its own.
#if defined(HQAM_CORE_GAUSSIANS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef HQAM_CORE_GAUSSIANS_INL_H
#undef HQAM_CORE_GAUSSIANS_INL_H
#else
#define HQAM_CORE_GAUSSIANS_INL_H
#endif

#include "core/draws-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hqam::HWY_NAMESPACE {

/// A counter gives two samples, so a vector of counters gives a group of two vectors of them.
constexpr size_t group_samples = 2 * lanes;
constexpr size_t tile_groups = 16;
constexpr size_t tile_vectors = 2 * tile_groups;

/// The groups from the counter `first` on that one tile can take: it does not pass a carry.
inline size_t groups_in_tile(uint64_t first, size_t wanted) {
    const uint64_t before_carry = (uint64_t{1} << 32) - static_cast<uint32_t>(first);
    return std::min<uint64_t>({wanted, tile_groups, before_carry / lanes});
}

/// What a tile of samples is made from. A group's first vector has the even samples.
struct GaussianWords {
    Words sizes[tile_vectors], angles[tile_vectors];

    /// `order` says which of a group's counters each lane takes.
    HWY_NOINLINE HWY_FLATTEN void draw(RandomKey key, uint64_t first, Words order, size_t groups) {
        size_t group = 0;
        for (; group + 4 <= groups; group += 4) draw_groups<4>(key, first, order, group);
        for (; group < groups; ++group) draw_groups<1>(key, first, order, group);
    }

private:
    template <size_t Count>
    HWY_INLINE void draw_groups(RandomKey key, uint64_t first, Words& order, size_t group) {
        const auto blocks = Threefry(key, first, order).blocks<Count>(0);
#pragma GCC unroll 8
        for (size_t k = 0; k < 2 * Count; ++k) {
            sizes[2 * group + k] = blocks[k / 2][k % 2 * 2];
            angles[2 * group + k] = blocks[k / 2][k % 2 * 2 + 1];
        }
        order = order + all_words(Count * lanes);
    }
};

/// The samples that up to a tile of words give.
class GaussianTile {
public:
    /// more_bits(k) is that of `draw_uniform` for vector k.
    template <class MoreBits>
    HWY_INLINE GaussianTile(const Words* sizes, const Words* angles, size_t vectors, float variance,
                            MoreBits more_bits) {
        Floats exponents[tile_vectors], quotients[tile_vectors];
        const auto start_logarithm = [&](size_t k, Binade uniform) HQAM_INLINE_BODY {
            exponents[k] = uniform.exponent;
            quotients[k] = atanh_argument(uniform.excess);
        };
        Floats fewest_steps = all(HUGE_VAL);
        for (size_t k = 0; k < vectors; ++k) {
            fewest_steps = hn::Min(fewest_steps, top_31_bits(sizes[k]));
            start_logarithm(k, draw_fine_uniform(sizes[k]));
            phasors_[k] = draw_phasor(angles[k]);
        }
        if (HWY_UNLIKELY(any(fewest_steps < all(fewest_fine_steps)))) {
            for (size_t k = 0; k < vectors; ++k) {
                start_logarithm(k, draw_uniform(sizes[k], [&]() HWY_ATTR { return more_bits(k); }));
            }
        }
        for (size_t k = 0; k < vectors; ++k) {
            const Floats logarithm =
                hn::MulAdd(exponents[k], all(M_LN2), twice_atanh(quotients[k]));
            magnitudes_[k] = hn::Sqrt(logarithm * all(-variance));
        }
    }

    HWY_INLINE Complex operator[](size_t k) const { return scaled(phasors_[k], magnitudes_[k]); }

private:
    Complex phasors_[tile_vectors];
    Floats magnitudes_[tile_vectors];
};

}  // namespace hqam::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
