#include "hqam/diversity/antennas.h"

#include <cmath>

#include "diversity/arguments.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "diversity/antennas.cc"
#include <hwy/foreach_target.h>

#include "core/shuffled-inl.h"
#include "diversity/alamouti-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hqam::HWY_NAMESPACE {

struct Estimate {
    Complex z;
    Complex w;
};

/// z = z_scale x matched / power and w = w_scale x power, or an erasure.
HWY_INLINE Estimate equalise(Complex matched, Floats power, Floats z_scale, Floats w_scale) {
    const Complex z = scaled(matched, z_scale / power);
    const Floats w = hn::Min(power * w_scale, all(1e38));
    const Mask usable = hn::And(hn::IsFinite(z.re + z.im), hn::IsFinite(power));
    return {keep(usable, z), keep(usable, {w, w})};
}

void encode_pairs(Span<const cf32> symbols, cf32* antenna1, cf32* antenna2) {
    const Floats half_power = all(M_SQRT1_2);
    for_each_vector_then_rest(symbols.size() / 2, [&](size_t first, size_t count) HQAM_INLINE_BODY {
        const Pair u = shuffled::load_pairs(&symbols[2 * first], count);
        const Complex u1 = scaled(u.first, half_power);
        const Complex u2 = scaled(u.second, half_power);
        shuffled::store_pairs({u1, {hn::Neg(u2.re), u2.im}}, antenna1 + 2 * first, count);
        shuffled::store_pairs({u2, conj(u1)}, antenna2 + 2 * first, count);
    });
}

/// With `Careful`, an antenna that has a value that is not finite is left out.
template <bool Careful>
HWY_INLINE SymbolSums sum_singles(InputStreams y, InputStreams h, size_t first, size_t count) {
    SymbolSums sums{complex_zeros(), complex_zeros(), zeros()};
    for (size_t k = 0; k < y.size(); ++k) {
        Complex sample = shuffled::load(y[k] + first, count);
        Complex gain = shuffled::load(h[k] + first, count);
        if (Careful) {
            const Mask usable = hn::And(hn::And(hn::IsFinite(sample.re), hn::IsFinite(sample.im)),
                                        hn::And(hn::IsFinite(gain.re), hn::IsFinite(gain.im)));
            sample = keep(usable, sample), gain = keep(usable, gain);
        }
        sums.antenna1 = add_matched(sums.antenna1, gain, sample);
        sums.power = add_norm(sums.power, gain);
    }
    return sums;
}

void combine_singles(InputStreams y, InputStreams h, double n0, Span<cf32> z, cf32* w) {
    const Floats w_scale = all(1 / n0);
    for_each_vector_then_rest(z.size(), [&](size_t first, size_t count) HQAM_INLINE_BODY {
        SymbolSums sums = sum_singles<false>(y, h, first, count);
        const Floats weight = hn::Min(sums.power * w_scale, all(1e38));
        Estimate estimate{scaled(sums.antenna1, all(1) / sums.power), {weight, weight}};
        // Any value that is not finite shows in the result.
        const Mask finite = hn::Abs(estimate.z.re + estimate.z.im) + sums.power < all(HUGE_VAL);
        if (HWY_UNLIKELY(!hn::AllTrue(floats, finite))) {
            sums = sum_singles<true>(y, h, first, count);
            estimate = equalise(sums.antenna1, sums.power, all(1), w_scale);
        }
        shuffled::store(estimate.z, &z[first], count);
        shuffled::store(estimate.w, w + first, count);
    });
}

void combine_pairs(InputStreams y, InputStreams h, double n0, Span<cf32> z, cf32* w) {
    const Floats z_scale = all(M_SQRT2);
    const Floats w_scale = all(0.5 / n0);
    for_each_vector_then_rest(z.size() / 2, [&](size_t first, size_t count) HQAM_INLINE_BODY {
        const AlamoutiSums sums = sum_antennas(y, h, [&](const cf32* stream) HQAM_INLINE_BODY {
            return shuffled::load_pairs(stream + 2 * first, count);
        });
        const auto estimate = [&](const SymbolSums& symbol) HQAM_INLINE_BODY {
            const Complex matched{symbol.antenna1.re + symbol.antenna2.re,
                                  symbol.antenna1.im + symbol.antenna2.im};
            return equalise(matched, symbol.power, z_scale, w_scale);
        };
        const Estimate u1 = estimate(sums.first);
        const Estimate u2 = estimate(sums.second);
        shuffled::store_pairs({u1.z, u2.z}, &z[2 * first], count);
        shuffled::store_pairs({u1.w, u2.w}, w + 2 * first, count);
    });
}

}  // namespace hqam::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hqam {
namespace {

HWY_EXPORT(encode_pairs);
HWY_EXPORT(combine_singles);
HWY_EXPORT(combine_pairs);

void check_pairs(size_t size) {
    require(size % 2 == 0, "the length must be even: Alamouti works on pairs (got ", size, ")");
}

}  // namespace

void alamouti_encode(Span<const cf32> symbols, Span<cf32> antenna1, Span<cf32> antenna2) {
    check_pairs(symbols.size());
    require_size("antenna1", antenna1.size(), symbols.size());
    require_size("antenna2", antenna2.size(), symbols.size());
    HWY_DYNAMIC_DISPATCH(encode_pairs)(symbols, antenna1.data(), antenna2.data());
}

void combine_mrc(InputStreams y, InputStreams h, double noise_variance, Span<cf32> z,
                 Span<cf32> w) {
    check_antennas(y, h, 1, noise_variance);
    require_size("w", w.size(), z.size());
    HWY_DYNAMIC_DISPATCH(combine_singles)(y, h, noise_variance, z, w.data());
}

void combine_alamouti(InputStreams y, InputStreams h, double noise_variance, Span<cf32> z,
                      Span<cf32> w) {
    check_antennas(y, h, 2, noise_variance);
    require_size("w", w.size(), z.size());
    check_pairs(z.size());
    HWY_DYNAMIC_DISPATCH(combine_pairs)(y, h, noise_variance, z, w.data());
}

}  // namespace hqam
#endif
