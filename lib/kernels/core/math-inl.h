// Elementary functions, good to a few units in the last place on the ranges that the kernels use.
// They are written here, from plain series, so that a seed gives the same samples whichever
// version of Highway is installed.
#if defined(HQAM_CORE_MATH_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef HQAM_CORE_MATH_INL_H
#undef HQAM_CORE_MATH_INL_H
#else
#define HQAM_CORE_MATH_INL_H
#endif

#include <cmath>

#include "core/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hqam::HWY_NAMESPACE {

/// c0 + c1 x + c2 x^2 + ...
template <class... Rest>
HWY_INLINE Floats polynomial([[maybe_unused]] Floats x, double c0, Rest... rest) {
    if constexpr (sizeof...(rest) == 0) {
        return all(c0);
    } else {
        return hn::MulAdd(polynomial(x, rest...), x, all(c0));
    }
}

HWY_INLINE Floats atanh_argument(Floats x) { return x / (x + all(2)); }

HWY_INLINE Floats twice_atanh(Floats s) {
    return s * polynomial(s * s, 2.0, 2.0 / 3, 2.0 / 5, 2.0 / 7, 2.0 / 9);
}

/// ln(1 + x) for x from -0.3 to 0.42.
HWY_INLINE Floats log1p_small(Floats x) { return twice_atanh(atanh_argument(x)); }

/// x = 2^exponent (1 + excess), with 1 + excess between sqrt(1/2) and sqrt(2).
struct Binade {
    Floats exponent;
    Floats excess;
};

HWY_INLINE Binade split_binade(Floats x) {
    const auto bits = hn::BitCast(integers, x);
    const auto exponent = hn::ShiftRight<23>(bits - hn::BitCast(integers, all(M_SQRT1_2)));
    return {hn::ConvertTo(floats, exponent),
            hn::BitCast(floats, bits - hn::ShiftLeft<23>(exponent)) - all(1)};
}

HWY_INLINE Floats log(Binade x) {
    return hn::MulAdd(x.exponent, all(M_LN2), log1p_small(x.excess));
}

/// For positive, normal x.
HWY_INLINE Floats log(Floats x) { return log(split_binade(x)); }

/// exp(x) for x <= 0. It stops falling at exp(-80), clear of the subnormal numbers.
HWY_INLINE Floats exp_negative(Floats x) {
    // Adding 1.5 x 2^23 rounds to a whole number and leaves that number in the low bits.
    const Floats rounder = all(0x1.8p23);
    x = hn::Max(x, all(-80));
    const Floats shifted = hn::MulAdd(x, all(M_LOG2E), rounder);
    const Floats rest = hn::NegMulAdd(shifted - rounder, all(M_LN2), x);
    const Floats mantissa =
        polynomial(rest, 1.0, 1.0, 1.0 / 2, 1.0 / 6, 1.0 / 24, 1.0 / 120, 1.0 / 720);
    return from_bits(bits_of(mantissa) + hn::ShiftLeft<23>(bits_of(shifted)));
}

/// exp(j x) for |x| <= pi / 4.
HWY_INLINE Complex phasor_small(Floats x) {
    const Floats square = x * x;
    return {polynomial(square, 1.0, -1.0 / 2, 1.0 / 24, -1.0 / 720, 1.0 / 40320),
            x * polynomial(square, 1.0, -1.0 / 6, 1.0 / 120, -1.0 / 5040, 1.0 / 362880)};
}

}  // namespace hqam::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
