#include <cmath>

#include "detection/arguments.h"
#include "detection/folded.h"
#include "detection/reference.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "detection/demap.cc"
#include <hwy/foreach_target.h>

#include "core/columns-inl.h"
#include "detection/demappers-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hqam::HWY_NAMESPACE {

/// Makes 0 of a NaN, and returns the lanes that are out of reach.
template <size_t Bits>
HWY_INLINE Mask load_priors(const float* source, Floats (&priors)[Bits]) {
    // A prior is subtracted from the posterior, which in float32 works only up to about this size.
    const Floats largest = all(1024);
    load_columns<Bits>(source, lanes, priors);
    Floats total = hn::Abs(priors[0]);
#pragma GCC unroll 10
    for (size_t bit = 1; bit < Bits; ++bit) total = total + hn::Abs(priors[bit]);
    Mask too_large = hn::FirstN(floats, 0);
    if (HWY_LIKELY(hn::AllTrue(floats, total < largest))) return too_large;
    for (Floats& prior : priors) {
        prior = hn::IfThenZeroElse(hn::IsNaN(prior), prior);
        too_large = hn::Or(too_large, hn::Abs(prior) > largest);
    }
    return too_large;
}

/// The job's length is a multiple of `lanes`.
template <class Demapper, bool TakesPriors = true>
HWY_NOINLINE HWY_FLATTEN void run_demapper(const DemapJob& given) {
    DemapJob job = given;  // The stores below cannot change a copy.
    if (!TakesPriors) job.priors = nullptr;
    constexpr int bits = Demapper::bits;
    const Demapper demapper(job.constellation);
    // Within reach a cost is below 1e5 weights, so no LLR needs clipping.
    const Reach reach(job.constellation, max_llr / (1e5 * std::max(std::abs(job.scale), 1.0)));
    const Floats scale = all(job.scale);
    for_each_tile(job.z.size(), [&](const Tile& tile) HWY_ATTR {
        typename Demapper::Seen seen[Tile::most];
        Mask redo[Tile::most];
        Floats priors[Tile::most][bits];
        for (size_t k = 0; k < tile.vectors(); ++k) {
            Observation loaded = load_unchecked(job.z, job.w, tile.first(k), lanes);
            redo[k] = reach.screen(loaded);
            seen[k] = demapper.see(loaded);
            if (job.priors)
                redo[k] =
                    hn::Or(redo[k], load_priors(job.priors + tile.first(k) * bits, priors[k]));
        }
        typename Demapper::Prepared prepared[Tile::most];
        for (size_t k = 0; k < tile.vectors(); ++k) {
            demapper.prepare(seen[k], job.priors ? priors[k] : nullptr, prepared[k]);
        }
        typename Demapper::Llr llrs[Tile::most][bits];
        for (size_t k = 0; k < tile.vectors(); ++k) {
            demapper.finish(prepared[k], llrs[k]);
        }
        for (size_t k = 0; k < tile.vectors(); ++k) {
            Floats scaled[bits];
#pragma GCC unroll 10
            for (int bit = 0; bit < bits; ++bit) {
                const Floats posterior = llrs[k][bit];
                scaled[bit] = (job.priors ? posterior - priors[k][bit] : posterior) * scale;
            }
            store_columns<bits>(scaled, job.llrs + tile.first(k) * bits, lanes);
            for_each_marked(redo[k], lanes, [&](size_t lane) {
                const size_t n = tile.first(k) + lane;
                reference::demap(job.constellation, job.method, job.z[n], weight_at(job.w, n),
                                 job.priors ? job.priors + n * bits : nullptr, job.scale,
                                 job.llrs + n * bits);
            });
        }
    });
}

template <class Belief>
void demap_with(const DemapJob& job) {
    const Constellation& constellation = job.constellation;
    const auto try_all_points = [&](auto bits) HWY_ATTR {
        run_demapper<AllPoints<ListedPoints<bits(), Belief>, Belief>>(job);
    };
    if (!constellation.is_square())
        return with_constant<max_bits>(constellation.bits(), try_all_points);
    const bool needs_all_points = job.priors || !std::is_same_v<Belief, MaxLog>;
    with_axis_bits(constellation, [&](auto bits) HWY_ATTR {
        if (!constellation.is_rotated()) return run_demapper<SeparateAxes<bits(), Belief>>(job);
        if constexpr (bits() <= ExpandedCost::most_axis_bits) {
            if (!needs_all_points) return run_demapper<RotatedTrials<bits()>, false>(job);
            run_demapper<AllPoints<RotatedGrid<bits(), Belief>, Belief>>(job);
        } else {
            if (!needs_all_points) return run_demapper<RotatedSlices<bits()>, false>(job);
            try_all_points(std::integral_constant<int, 2 * bits()>());
        }
    });
}

/// The last few symbols are filled up to a vector, so that the loops need not look for the end.
void demap_job(const DemapJob& job) {
    const auto run = job.method == LlrMethod::exact ? demap_with<Binary> : demap_with<MaxLog>;
    const size_t rest = job.z.size() % lanes, whole = job.z.size() - rest;
    DemapJob part = job;
    part.z = job.z.subspan(0, whole);
    run(part);
    if (rest == 0) return;

    const size_t bits = job.constellation.bits();
    cf32 z[lanes], w[lanes];
    float priors[max_bits * lanes], llrs[max_bits * lanes];
    part.z = {padded(&job.z[whole], rest, z), lanes};
    if (job.w.size() > 1) part.w = {padded(&job.w[whole], rest, w), lanes};
    if (job.priors) part.priors = padded(job.priors + whole * bits, rest * bits, priors);
    part.llrs = llrs;
    run(part);
    std::copy_n(llrs, rest * bits, job.llrs + whole * bits);
}

}  // namespace hqam::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hqam {
namespace {
HWY_EXPORT(demap_job);
}  // namespace

LlrMethod parse_llr_method(std::string_view name) {
    return choose<LlrMethod>("method", name,
                             {{"exact", LlrMethod::exact}, {"maxlog", LlrMethod::maxlog}});
}

void check_llr_scale(double scale) {
    require(scale != 0 && std::abs(scale) <= 1e6,
            "scale must be nonzero and at most 1e6 in size (got ", scale, "); 1 gives true LLRs");
}

void demap(const Constellation& constellation, LlrMethod method, Span<const cf32> z,
           Span<const cf32> w, Span<const float> priors, double scale, Span<float> llrs) {
    check_weights(z, w);
    check_llr_scale(scale);
    require_size("llrs", llrs.size(), z.size() * constellation.bits());
    if (!priors.empty()) require_size("priors", priors.size(), llrs.size());
    const float* given = priors.empty() ? nullptr : priors.data();
    const bool on_a_grid = constellation.is_square() && !constellation.is_rotated();
    // With one bit on each axis, a sum has one term.
    if (on_a_grid && constellation.bits() == 2) method = LlrMethod::maxlog;
    const DemapJob job{constellation, method, z, w, given, scale, llrs.data()};
    if (on_a_grid && method == LlrMethod::maxlog && !given) return demap_folded(job);
    HWY_DYNAMIC_DISPATCH(demap_job)(job);
}

}  // namespace hqam
#endif
