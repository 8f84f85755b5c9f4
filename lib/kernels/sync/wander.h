// How an oscillator's phase noise turns each symbol, as the cyclic prefixes show it.
#pragma once

#include <vector>

#include "hqam/core/types.h"

namespace hqam::sync {

/// A prefix and its copy lie at the two ends of the FFT window, so they show how far the phase has
/// wandered in between. Taking out a straight line between the two halves the leakage between
/// carriers that a random walk causes.
class WanderMeter {
public:
    /// Each symbol's own frequency offset beyond `offset`, in cycles per sample. `windows` start at
    /// the first FFT window, in the middle of its prefix.
    ///
    /// All are 0 unless the phase jumps from symbol to symbol far more than the size does. Noise
    /// and fading move both alike.
    Span<const float> measure(InputStreams windows, int fft_size, int prefix, size_t symbols,
                              double offset);

private:
    bool is_jumpy() const;

    /// For each symbol: the logarithm of the factor from its prefix to the copy, and 1 / the
    /// variance of either part of that.
    std::vector<cf32> changes_;
    std::vector<float> precisions_, squares_, drifts_;
};

}  // namespace hqam::sync
