// A vector of received symbols, and the cost of a candidate point given them.
#if defined(HQAM_DETECTION_OBSERVATION_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef HQAM_DETECTION_OBSERVATION_INL_H
#undef HQAM_DETECTION_OBSERVATION_INL_H
#else
#define HQAM_DETECTION_OBSERVATION_INL_H
#endif

#include <cmath>

#include "core/vectors-inl.h"
#include "core/with_constant.h"
#include "hqam/mapping/constellation.h"

HWY_BEFORE_NAMESPACE();
namespace hqam::HWY_NAMESPACE {

/// A few vectors of a buffer. A processor looks too little ahead to overlap the long chains of two
/// vectors, so a kernel gives each link of its chain a loop over a tile.
struct Tile {
    static constexpr size_t most = 8;
    size_t start, size;

    size_t vectors() const { return (size + lanes - 1) / lanes; }
    size_t first(size_t vector) const { return start + vector * lanes; }
    size_t count(size_t vector) const { return std::min(lanes, size - vector * lanes); }
};

template <class Body>
HWY_INLINE void for_each_tile(size_t size, Body body) {
    for (size_t start = 0; start < size; start += Tile::most * lanes) {
        body(Tile{start, std::min(Tile::most * lanes, size - start)});
    }
}

/// Symbols and weights, with both set to zero on an erased axis.
struct Observation {
    Complex z;
    Complex w;

    HWY_INLINE Floats cost(Floats re, Floats im) const {
        const Floats error_i = z.re - re;
        const Floats error_q = z.im - im;
        return hn::MulAdd(w.re * error_i, error_i, w.im * error_q * error_q);
    }

    HWY_INLINE Floats cost(cf32 point) const { return cost(all(point.real()), all(point.imag())); }
};

HWY_INLINE void erase_unusable(Floats& z, Floats& w) {
    const Mask usable = hn::And(hn::And(w > zeros(), hn::IsFinite(w)), hn::IsFinite(z));
    z = hn::IfThenElseZero(usable, z);
    w = hn::IfThenElseZero(usable, w);
}

/// As they come. `w` has a weight for each symbol, or one for all.
template <Complex Load(const cf32*, size_t) = load>
HWY_INLINE Observation load_unchecked(Span<const cf32> z, Span<const cf32> w, size_t first,
                                      size_t count) {
    return {Load(&z[first], count),
            w.size() == 1 ? Complex{all(w[0].real()), all(w[0].imag())} : Load(&w[first], count)};
}

HWY_INLINE Observation with_erasures(Observation seen) {
    erase_unusable(seen.z.re, seen.w.re);
    erase_unusable(seen.z.im, seen.w.im);
    return seen;
}

/// Tells where float32 will not do: a symbol so far out that its square would swallow the
/// differences between points, or a weight that would overflow or underflow.
class Reach {
public:
    explicit Reach(const Constellation& constellation, double most_weight = 1e32)
        : most_cost_(4096 * constellation.energy()),
          usual_size_(64 * std::sqrt(constellation.energy())),
          most_size_(1e6 * std::sqrt(constellation.energy())),
          least_weight_(1e-20 / std::min(constellation.energy(), 1.0)),
          most_weight_(std::min(most_weight, 1e32) / std::max(constellation.energy(), 1.0)) {}

    /// Applies the erasures, and returns the lanes that are out of reach.
    HWY_INLINE Mask screen(Observation& seen) const {
        // Nearly every vector needs neither, which takes fewer instructions to see. A NaN in a
        // weight shows in their sum.
        const Mask usual = hn::And(hn::And(hn::Min(seen.w.re, seen.w.im) > all(least_weight_),
                                           seen.w.re + seen.w.im < all(most_weight_)),
                                   hn::Abs(seen.z.re) + hn::Abs(seen.z.im) < all(usual_size_));
        if (HWY_LIKELY(hn::AllTrue(floats, usual))) return hn::Not(usual);
        seen = with_erasures(seen);
        const Floats heavier = hn::Max(seen.w.re, seen.w.im);
        const Mask far = hn::Or(seen.cost(zeros(), zeros()) > heavier * all(most_cost_),
                                hn::Abs(seen.z.re) + hn::Abs(seen.z.im) > all(most_size_));
        const Mask faint = hn::And(heavier<all(least_weight_), heavier> zeros());
        return hn::Or(hn::Or(far, faint), heavier > all(most_weight_));
    }

private:
    float most_cost_, usual_size_, most_size_, least_weight_, most_weight_;
};

HWY_INLINE cf32 weight_at(Span<const cf32> w, size_t index) { return w[w.size() == 1 ? 0 : index]; }

template <class Function>
HWY_INLINE void with_axis_bits(const Constellation& constellation, Function function) {
    with_constant<max_axis_bits>(constellation.bits() / 2, function);
}

/// An Axis in float32.
template <int Bits>
struct AxisTable {
    static constexpr unsigned side = 1 << Bits;

    explicit AxisTable(const Axis& axis) {
        std::copy_n(axis.levels.begin(), side, levels);
        std::copy_n(axis.folds.begin(), Bits, folds);
    }

    /// The distance, up to its sign, from `t` to the nearest level.
    HWY_INLINE Floats residual(Floats t) const {
        for (const float fold : folds) t = hn::Abs(t) - all(fold);
        return t;
    }

    /// The label of the nearest level, in the bits that the Q axis has in a whole label.
    HWY_INLINE Words slice(Floats t) const {
        Words label = hn::Zero(words);
        for (const float fold : folds) {
            label = hn::Or(hn::ShiftLeft<2>(label), hn::ShiftRight<31>(bits_of(t)));
            t = hn::Abs(t) - all(fold);
        }
        return label;
    }

    float levels[side];
    float folds[Bits];
};

template <int Bits>
struct Grid {
    explicit Grid(const Constellation& constellation)
        : i(constellation.axis_i()),
          q(constellation.axis_q()),
          rotation(constellation.rotation()) {}

    AxisTable<Bits> i;
    AxisTable<Bits> q;
    cf64 rotation;
};

/// The cost in unrotated coordinates, with the square completed in one of them.
///
/// For x = (u + j v) exp(j angle) it is weight x ((v - best_v(u))^2 + stretch (u - u0)^2).
/// Both terms are squares of residuals, so nothing cancels however unequal the weights are.
class CompletedSquare {
public:
    CompletedSquare() = default;

    /// `along` is the direction of the u axis, and `across` that of the v axis.
    HWY_INLINE CompletedSquare(const Observation& seen, cf64 along, cf64 across) {
        // A trace of weight on an erased axis keeps the divisions finite.
        const Floats total = seen.w.re + seen.w.im;
        const Floats trace = hn::MulAdd(total, all(1e-20), all(1e-37));
        const Complex w{hn::Max(seen.w.re, trace), hn::Max(seen.w.im, trace)};
        const Floats pull_i = w.re * all(across.real());
        const Floats pull_q = w.im * all(across.imag());
        const Floats weight = hn::MulAdd(pull_i, all(across.real()), pull_q * all(across.imag()));
        weight_ = hn::IfThenElseZero(total > zeros(), weight);
        const Floats inverse = all(1) / weight;
        const Floats share_i = pull_i * inverse;
        const Floats share_q = pull_q * inverse;
        intercept_ = hn::MulAdd(share_i, seen.z.re, share_q * seen.z.im);
        slope_ = hn::MulAdd(share_i, all(along.real()), share_q * all(along.imag()));
        stretch_ = (w.re * inverse) * (w.im * inverse);
        u0_ = hn::MulAdd(seen.z.re, all(along.real()), seen.z.im * all(along.imag()));
    }

    HWY_INLINE Floats weight() const { return weight_; }
    HWY_INLINE Floats best_v(Floats u) const { return hn::NegMulAdd(slope_, u, intercept_); }

    /// The cost over `weight()` of the point at `u` that is `miss` away from best_v(u).
    HWY_INLINE Floats relative_cost(Floats u, Floats miss) const {
        const Floats error = u - u0_;
        return hn::MulAdd(miss, miss, stretch_ * (error * error));
    }

    /// Those of the best points at `u` and at -u, less what all points share. `v` is the other
    /// axis.
    template <int Bits>
    HWY_INLINE void mirrored_costs(Floats u, const AxisTable<Bits>& v, Floats& at_u,
                                   Floats& at_minus_u) const {
        const Floats even = stretch_ * (u * u), odd = stretch_ * u0_;
        const Floats miss = v.residual(hn::NegMulAdd(slope_, u, intercept_));
        const Floats mirrored_miss = v.residual(hn::MulAdd(slope_, u, intercept_));
        at_u = hn::MulAdd(miss, miss, hn::NegMulAdd(odd, u + u, even));
        at_minus_u = hn::MulAdd(mirrored_miss, mirrored_miss, hn::MulAdd(odd, u + u, even));
    }

private:
    Floats weight_, intercept_, slope_, stretch_, u0_;
};

inline cf64 quarter_turn(cf64 direction) { return {-direction.imag(), direction.real()}; }

}  // namespace hqam::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
