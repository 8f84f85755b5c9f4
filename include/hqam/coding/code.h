#pragma once

#include <memory>
#include <string_view>
#include <vector>

#include "hqam/core/types.h"

namespace hqam {

/// A shift register with one input. Polynomials are written as usual in octal, with the newest bit
/// on top: 015 is 1 + D + D^3.
///
/// A branch is numbered by the register's contents, new bit included: branch r leads from state
/// r mod 2^memory to state r / 2.
struct Trellis {
    static constexpr int max_memory = 8;
    static constexpr int max_columns = 5;

    int memory = 0;
    /// The data bit and then each generator's bit: parity(r & masks[column]).
    int columns = 0;
    unsigned masks[max_columns] = {};
    /// Whether the data bit is sent too, as it is in a recursive code.
    bool systematic = false;

    /// Feed-forward if `feedback` is 0, and otherwise recursive and systematic.
    static Trellis from_polynomials(const std::vector<int64_t>& generators, int64_t feedback);

    constexpr unsigned states() const { return 1u << memory; }

    /// A branch's bits, column 0 on top.
    constexpr unsigned symbol(unsigned branch) const {
        unsigned bits = 0;
        for (int k = 0; k < columns; ++k) bits = bits << 1 | __builtin_parity(branch & masks[k]);
        return bits;
    }
};

struct DecoderPlan;

/// A convolutional or turbo code on frames of a fixed size.
///
/// The mother codeword lists, step by step, all columns of the trellis, the data bit included. A
/// terminated code takes `memory` more steps to return to state 0. With a `permutation` it is a
/// turbo code: a second such codeword follows, whose step t encodes data bit permutation[t].
///
/// `sent` lists the places in the mother codeword that are transmitted, in order. Leaving out,
/// reordering and repeating places gives puncturing, interleaving and repetition.
class Code {
public:
    Code(const Trellis& trellis, int64_t data_bits, bool terminated, std::vector<int32_t> sent,
         std::vector<int32_t> permutation = {});

    const Trellis& trellis() const { return trellis_; }
    size_t data_bits() const { return data_bits_; }
    size_t code_bits() const { return sent_.size(); }
    size_t steps() const { return data_bits_ + (terminated_ ? trellis_.memory : 0); }
    size_t mother_bits() const { return steps() * trellis_.columns * (is_turbo() ? 2 : 1); }
    bool is_terminated() const { return terminated_; }
    bool is_turbo() const { return !permutation_.empty(); }
    Span<const int32_t> sent() const { return sent_; }
    Span<const int32_t> permutation() const { return permutation_; }
    /// The tables of this code's integer decoder, or null if it has none.
    const DecoderPlan* plan() const { return plan_.get(); }

private:
    Trellis trellis_;
    size_t data_bits_;
    bool terminated_;
    std::vector<int32_t> sent_;
    std::vector<int32_t> permutation_;
    std::shared_ptr<const DecoderPlan> plan_;
};

/// Memory that encoding and decoding reuse. It grows on the first call; one per thread.
class Workspace {
public:
    /// Aligned for any vector.
    void* reserve(size_t bytes);

private:
    std::vector<char> storage_;
};

/// Whole frames, one bit to a byte.
void encode(const Code& code, Span<const uint8_t> data, Span<uint8_t> coded, Workspace& workspace);

enum class DecoderMethod { viterbi, maxlog, exact };

struct DecoderSettings {
    /// From "viterbi", "maxlog" or "exact"; a turbo code has no Viterbi decoder.
    DecoderSettings(const Code& code, std::string_view method, int64_t iterations, bool early_stop);

    DecoderMethod method;
    /// Turbo codes: the most iterations, and whether a frame stops once its two decoders agree.
    int iterations;
    bool early_stop;
};

/// What to decode. `posteriors` and `extrinsics` may be empty, and must be for Viterbi.
struct Decoded {
    Span<uint8_t> bits;
    /// The LLRs of the data bits.
    Span<float> posteriors;
    /// For each sent bit, what the code and all the other LLRs say about it.
    Span<float> extrinsics;
};

/// BCJR clips its input and its output here. NaN counts as 0.
inline constexpr float max_code_llr = 1e4f;

/// Decodes whole frames of LLRs, ln P(1)/P(0). A frame's result does not depend on the others.
///
/// Two kinds of job run in integers. They are fast for a single frame, take LLRs of any scale, and
/// give the same bits on every SIMD target:
///
/// - Viterbi decoding of 64 bits or more, of a trellis that `StreamDecoder` takes.
/// - Max-log decoding of 256 bits or more without soft outputs, of a turbo code with the feedback
///   013 or 017 and the generator 015.
///
/// All else runs in float32 with a frame on each SIMD lane, so pass many frames at once. The halves
/// of a max-log turbo decoder scale what they tell each other by 3/4.
void decode(const Code& code, const DecoderSettings& settings, Span<const float> llrs,
            const Decoded& decoded, Workspace& workspace);

}  // namespace hqam
