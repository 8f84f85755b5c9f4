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

/// doublings x ln 2 + 2 atanh(rest), for a rest of at most 0.201. The whole of a logarithm is a
/// long chain, whose second half can thus have a loop of its own.
struct HalfTakenLog {
    Floats doublings;
    Floats rest;

    HWY_INLINE operator Floats() const {
        return hn::MulAdd(rest, polynomial(rest * rest, 2.0, 0.666413691, 0.417857597),
                          doublings * all(M_LN2));
    }
};

/// The same sum as `Exact`, as mass x 2^-halvings with a whole number of halvings. It takes an
/// exponential for each term rather than for each addition, which pays when terms are used twice.
///
/// The mass is an integer, so that one shift brings a term to the scale of a sum. The halvings are
/// the bits of a float, 2^23 plus their number, which order and subtract as integers do. From 2^23
/// halvings on they count the float's last place instead, which is all that such a cost has.
struct Binary {
    Words halvings;
    Words mass;

    /// Of 2^-cost, for a cost that is not negative.
    static HWY_INLINE Binary of(Floats cost) {
        // 512 terms must fit in 31 bits.
        constexpr double one = 0x1p21, rounder = 0x1p23;
        const Floats whole = hn::Round(cost);
        // The minimax polynomial of 2^x for |x| <= 1/2, good to 3e-6.
        const Floats mass = polynomial(whole - cost, one * 0.999999261 + rounder, one * 0.693121815,
                                       one * 0.240247448, one * 0.0559178606, one * 0.00957010139);
        return {bits_of(whole + all(rounder)), bits_of(mass) - bits_of(all(rounder))};
    }

    HWY_INLINE Words mass_at(Words fewest) const {
#if HWY_TARGET == HWY_AVX2 || HWY_TARGET == HWY_AVX3
        return mass >> (halvings - fewest);  // These leave 0 after a shift of 32 or more.
#else
        return mass >> hn::Min(halvings - fewest, all_words(31));
#endif
    }

    HWY_INLINE Binary plus(Binary other) const {
        const Words fewest = hn::Min(halvings, other.halvings);
        return {fewest, mass_at(fewest) + other.mass_at(fewest)};
    }

    HWY_INLINE HalfTakenLog log_ratio_to(Binary other) const {
        // The difference of two floats' bits is near the logarithm of their ratio.
        const Floats top = float_mass(), bottom = other.float_mass();
        const Words doublings =
            hn::And(bits_of(top) - bits_of(bottom) + all_words(1 << 22), all_words(~0u << 23));
        const Floats near_top = from_bits(bits_of(bottom) + doublings);
        return {hn::MulAdd(hn::ConvertTo(floats, hn::BitCast(integers, doublings)), all(0x1p-23),
                           from_bits(other.halvings) - from_bits(halvings)),
                (top - near_top) / (top + near_top)};
    }

    HWY_INLINE Floats float_mass() const {
        return hn::ConvertTo(floats, hn::BitCast(integers, mass));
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
        sum.mass = beliefs[0].mass_at(sum.halvings);
#pragma GCC unroll 32
        for (unsigned k = 1; k < Count; ++k) {
            sum.mass = sum.mass + beliefs[k * Stride].mass_at(sum.halvings);
        }
        return sum;
    } else {
        return sum_of<half, Stride>(beliefs).plus(sum_of<half, Stride>(beliefs + half * Stride));
    }
}

/// From a belief for each value of a `Bits`-bit label, which it uses up, to the LLR of each bit.
/// The top bit goes to llrs[0], the next to llrs[stride], and so on.
template <int Bits, class Belief, class Llr>
HWY_INLINE void marginalise([[maybe_unused]] Belief* beliefs, [[maybe_unused]] Llr* llrs,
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
