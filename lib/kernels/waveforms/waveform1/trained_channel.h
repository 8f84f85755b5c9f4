// The channel at one receive antenna, from the symbols that are known.
#pragma once

#include "hqam/sync/fft.h"
#include "sync/echoes.h"
#include "sync/wiener.h"
#include "waveforms/waveform1/layout.h"

namespace hqam::waveforms::waveform1 {

/// The gain of a cell is `gain` + `trend` x its symbol's distance from the known ones' middle.
class TrainedChannel {
public:
    TrainedChannel();

    /// `cells` is (symbols, carriers), and its first `known_symbols` are those of `known`.
    void estimate(const cf32* cells, int symbols, const KnownCells& known, int known_symbols);

    /// The variance in a cell. It is 0 for an antenna that gave nothing usable.
    float noise() const { return noise_; }
    /// The signal's mean power in a cell, over the noise's.
    double snr() const;

    cf32 gain(int antenna, int carrier) const { return paths_[antenna].gains[carrier]; }
    cf32 trend(int antenna, int carrier) const { return paths_[antenna].trends[carrier]; }

private:
    using Row = std::array<cf32, carriers>;
    struct Path {
        Row gains, trends;
        /// The echoes that `gains` allows for.
        sync::Echoes echoes;
        /// The weight of a carrier's own measurement in its gain.
        float own_weight;
    };

    void smooth(Path& path);
    /// Takes the smoothing for these echoes if it predicts each carrier from the others better.
    void try_echoes(const sync::Echoes& echoes, Path& path, float& least_error);
    void measure_noise(const cf32* cells, const KnownCells& known, int known_symbols);
    void measure_trends(const cf32* cells, int symbols, const KnownCells& known, int antenna);

    sync::FilterBank bank_;
    sync::Fft inverse_;
    int tx_ = 1;
    Path paths_[2];
    float noise_ = 0;
    Row taper_, measured_, ramp_, centred_, smoothed_;
};

}  // namespace hqam::waveforms::waveform1
