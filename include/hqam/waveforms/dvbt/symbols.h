// Between cells and samples. The cells of a symbol lie evenly about 0 Hz, in rising frequency.
#pragma once

#include <memory>
#include <vector>

#include "hqam/sync/fft.h"

namespace hqam::waveforms::dvbt {

class SymbolWriter {
public:
    SymbolWriter(size_t fft_size, size_t carriers);

    /// Turns `cells`, which is (symbols, carriers), into `scale` times the plain sum over the
    /// carriers, with `guard` samples of cyclic prefix before each symbol.
    void write(Span<const cf32> cells, size_t guard, float scale, Span<cf32> samples);

private:
    sync::Fft transform_;
    size_t carriers_;
};

/// filtered[n] = the sum over j of taps[j] samples[n + j], for every n at which all of those exist.
void filter(Span<const cf32> samples, Span<const float> taps, Span<cf32> filtered);

/// Where a run of symbols lies in the received samples.
struct Timing {
    size_t fft_size, guard;
    /// The place in the stream of the first symbol's FFT window.
    double window;
    /// The received samples for each one that was sent.
    double stretch;
    /// The frequency offset as the samples show it, in cycles for each sample that was sent.
    double offset;
    /// Whether I and Q are swapped.
    bool mirrored;
};

/// Cleans a stream (see sync::Cleaner), keeps it, and reads symbols from it on the sender's clock.
///
/// The samples are interpolated, because turning the cells would not do: at 50 parts per million
/// the outermost of 6817 carriers is a sixth of a carrier from its bin. The error is below -50 dB
/// within 0.42 cycles per sample.
class SymbolSampler {
public:
    SymbolSampler();
    ~SymbolSampler();

    void push(Span<const cf32> samples);
    /// Releases the samples that the cleaner holds. Nothing may be pushed afterwards.
    void finish();
    void forget_before(int64_t position);

    /// The place after the last sample that is ready.
    int64_t end() const;

    /// Copies samples from `first` on. Those that are not there become 0.
    void copy(int64_t first, Span<cf32> samples) const;

    /// Fills `cells`, which is (symbols, carriers). A symbol that is not all there becomes 0.
    void read(const Timing& timing, size_t carriers, Span<cf32> cells);

private:
    struct State;
    std::unique_ptr<State> state_;
};

}  // namespace hqam::waveforms::dvbt
