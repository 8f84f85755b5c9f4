#pragma once

#include <vector>

#include "hqam/sync/fft.h"

namespace hqam::sync {

/// Turns an OFDM symbol's samples into its cells, with the frequency offset taken out.
class SymbolReader {
public:
    explicit SymbolReader(size_t fft_size);

    /// `offset` is in cycles per sample, as the samples show it. With `mirrored` they are then
    /// conjugated, which undoes swapped I and Q.
    void tune(double offset, bool mirrored);

    /// The cells of bins `lowest_bin`, `lowest_bin` + 1, ... from the `fft_size` samples at
    /// `window`. `time` is that sample's distance from any fixed one, and keeps the phase
    /// continuous. The transform keeps the power: white noise has the same variance in a cell.
    ///
    /// `drift` is a further offset of this symbol alone, which leaves its mean phase as it is.
    void read(const cf32* window, int64_t time, int lowest_bin, Span<cf32> cells, double drift = 0);

private:
    Fft fft_;
    double offset_ = 0;
    bool mirrored_ = false;
    std::vector<cf32> ramp_;
};

}  // namespace hqam::sync
