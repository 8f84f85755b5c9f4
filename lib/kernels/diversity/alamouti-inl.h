// The sums over receive antennas that every Alamouti receiver starts from.
#if defined(HQAM_DIVERSITY_ALAMOUTI_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef HQAM_DIVERSITY_ALAMOUTI_INL_H
#undef HQAM_DIVERSITY_ALAMOUTI_INL_H
#else
#define HQAM_DIVERSITY_ALAMOUTI_INL_H
#endif

#include "core/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hqam::HWY_NAMESPACE {

/// A sum is finite only if every term is, which saves testing each.
template <class... Values>
HWY_INLINE Mask all_finite(Values... values) {
    return hn::IsFinite(((values.re + values.im) + ...));
}

/// One symbol's matched-filter output, apart for each transmit antenna, and its channel power.
struct SymbolSums {
    Complex antenna1;
    Complex antenna2;
    Floats power;
};

struct AlamoutiSums {
    SymbolSums first;
    SymbolSums second;
};

/// `load_slots(stream)` gives the two slots of one Alamouti block per lane.
template <class LoadSlots>
HWY_INLINE AlamoutiSums sum_antennas(InputStreams y, InputStreams h, LoadSlots load_slots) {
    SymbolSums u1{complex_zeros(), complex_zeros(), zeros()};
    SymbolSums u2 = u1;
    for (size_t k = 0; k < y.size(); ++k) {
        Pair r = load_slots(y[k]);
        Pair h1 = load_slots(h[2 * k]);
        Pair h2 = load_slots(h[2 * k + 1]);
        // Without both slots the two symbols would not separate, so the antenna loses both.
        const Mask usable = all_finite(r.first, r.second, h1.first, h1.second, h2.first, h2.second);
        if (HWY_UNLIKELY(!hn::AllTrue(floats, usable))) {
            for (Pair* pair : {&r, &h1, &h2}) {
                *pair = {keep(usable, pair->first), keep(usable, pair->second)};
            }
        }
        const Complex minus_r2{hn::Neg(r.second.re), hn::Neg(r.second.im)};
        u1.antenna1 = add_matched(u1.antenna1, h1.first, r.first);
        u1.antenna2 = add_matched(u1.antenna2, r.second, h2.second);
        u1.power = add_norm(add_norm(u1.power, h1.first), h2.second);
        u2.antenna1 = add_matched(u2.antenna1, minus_r2, h1.second);
        u2.antenna2 = add_matched(u2.antenna2, h2.first, r.first);
        u2.power = add_norm(add_norm(u2.power, h2.first), h1.second);
    }
    return {u1, u2};
}

}  // namespace hqam::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
