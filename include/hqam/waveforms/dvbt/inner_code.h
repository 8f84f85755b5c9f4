// DVB-T's inner code: from the bytes of one or two streams to the cells of symbols, and back.
#pragma once

#include <string>
#include <vector>

#include "hqam/coding/stream_decoder.h"
#include "hqam/mapping/constellation.h"

namespace hqam::waveforms::dvbt {

/// The pilots and the interleavers repeat after this many symbols.
inline constexpr size_t symbol_period = 4;

struct StreamLayout {
    /// The puncturing of the generators 171 and 133, as for StreamDecoder.
    std::vector<std::string> pattern;
    /// Where the code bits of four symbols go, in order: carrier x bits in a label + bit of the
    /// label, with the top bit as 0. A symbol holds whole periods of the pattern.
    std::vector<int32_t> places;

    size_t code_bits() const { return places.size() / symbol_period; }
    size_t data_bits() const;
};

struct CellLayout {
    Constellation constellation;
    size_t carriers;
    std::vector<StreamLayout> streams;

    /// Throws std::invalid_argument unless the numbers fit together.
    void check() const;
};

class InnerEncoder {
public:
    explicit InnerEncoder(CellLayout layout);

    const CellLayout& layout() const { return layout_; }

    /// Fills `cells`, which is (symbols, carriers), from as many bytes of each stream as fit. The
    /// symbols are a multiple of four. A cell that carries no data gets the point of label 0.
    ///
    /// `states` has the last six bits of each stream, 0 at the start, and is brought up to date.
    void encode(const std::vector<Span<const uint8_t>>& bytes, Span<uint8_t> states,
                Span<cf32> cells);

private:
    CellLayout layout_;
    /// For each stream, four symbols before puncturing.
    std::vector<std::vector<uint16_t>> places_;
    std::vector<std::vector<uint8_t>> code_bits_;
    std::vector<uint8_t> label_bits_, labels_;
};

/// Equalises, demaps to max-log LLRs, de-interleaves and decodes.
class InnerDecoder {
public:
    explicit InnerDecoder(CellLayout layout);

    /// Takes `y` and `h` as (symbols, carriers) with noise of variance 1, from symbol number
    /// `first` of a frame on. Each stream's `bits` become those that are now settled.
    void decode(Span<const cf32> y, Span<const cf32> h, size_t first);

    /// Each stream's `bits` become those that were held back.
    void flush();

    size_t streams() const { return decoders_.size(); }
    Span<const uint8_t> bits(size_t stream) const {
        return {bits_[stream].data(), counts_[stream]};
    }

private:
    void decode_stream(size_t stream, Span<const uint16_t> places);
    Span<uint8_t> room_for(size_t stream, size_t llrs);

    CellLayout layout_;
    std::vector<StreamDecoder> decoders_;
    std::vector<std::vector<uint16_t>> places_;
    std::vector<cf32> z_, w_;
    std::vector<float> llrs_;
    std::vector<std::vector<uint8_t>> bits_;
    std::vector<size_t> counts_;
};

}  // namespace hqam::waveforms::dvbt
