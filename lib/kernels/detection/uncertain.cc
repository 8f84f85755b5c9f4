#include "hqam/detection/uncertain.h"

#include "core/with_constant.h"
#include "hqam/core/checks.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "detection/uncertain.cc"
#include <hwy/foreach_target.h>

#include "core/beliefs-inl.h"
#include "core/columns-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hqam::HWY_NAMESPACE {

/// Adds each point's cost to `costs`, and returns the least sum.
HWY_INLINE Floats add_costs(Span<const cf32> points, const UncertainSymbols& symbols, size_t first,
                            size_t count, Floats* costs) {
    const bool uncertain = !symbols.spread.empty();
    const Complex z = load(&symbols.z[first], count);
    const Complex w = load(&symbols.w[first], count);
    const Complex spread = uncertain ? load(&symbols.spread[first], count) : complex_zeros();
    const Complex misfit = uncertain ? load(&symbols.misfit[first], count) : complex_zeros();
    Floats least = all(HUGE_VAL);
    for (size_t label = 0; label < points.size(); ++label) {
        const float x = points[label].real(), y = points[label].imag();
        const Complex error{z.re - all(x), z.im - all(y)};
        const Floats cost_i = hn::MulAdd(w.re * error.re, error.re, misfit.re);
        const Floats cost_q = hn::MulAdd(w.im * error.im, error.im, misfit.im);
        Floats cost = cost_i + cost_q;
        if (uncertain) {
            const float other = symbols.one_cell;
            const Floats v_i = hn::MulAdd(spread.re, all(x * x + other * y * y), all(1));
            const Floats v_q = hn::MulAdd(spread.im, all(y * y + other * x * x), all(1));
            const Floats both = v_i * v_q;
            cost = hn::MulAdd(log(both), all(symbols.dimensions),
                              hn::MulAdd(cost_i, v_q, cost_q * v_i) / both);
        }
        costs[label] = costs[label] + cost;
        least = hn::Min(least, costs[label]);
    }
    return least;
}

void weigh(const Constellation& constellation, const UncertainSymbols& symbols,
           Span<const float> priors, const SymbolPosteriors& out) {
    const Span<const cf32> points = constellation.points();
    const int bits = constellation.bits();
    Floats table[1 << max_bits];
    for_each_vector(symbols.z.size(), [&](size_t first, size_t count) HWY_ATTR {
        Floats known[max_bits];
        std::fill_n(known, max_bits, zeros());
        with_constant<max_bits>(bits, [&](auto width) HWY_ATTR {
            if (!priors.empty()) load_columns<width()>(&priors[first * bits], count, known);
            for (int bit = 0; bit < width; ++bit)
                known[bit] = hn::Clamp(known[bit], all(-30), all(30));
            prior_costs<width()>(known, 1, table);
        });
        const Floats least = add_costs(points, symbols, first, count, table);

        Floats total = zeros();
        Complex sum = complex_zeros();
        Complex power = complex_zeros();
        for (size_t label = 0; label < points.size(); ++label) {
            const Floats odds = table[label] = exp_negative(least - table[label]);
            const float x = points[label].real(), y = points[label].imag();
            total = total + odds;
            sum = {hn::MulAdd(odds, all(x), sum.re), hn::MulAdd(odds, all(y), sum.im)};
            power = {hn::MulAdd(odds, all(x * x), power.re),
                     hn::MulAdd(odds, all(y * y), power.im)};
        }
        const Floats share = all(1) / total;
        if (!out.means.empty()) store(scaled(sum, share), &out.means[first], count);
        if (!out.powers.empty()) store(scaled(power, share), &out.powers[first], count);
        if (!out.surprises.empty()) store_floats(least - log(total), &out.surprises[first], count);
        if (out.llrs.empty()) return;

        for (size_t bit = 0, half = points.size() / 2; half > 0; ++bit, half /= 2) {
            Floats sums[] = {zeros(), zeros()};
            for (size_t k = 0; k < half; ++k) {
                sums[0] = sums[0] + table[k];
                sums[1] = sums[1] + table[k + half];
                table[k] = table[k] + table[k + half];
            }
            known[bit] = log(sums[1]) - log(sums[0]) - known[bit];
        }
        with_constant<max_bits>(bits, [&](auto width) HWY_ATTR {
            store_columns<width()>(known, &out.llrs[first * bits], count);
        });
    });
}

}  // namespace hqam::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hqam {
namespace {
HWY_EXPORT(weigh);
}  // namespace

void weigh_points(const Constellation& constellation, const UncertainSymbols& symbols,
                  Span<const float> priors, const SymbolPosteriors& posteriors) {
    const size_t count = symbols.z.size();
    const auto check = [](const char* name, size_t size, size_t expected) {
        if (size != 0) require_size(name, size, expected);
    };
    require_size("w", symbols.w.size(), count);
    check("spread", symbols.spread.size(), count);
    require_size("misfit", symbols.misfit.size(), symbols.spread.size());
    check("priors", priors.size(), count * constellation.bits());
    check("llrs", posteriors.llrs.size(), count * constellation.bits());
    check("means", posteriors.means.size(), count);
    check("powers", posteriors.powers.size(), count);
    check("surprises", posteriors.surprises.size(), count);
    HWY_DYNAMIC_DISPATCH(weigh)(constellation, symbols, priors, posteriors);
}

}  // namespace hqam
#endif
