#pragma once

#include <memory>

#include "hqam/sync/grid.h"

namespace hqam::sync {

/// What a block of symbols showed.
struct Measurement {
    /// Whether the pilots stood out from the noise. If not, y and h are 0, and so is the rest.
    bool heard = false;
    /// The signal's power in a cell over the noise's, as a mean over the receive antennas.
    double snr = 0;
    /// The frequency offset that was left, in cycles per sample.
    double offset = 0;
    /// By how much the transmitter's sample clock is faster: 1e-6 is one part per million.
    double clock_error = 0;
    /// The square of the largest Doppler shift, in cycles per sample, that Clarke's spectrum would
    /// need to change as the channel did. Noise can make it negative.
    double doppler_squared = 0;
    /// The middle of the echoes, in samples after the start of the FFT window, and their spread.
    double delay = 0;
    double delay_span = 0;
};

/// What the caller knows of a block beforehand.
struct Hints {
    /// The middle of the echoes, as in Measurement. The pilots show delays only modulo
    /// fft_size / spacing, so all echoes must lie within half of that from here.
    double delay = 0;
    /// The noise in a cell at each receive antenna, if empty cells have shown it. It only saves
    /// time.
    Span<const float> noise;
    /// Empty, or for each receive antenna and carrier the share of the signal that a notch took.
    Span<const float> damage;
};

/// Estimates the channel from scattered pilots, and weighs each cell by its noise.
///
/// It takes out the drift of the carrier and of the clock, and interpolates the pilots in time and
/// then in frequency. The Wiener filters come from a bank, by the measured Doppler, delay span and
/// noise. Where a phase and a gain for each symbol explain the pilots better, as with phase noise
/// or a radio's automatic gain control, those are taken out first.
///
/// The noise is measured by antenna, symbol and carrier from what the estimate leaves of the
/// pilots, so it includes the Doppler's leakage between carriers. The estimate's own error is
/// added.
class ChannelEstimator {
public:
    ChannelEstimator(const Grid& grid, int64_t rx);
    ~ChannelEstimator();

    /// `cells` is (rx, symbols, carriers), and finite. Its pilots have been turned back to the
    /// positive real axis. `symbols` is a multiple of the pilots' period.
    ///
    /// The cells become y, and `gains`, which is (rx, tx, symbols, carriers), becomes h, so that
    /// y = sum of h x + noise of variance 1. A symbol with no samples in it gets y = h = 0.
    /// The Doppler, the clock's error and phase noise are remembered from one call to the next.
    Measurement estimate(Span<cf32> cells, const Hints& hints, Span<cf32> gains);

    /// The factor that the last call gave each carrier of this antenna, beside one for each symbol.
    Span<const float> carrier_weights(size_t antenna) const;

private:
    struct State;
    std::unique_ptr<State> state_;
};

}  // namespace hqam::sync
