#pragma once

#include "hqam/detection/detectors.h"

namespace hqam {

/// N-ary Alamouti (Sibanda and Xu): a frame is four symbols in two Alamouti blocks, and a
/// Gray-coded N-PSK symbol multiplies all that antenna 2 sends in both.
///
/// With `ssd` the four symbols are first interleaved as a block of four.
///
/// The receivers take `y`, `h` and N0 as `combine_alamouti` does, and treat bad samples alike. They
/// are exact if the gains are constant within each Alamouti block.
class NaryAlamouti {
public:
    static constexpr size_t frame_symbols = 4;

    /// `phases` is 2, 4, 8 or 16.
    NaryAlamouti(int64_t phases, bool ssd);

    int phase_bits() const { return psk_.bits(); }
    bool ssd() const { return ssd_; }

    /// The PSK points by label.
    /// As a constellation, all of whose bits are base bits, it packs and unpacks the phase layer.
    const Constellation& psk() const { return psk_; }

    /// `phases` holds one label a frame. Bits above a label's are ignored.
    void encode(Span<const cf32> symbols, Span<const uint8_t> phases, Span<cf32> antenna1,
                Span<cf32> antenna2) const;

    /// The most likely whole frames. The antennas are summed once, not once per phase.
    template <class Label>
    void detect(const Constellation& constellation, InputStreams y, InputStreams h,
                double noise_variance, Span<Label> labels, Span<uint8_t> phases) const;

    /// LLRs of every bit, each summed over all whole frames.
    void demap(const Constellation& constellation, LlrMethod method, InputStreams y, InputStreams h,
               double noise_variance, Span<float> llrs, Span<float> phase_llrs) const;

private:
    Constellation psk_;
    bool ssd_;
};

}  // namespace hqam
