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

/// The sum of two probabilities, each given and returned as a cost.
template <class Belief>
HWY_INLINE Floats either(Floats a, Floats b) {
    return Belief::of(a).plus(Belief::of(b)).total_cost();
}

template <unsigned Count, class Belief>
HWY_INLINE Belief sum_of(const Belief* beliefs) {
    if constexpr (Count == 1) {
        return beliefs[0];
    } else {
        return sum_of<Count / 2>(beliefs).plus(sum_of<Count / 2>(beliefs + Count / 2));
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
