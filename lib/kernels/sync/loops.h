// The inner loops of the front end. An output may be one of the inputs, unless values change
// places.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "hqam/core/types.h"

namespace hqam::sync {

inline constexpr double two_pi = 2 * M_PI;

/// The samples that `stretch_energies` and `stretch_products` sum at a time.
inline constexpr size_t stretch = 16;

/// out = scale a b
void multiply(const cf32* a, const cf32* b, cf32 scale, cf32* out, size_t count);

/// The sum of conj(a) b.
cf32 correlate(const cf32* a, const cf32* b, size_t count);

/// The sum of |a|^2.
float energy(const cf32* a, size_t count);

cf32 total(const cf32* a, size_t count);

/// The size of the largest I or Q.
float largest_part(const cf32* a, size_t count);

/// How many Is and Qs are larger than `limit`, which is not negative.
size_t parts_above(const cf32* a, float limit, size_t count);

/// sums += scale |a|^2
void add_powers(const cf32* a, float scale, float* sums, size_t count);

/// out = a, or 0 where that is not finite or is above `limit` in size.
void copy_usable(const cf32* a, float limit, cf32* out, size_t count);

/// For each of `count` stretches, the sum of |a|^2.
void stretch_energies(const cf32* a, float* out, size_t count);

/// For each of `count` stretches, the sum of conj(a) b.
void stretch_products(const cf32* a, const cf32* b, cf32* out, size_t count);

/// out[n] = the sum over j of weights[j] rows[j stride + n], for n below `width`.
void mix_rows(const cf32* rows, size_t stride, Span<const float> weights, cf32* out, size_t width);
void mix_rows(const float* rows, size_t stride, Span<const float> weights, float* out,
              size_t width);

/// out[n stride + k] = weights[k] rows[k width + n], for k below `count` and n below `width`.
void transpose_weighted(const cf32* rows, const float* weights, size_t count, size_t width,
                        cf32* out, size_t stride);

/// out[r count + n] = a[4 n + r]
void deal_to_quarters(const cf32* a, cf32* out, size_t count);

/// The last step of a transform of 4 `count` points, from those of every fourth point. `twiddles`
/// has a row for each of the last three. The inverse transform is the one that `turns_left`.
void join_quarters(const cf32* quarters, const cf32* twiddles, bool turns_left, cf32* out,
                   size_t count);

/// Moves each level by `share` of its way to min(scale x target, limit).
void approach(const float* targets, float scale, float limit, float share, float* levels,
              size_t count);

/// exp(2 pi j turns)
inline cf64 phasor(double turns) { return std::polar(1.0, two_pi * (turns - std::floor(turns))); }

/// out[n] = exp(2 pi j (first + n step)), to within a few roundings.
inline void fill_ramp(double first, double step, Span<cf32> out) {
    if (out.empty()) return;
    out[0] = cf32(phasor(first));
    // Each stretch is all that came before it, turned, so no product waits for its neighbour.
    cf64 turn = phasor(step);
    for (size_t done = 1; done < out.size(); done *= 2, turn *= turn) {
        const cf32 factor(turn);
        const size_t count = std::min(done, out.size() - done);
        for (size_t n = 0; n < count; ++n) out[done + n] = out[n] * factor;
    }
}

/// Hann's window, which is not quite 0 at its ends.
inline float hann(size_t index, size_t size) {
    return std::pow(std::sin(M_PI * (index + 0.5) / size), 2);
}

/// The value that `share` of the others lie below. It reorders them.
float quantile(std::vector<float>& values, double share);

/// `index` modulo `size`, never negative.
inline int64_t wrapped(int64_t index, int64_t size) { return (index % size + size) % size; }

}  // namespace hqam::sync
