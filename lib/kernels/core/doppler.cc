// Time-correlated fading. White Gaussian samples, four to a Doppler period, pass an interpolating
// filter with Clarke's spectrum and become knots, sixteen to a period. A cubic through the four
// nearest knots gives each gain. Every step can start anywhere, so there is no state.
#include <array>
#include <vector>

#include "core/limits.h"
#include "hqam/core/random.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/doppler.cc"
#include <hwy/foreach_target.h>

#include "core/vectors-inl.h"

#ifndef HQAM_DOPPLER_SIZES
#define HQAM_DOPPLER_SIZES
namespace hqam {
constexpr size_t knots_per_period = 16;
constexpr size_t phases = 4;  // Knots per white sample.
constexpr size_t taps_per_phase = 512;
using ShapingFilter = std::array<std::array<float, phases>, taps_per_phase>;
}  // namespace hqam
#endif

HWY_BEFORE_NAMESPACE();
namespace hqam::HWY_NAMESPACE {

/// Makes `phases` knots for each of `count` white samples. It reads a little past the last.
void shape(const ShapingFilter& filter, const cf32* white, size_t count, cf32* knots) {
    // The taps are real, so a lane may hold either component.
    for_each_vector(2 * count, [&](size_t first, size_t filled) HWY_ATTR {
        Floats sums[phases];
        for (Floats& sum : sums) sum = zeros();
        for (size_t tap = 0; tap < taps_per_phase; ++tap) {
            const Floats input = hn::LoadU(floats, as_floats(white + tap) + first);
            for (size_t phase = 0; phase < phases; ++phase) {
                sums[phase] = hn::MulAdd(all(filter[tap][phase]), input, sums[phase]);
            }
        }
        for (size_t phase = 0; phase < phases; ++phase) {
            HWY_ALIGN float values[lanes];
            hn::Store(sums[phase], floats, values);
            for (size_t k = first; k < first + filled; ++k) {
                as_floats(knots + k / 2 * phases + phase)[k % 2] = values[k - first];
            }
        }
    });
}

}  // namespace hqam::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hqam {
namespace {

HWY_EXPORT(shape);

/// The square root of Clarke's spectrum, smoothed so that its impulse response dies out.
ShapingFilter design_filter() {
    constexpr double taper_periods = 20;
    constexpr double smoothing = 1 / (2 * M_PI * taper_periods);
    constexpr int arrivals = 512;
    constexpr int bins = 550;
    constexpr double bin_width = 1.1 / bins;  // In units of the Doppler frequency.

    std::vector<double> response(phases * taps_per_phase);
    for (int bin = 0; bin < bins; ++bin) {
        const double frequency = (bin + 0.5) * bin_width;
        double density = 0;
        for (int arrival = 0; arrival < arrivals; ++arrival) {
            const double shift = std::cos((arrival + 0.5) * M_PI / arrivals);
            density += std::exp(-0.5 * std::pow((frequency - shift) / smoothing, 2));
        }
        for (size_t k = 0; k < response.size(); ++k) {
            const double time = (k - (response.size() - 1) / 2.0) / knots_per_period;
            response[k] += std::sqrt(density) * std::cos(2 * M_PI * frequency * time);
        }
    }
    double energy = 0;
    for (const double value : response) energy += value * value / phases;
    ShapingFilter filter;
    for (size_t tap = 0; tap < taps_per_phase; ++tap) {
        for (size_t phase = 0; phase < phases; ++phase) {
            filter[tap][phase] = response[tap * phases + phases - 1 - phase] / std::sqrt(energy);
        }
    }
    return filter;
}

/// Lagrange's cubic at `t`, from 0 to 1, between knots[1] and knots[2].
cf32 interpolate(const cf32* knots, float t) {
    const float outer = t * (t - 1) * (1.0f / 6);
    const float inner = (t + 1) * (t - 2) * 0.5f;
    return knots[0] * (outer * (2 - t)) + knots[1] * (inner * (t - 1)) + knots[2] * (inner * -t) +
           knots[3] * (outer * (t + 1));
}

}  // namespace

void random_doppler(RandomKey key, uint64_t position, double doppler, uint64_t step,
                    Span<cf32> gains) {
    check_doppler(doppler, step);
    static const ShapingFilter filter = design_filter();
    constexpr size_t batch = 512;
    constexpr size_t overread = 32;  // More than any vector.
    cf32 white[batch + taps_per_phase + overread];
    cf32 knots[batch * phases];

    const double knots_per_gain = doppler * step * knots_per_period;
    const auto time_of = [&](size_t k) { return (position + k) * knots_per_gain; };
    require(time_of(gains.size()) < 0x1p52, "position is too large for this Doppler rate (got ",
            position, ")");
    for (size_t k = 0; k < gains.size();) {
        const int64_t first_white = static_cast<int64_t>(time_of(k)) / phases;
        const int64_t last_knot = static_cast<int64_t>(time_of(gains.size() - 1)) + 3;
        const size_t count = std::min<size_t>(batch, last_knot / phases - first_white + 1);
        random_gaussian(key, first_white, 1, {white, count + taps_per_phase});
        HWY_DYNAMIC_DISPATCH(shape)(filter, white, count, knots);
        for (; k < gains.size(); ++k) {
            const double time = time_of(k);
            const int64_t whole = static_cast<int64_t>(time);
            const size_t knot = whole - first_white * phases;
            if (knot + 4 > count * phases) break;
            gains[k] = interpolate(knots + knot, static_cast<float>(time - whole));
        }
    }
}

}  // namespace hqam
#endif
