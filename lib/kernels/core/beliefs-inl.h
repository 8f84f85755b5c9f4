// Sums of probabilities kept as costs, -ln p, and the LLRs that follow from them.
#if defined(HQAM_CORE_BELIEFS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef HQAM_CORE_BELIEFS_INL_H
#undef HQAM_CORE_BELIEFS_INL_H
#else
#define HQAM_CORE_BELIEFS_INL_H
#endif

#include "core/math-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hqam::HWY_NAMESPACE {

/// A sum of probabilities that keeps only its largest term.
struct MaxLog {
    Floats cost;

    static HWY_INLINE MaxLog of(Floats cost) { return {cost}; }
    HWY_INLINE MaxLog plus(MaxLog other) const { return {hn::Min(cost, other.cost)}; }
    HWY_INLINE Floats log_ratio_to(MaxLog other) const { return other.cost - cost; }
    HWY_INLINE Floats total_cost() const { return cost; }
};

/// The sum mass x exp(-cost). `cost` is that of the largest term, so nothing underflows.
struct Exact {
    Floats cost;
    Floats mass;

    static HWY_INLINE Exact of(Floats cost) { return {cost, all(1)}; }

    HWY_INLINE Exact plus(Exact other) const {
        const Mask leads = cost < other.cost;
        const Floats least = hn::Min(cost, other.cost);
        const Floats ratio = exp_negative(least - hn::Max(cost, other.cost));
        return {least, hn::MulAdd(hn::IfThenElse(leads, other.mass, mass), ratio,
                                  hn::IfThenElse(leads, mass, other.mass))};
    }

    HWY_INLINE Floats log_ratio_to(Exact other) const {
        return other.cost - cost + log(mass / other.mass);
    }

    HWY_INLINE Floats total_cost() const { return cost - log(mass); }
};

/// The same sum as `Exact`, as mass x 2^-halvings with a whole number of halvings. It takes an
/// exponential for each term rather than for each addition, which pays when terms are used twice.
struct Binary {
    Floats halvings;
    Floats mass;

    static HWY_INLINE Binary of(Floats cost) {
        const Floats exact = cost * all(M_LOG2E);
        const Floats whole = hn::Round(exact);
        // The minimax polynomial of 2^x for |x| <= 1/2, good to 1e-7.
        return {whole, polynomial(whole - exact, 1.0, 0.693146978, 0.240222421, 0.0555073374,
                                  0.00967151281, 0.00132647272)};
    }

    /// 2^(fewest - halvings), which stops falling clear of the subnormal numbers.
    HWY_INLINE Floats share(Floats fewest) const {
        // Adding 2^23 leaves a whole number in the low bits, and 127 is the exponent's bias.
        const Floats exponent = hn::Max(fewest - halvings, all(-100)) + all(0x1p23 + 127);
        return from_bits(hn::ShiftLeft<23>(bits_of(exponent)));
    }

    HWY_INLINE Binary plus(Binary other) const {
        const Floats fewest = hn::Min(halvings, other.halvings);
        return {fewest, hn::MulAdd(mass, share(fewest), other.mass * other.share(fewest))};
    }

    HWY_INLINE Floats log_ratio_to(Binary other) const {
        Binade ratio = split_binade(mass / other.mass);
        ratio.exponent = ratio.exponent + (other.halvings - halvings);
        return log(ratio);
    }
};

/// The sum of two probabilities, each given and returned as a cost.
template <class Belief>
HWY_INLINE Floats either(Floats a, Floats b) {
    return Belief::of(a).plus(Belief::of(b)).total_cost();
}

/// Of `Count` beliefs that are `Stride` apart.
template <unsigned Count, unsigned Stride = 1, class Belief>
HWY_INLINE Belief sum_of(const Belief* beliefs) {
    constexpr unsigned half = Count / 2;
    if constexpr (Count == 1) {
        return beliefs[0];
    } else if constexpr (std::is_same_v<Belief, Binary> && Count > 2) {
        Binary sum = beliefs[0];
#pragma GCC unroll 32
        for (unsigned k = 1; k < Count; ++k) {
            sum.halvings = hn::Min(sum.halvings, beliefs[k * Stride].halvings);
        }
        sum.mass = sum.mass * beliefs[0].share(sum.halvings);
#pragma GCC unroll 32
        for (unsigned k = 1; k < Count; ++k) {
            const Binary& term = beliefs[k * Stride];
            sum.mass = hn::MulAdd(term.mass, term.share(sum.halvings), sum.mass);
        }
        return sum;
    } else {
        return sum_of<half, Stride>(beliefs).plus(sum_of<half, Stride>(beliefs + half * Stride));
    }
}

/// From a belief for each value of a `Bits`-bit label, which it uses up, to the LLR of each bit.
/// The top bit goes to llrs[0], the next to llrs[stride], and so on.
template <int Bits, class Belief>
HWY_INLINE void marginalise([[maybe_unused]] Belief* beliefs, [[maybe_unused]] Floats* llrs,
                            [[maybe_unused]] size_t stride) {
    if constexpr (Bits > 0) {
        constexpr unsigned half = 1 << (Bits - 1);
        llrs[0] = sum_of<half>(beliefs + half).log_ratio_to(sum_of<half>(beliefs));
        if constexpr (Bits > 1) {
#pragma GCC unroll 16
            for (unsigned k = 0; k < half; ++k) beliefs[k] = beliefs[k].plus(beliefs[k + half]);
            marginalise<Bits - 1>(beliefs, llrs + stride, stride);
        }
    }
}

/// The cost that the priors put on each value of a `Bits`-bit label; 0 on the one they favour.
template <int Bits>
HWY_INLINE void prior_costs(const Floats* priors, size_t stride, Floats* costs) {
    costs[0] = zeros();
    for (int bit = 0; bit < Bits; ++bit) {
        const Floats prior = priors[(Bits - 1 - bit) * stride];
        for (unsigned k = 0; k < 1u << bit; ++k) {
            costs[k + (1 << bit)] = costs[k] + hn::Max(hn::Neg(prior), zeros());
            costs[k] = costs[k] + hn::Max(prior, zeros());
        }
    }
}

}  // namespace hqam::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
