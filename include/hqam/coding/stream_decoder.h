#pragma once

#include <memory>
#include <string>
#include <vector>

#include "hqam/coding/code.h"

namespace hqam {

/// A Viterbi decoder for an endless, punctured stream, such as the inner code of DVB.
///
/// The trellis must be feed-forward with a constraint length of 7 and two or three generators, each
/// of which taps both the newest and the oldest bit. The encoder may start in any state.
///
/// LLRs are ln P(1)/P(0). They may have any scale, and the scale may drift. NaN counts as 0. The
/// output does not depend on how the stream is cut, or on the SIMD target.
class StreamDecoder {
public:
    /// The most data bits that are held back: one segment, and the depth of the traceback.
    static constexpr size_t max_delay = 1008;

    /// `pattern` has a row for each generator, with a '1' at the steps at which its bit is sent.
    /// Within a step, bits are sent in the order of the generators. DVB's rate 3/4 is the
    /// generators {0171, 0133} with {"101", "110"}. An empty pattern sends every bit.
    explicit StreamDecoder(const Trellis& trellis, const std::vector<std::string>& pattern = {});
    StreamDecoder(StreamDecoder&&) noexcept;
    StreamDecoder& operator=(StreamDecoder&&) noexcept;
    ~StreamDecoder();

    /// Room enough for what `decode` makes of this many LLRs, or with 0 for what `flush` makes.
    size_t max_bits(size_t llrs) const;

    /// Takes all of `llrs`, writes the data bits that are now settled, one to a byte, and returns
    /// their number. `bits` must hold `max_bits(llrs.size())`.
    size_t decode(Span<const float> llrs, Span<uint8_t> bits);

    /// Ends the stream: writes the bits that were held back, returns their number, and resets.
    /// The stream has then given one bit for each step up to that of its last LLR.
    size_t flush(Span<uint8_t> bits);

    /// Forgets the stream. The next LLR is the first of the pattern.
    void reset();

private:
    class State;
    std::unique_ptr<State> state_;
};

}  // namespace hqam
