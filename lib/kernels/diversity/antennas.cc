#include "hqam/diversity/antennas.h"

#include <cmath>

#include "diversity/arguments.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "diversity/antennas.cc"
#include <hwy/foreach_target.h>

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
    for_each_vector(symbols.size() / 2, [&](size_t first, size_t count) HWY_ATTR {
        const Pair u = load_pairs(&symbols[2 * first], count);
        const Complex u1 = scaled(u.first, half_power);
        const Complex u2 = scaled(u.second, half_power);
        store_pairs({u1, {hn::Neg(u2.re), u2.im}}, antenna1 + 2 * first, count);
        store_pairs({u2, conj(u1)}, antenna2 + 2 * first, count);
    });
}

void combine_singles(InputStreams y, InputStreams h, double n0, Span<cf32> z, cf32* w) {
    const Floats w_scale = all(1 / n0);
    for_each_vector(z.size(), [&](size_t first, size_t count) HWY_ATTR {
        Complex matched = complex_zeros();
        Floats power = zeros();
        for (size_t k = 0; k < y.size(); ++k) {
            const Complex sample = load(y[k] + first, count);
            const Complex gain = load(h[k] + first, count);
            const Mask usable = all_finite(sample, gain);
            matched = add_matched(matched, keep(usable, gain), keep(usable, sample));
            power = add_norm(power, keep(usable, gain));
        }
        const Estimate estimate = equalise(matched, power, all(1), w_scale);
        store(estimate.z, &z[first], count);
        store(estimate.w, w + first, count);
    });
}

void combine_pairs(InputStreams y, InputStreams h, double n0, Span<cf32> z, cf32* w) {
    const Floats z_scale = all(M_SQRT2);
    const Floats w_scale = all(0.5 / n0);
    for_each_vector(z.size() / 2, [&](size_t first, size_t count) HWY_ATTR {
        const AlamoutiSums sums = sum_antennas(y, h, [&](const cf32* stream) HWY_ATTR {
            return load_pairs(stream + 2 * first, count);
        });
        const auto estimate = [&](const SymbolSums& symbol) HWY_ATTR {
            const Complex matched{symbol.antenna1.re + symbol.antenna2.re,
                                  symbol.antenna1.im + symbol.antenna2.im};
            return equalise(matched, symbol.power, z_scale, w_scale);
        };
        const Estimate u1 = estimate(sums.first);
        const Estimate u2 = estimate(sums.second);
        store_pairs({u1.z, u2.z}, &z[2 * first], count);
        store_pairs({u1.w, u2.w}, w + 2 * first, count);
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
