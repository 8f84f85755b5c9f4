#pragma once

#include <vector>

#include "hqam/core/types.h"

namespace hqam::sync {

/// One transmit antenna's scattered pilots. Pilot carrier i, for i below `count`, is carrier
/// `first` + i x `spacing`. It has a pilot in the symbols t = `phase` + i x `advance` modulo
/// `period`. `advance` and `period` have no common factor.
struct PilotComb {
    int first = 0;
    int spacing = 3;
    int count = 0;
    int period = 4;
    int phase = 0;
    int advance = 1;
};

/// The numbers of an OFDM signal. Carrier k is FFT bin `lowest_bin` + k.
struct Grid {
    int fft_size = 0;
    int prefix = 0;
    int lowest_bin = 0;
    int carriers = 0;
    /// One for each transmit antenna. They differ only in `first` and `phase`.
    std::vector<PilotComb> combs;
    /// The amplitude of a pilot, where a data cell has mean power 1.
    double pilot_amplitude = 1;

    int symbol_samples() const { return fft_size + prefix; }

    /// Throws std::invalid_argument unless the numbers fit together.
    void check() const;
};

}  // namespace hqam::sync
