#include "sync/wander.h"

#include "sync/loops.h"

namespace hqam::sync {
namespace {

// To each side of a prefix's middle, which the echoes of other symbols reach last.
constexpr int reach = 8;
// Without phase noise, a quarter of the jumps in phase are this many times those in size.
constexpr float large_jump = 2.5;
// Of the power. Below it, float32 cannot tell noise from rounding.
constexpr float least_noise = 1e-5f;
// Over the mean, for a Gaussian value.
constexpr float median_square = 0.455f;

}  // namespace

Span<const float> WanderMeter::measure(InputStreams windows, int fft_size, int prefix,
                                       size_t symbols, double offset) {
    const cf32 back(phasor(-offset * fft_size));
    changes_.resize(symbols);
    precisions_.resize(symbols);
    for (size_t t = 0; t < symbols; ++t) {
        cf32 turn = 0;
        float growth = 0, precision = 1e-30f;
        for (const cf32* antenna : windows) {
            const cf32 *early = antenna + t * (fft_size + prefix) - reach, *late = early + fft_size;
            const float before = energy(early, 2 * reach), after = energy(late, 2 * reach);
            if (!(before + after > 1e-30f)) continue;
            const cf32 likeness = correlate(early, late, 2 * reach) * (2 / (before + after));
            const float size = std::sqrt(std::norm(likeness));
            const float weight = 2 * reach / std::max(1 - size, least_noise);
            turn += weight * likeness;
            growth += weight * size * (after - before) / (after + before);
            precision += weight * size;
        }
        changes_[t] = {growth / precision, std::arg(turn * back)};
        precisions_[t] = precision;
    }
    drifts_.assign(symbols, 0);
    if (!is_jumpy()) return drifts_;

    // A symbol in a fade or under a crash is believed less.
    squares_.clear();
    for (const cf32 change : changes_) squares_.push_back(change.imag() * change.imag());
    const float variance = quantile(squares_, 0.5) / median_square;
    for (size_t t = 0; t < symbols; ++t) {
        const float ratio = variance * precisions_[t];
        drifts_[t] = changes_[t].imag() * ratio / (1 + ratio) / (two_pi * fft_size);
    }
    return drifts_;
}

bool WanderMeter::is_jumpy() const {
    size_t large = 0;
    for (size_t t = 1; t < changes_.size(); ++t) {
        const cf32 jump = changes_[t] - changes_[t - 1];
        large += std::abs(jump.imag()) > large_jump * std::abs(jump.real());
    }
    return 2 * large > changes_.size();
}

}  // namespace hqam::sync
