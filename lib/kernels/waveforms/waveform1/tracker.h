// Turns a frame's symbols into cells that hold still.
#pragma once

#include "hqam/sync/symbols.h"
#include "waveforms/waveform1/layout.h"

namespace hqam::waveforms::waveform1 {

/// A pilot repeats every two symbols, so its drift shows without knowing the channel. That drift
/// is a line over the carriers: what is left of the frequency offset, and the clock's error.
class Tracker {
public:
    explicit Tracker(size_t rx) : rx_(rx), symbols_(fft_size), ramp_(carriers), step_(carriers) {}

    Drift track(InputStreams samples, const Timing& timing, int symbols);

    /// Shaped (symbols, carriers).
    const cf32* cells(size_t antenna) const { return &cells_[antenna * 2 * pairs_ * carriers]; }

private:
    void gather_pilots();
    /// Corrects the line by what pairs of symbols that are `lag` apart still turn.
    void refine_line(int lag);
    /// What the line leaves is common to all carriers: phase noise, and slow fading.
    void measure_wander();
    void hold_still();

    size_t rx_;
    sync::SymbolReader symbols_;
    int pairs_ = 0;
    std::vector<cf32> cells_;
    /// Shaped (pilots, rx x 2, pairs).
    std::vector<cf32> pilots_;
    /// In turns for each pair of symbols: at 0 Hz, and more with each bin.
    double drift_ = 0, slope_ = 0;
    std::vector<cf32> wander_, turns_, ramp_, step_;
};

}  // namespace hqam::waveforms::waveform1
