// Finds the whole frequency offset and the timing from the training symbols.
#pragma once

#include "hqam/sync/symbols.h"
#include "waveforms/waveform1/layout.h"

namespace hqam::waveforms::waveform1 {

/// At the right offset the training gives an impulse response that is one short cluster.
class Acquirer {
public:
    explicit Acquirer(size_t rx);

    std::optional<Timing> acquire(InputStreams samples, const Timing& candidate);

private:
    void read_training(InputStreams samples, const Timing& candidate);
    /// Makes the delay profile with the carriers moved by `shift`.
    void measure_profile(int shift);
    float strongest_cluster_share() const;

    size_t rx_;
    /// It is tried first.
    int last_shift_ = 0;
    sync::SymbolReader symbols_;
    sync::Fft inverse_;
    /// The training's conjugate, tapered to keep each echo's side lobes down: (tx, 2, carriers).
    std::vector<cf32> matched_;
    /// The two training symbols at each antenna, with room for every shift.
    std::vector<cf32> spectra_;
    std::vector<cf32> second_;
    std::vector<float> profile_, best_profile_;
};

}  // namespace hqam::waveforms::waveform1
