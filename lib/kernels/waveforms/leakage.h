// Takes out what a moving channel leaks between carriers.
#pragma once

#include "hqam/sync/fft.h"
#include "waveforms/layout.h"

namespace hqam::waveforms {

/// A gain that changes during a symbol spreads each cell over its neighbours. The change is known
/// from the symbols before and after, and the cells from a first estimate, so most can be undone.
///
/// Two antennas are taken to send Alamouti's pairs. If they do not, the result is worse than the
/// input, so the caller must measure both.
class LeakageCanceller {
public:
    LeakageCanceller();

    /// `y` and `h` are the estimator's output for `cells`, which are descrambled.
    void subtract(const FrameFormat& format, uint32_t number, Span<const cf32> y,
                  Span<const cf32> h, Span<cf32> cells);

private:
    void estimate_sent(const FrameFormat& format, Span<const cf32> y, Span<const cf32> h);

    sync::Fft inverse_, forward_;
    /// The time from the middle of the FFT window, over the FFT's gain.
    std::vector<cf32> ramp_;
    /// (tx, symbols, carriers)
    std::vector<cf32> sent_, gains_;
    std::vector<float> powers_;
};

}  // namespace hqam::waveforms
