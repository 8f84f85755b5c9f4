#include "hqam/core/random.h"

#include "core/limits.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/random.cc"
#include <hwy/foreach_target.h>

#include "core/gaussians-inl.h"
#include "core/shuffled-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hqam::HWY_NAMESPACE {

void fill_bytes(RandomKey key, uint64_t position, Span<uint8_t> bytes) {
    generate<16>(key, position, bytes, [](const Threefry& generator, uint8_t* to) HWY_ATTR {
        const Block block = generator.block(0);
        HWY_ALIGN uint32_t ordered[4 * lanes];
        hn::StoreInterleaved4(block[0], block[1], block[2], block[3], words, ordered);
        hwy::CopyBytes<sizeof ordered>(ordered, to);
    });
}

/// The samples of `groups` from the counter `first` on.
HWY_NOINLINE HWY_FLATTEN void draw_tile(RandomKey key, uint64_t first, size_t groups,
                                        float variance, cf32* samples) {
    HWY_ALIGN uint32_t counters[lanes];
    for (size_t lane = 0; lane < lanes; ++lane) counters[lane] = shuffled::pair_in(lane);
    const Words order = hn::Load(words, counters);
    GaussianWords drawn;
    drawn.draw(key, first, order, groups);
    const auto more_bits = [&](size_t k) HWY_ATTR {
        return Threefry(key, first + k / 2 * lanes, order).word(1, k % 2 * 2);
    };
    const GaussianTile tile(drawn.sizes, drawn.angles, 2 * groups, variance, more_bits);
    for (size_t k = 0; k < 2 * groups; k += 2)
        shuffled::store_pairs({tile[k], tile[k + 1]}, samples + k * lanes, lanes);
}

void fill_gaussian(RandomKey key, uint64_t position, double variance, Span<cf32> samples) {
    for (size_t done = 0; done < samples.size();) {
        const size_t skipped = (position + done) % group_samples, left = samples.size() - done;
        const uint64_t first = (position + done - skipped) / 2;
        if (skipped == 0 && left >= group_samples) {
            const size_t groups = groups_in_tile(first, left / group_samples);
            draw_tile(key, first, groups, variance, &samples[done]);
            done += groups * group_samples;
        } else {
            cf32 spare[group_samples];
            draw_tile(key, first, 1, variance, spare);
            const size_t count = std::min(group_samples - skipped, left);
            std::copy_n(spare + skipped, count, &samples[done]);
            done += count;
        }
    }
}

/// Marsaglia and Tsang's method (2000) for shape >= 1: d (1 + y)^3 with y = x / sqrt(9 d) and x
/// normal, accepted by a rejection test. Gives (1 + y)^3. It uses the rounds from `round` on.
HWY_INLINE Floats draw_gamma_cube(const Threefry& generator, uint32_t round, double d) {
    const Floats step = all(1 / std::sqrt(9 * d));
    Floats result = zeros();
    const auto attempt = [&](Floats x, Words word) HWY_ATTR {
        const Floats y = x * step;
        const Floats root = y + all(1);
        const Floats cube = root * root * root;
        const Floats half_square = all(0.5) * x * x;
        const Floats direct = hn::MulAdd(all(d), all(1) - cube + log(cube), half_square);
        // The terms of `direct` cancel for small y, which is every y when the shape is large.
        const Floats series = half_square * y * y * polynomial(y, -1.0 / 6, 2.0 / 15, -1.0 / 9);
        const Floats log_odds = hn::IfThenElse(hn::Abs(y) < all(0.05), series, direct);
        const Floats uniform = (top_31_bits(word) + all(0.5)) * all(0x1p-31);
        const Mask accepted = hn::And(cube > all(1e-30), log(uniform) <= log_odds);
        result = hn::IfThenElse(hn::And(accepted, result == zeros()), cube, result);
    };
    for (; any(result == zeros()); round += 2) {
        const Block block = generator.block(round);
        const Complex normals = draw_gaussian(generator, round, block, 0, all(2));
        attempt(normals.re, block[2]);
        attempt(normals.im, block[3]);
    }
    return result;
}

void fill_nakagami(RandomKey key, uint64_t position, double m, Span<cf32> gains) {
    // Below shape 1, gamma(m) = gamma(m + 1) U^(1/m).
    const bool boosted = m < 1;
    const double d = (boosted ? m + 1 : m) - 1.0 / 3;
    generate<1>(key, position, gains, [&](const Threefry& generator, cf32* to) HWY_ATTR {
        const Block block = generator.block(0);
        Floats amplitude = hn::Sqrt(draw_gamma_cube(generator, 2, d) * all(d / m));
        if (boosted) {
            const Floats minus_log_u =
                draw_exponential(block[0], [&]() HWY_ATTR { return generator.word(1, 0); });
            amplitude = amplitude * exp_negative(minus_log_u * all(-0.5 / m));
        }
        store(scaled(draw_phasor(block[1]), amplitude), to, lanes);
    });
}

}  // namespace hqam::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hqam {
namespace {
HWY_EXPORT(fill_bytes);
HWY_EXPORT(fill_gaussian);
HWY_EXPORT(fill_nakagami);
}  // namespace

void random_bytes(RandomKey key, uint64_t position, Span<uint8_t> bytes) {
    HWY_DYNAMIC_DISPATCH(fill_bytes)(key, position, bytes);
}

void random_gaussian(RandomKey key, uint64_t position, double variance, Span<cf32> samples) {
    require(variance >= 0 && variance <= 1e30, "variance must be 0 to 1e30 (got ", variance, ")");
    HWY_DYNAMIC_DISPATCH(fill_gaussian)(key, position, variance, samples);
}

void random_nakagami(RandomKey key, uint64_t position, double m, Span<cf32> gains) {
    check_nakagami_m(m);
    if (m == 1) return random_gaussian(key, position, 1, gains);
    // Past 1e20 the spread is far below float32's resolution.
    HWY_DYNAMIC_DISPATCH(fill_nakagami)(key, position, std::min(m, 1e20), gains);
}

}  // namespace hqam
#endif
