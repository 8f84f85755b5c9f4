#include "hqam/waveforms/dvbt/inner_code.h"

#include <algorithm>
#include <array>
#include <bitset>
#include <cstring>

#include "hqam/core/checks.h"
#include "hqam/detection/detectors.h"
#include "hqam/diversity/antennas.h"
#include "hqam/mapping/layers.h"

namespace hqam::waveforms::dvbt {
namespace {

constexpr unsigned generators[] = {0171, 0133};
constexpr unsigned memory = 6;

size_t sent_in_a_period(const std::vector<std::string>& pattern) {
    size_t sent = 0;
    for (const std::string& row : pattern) sent += std::count(row.begin(), row.end(), '1');
    return sent;
}

/// The 16 code bits of a byte, by the six bits before it and itself, with the oldest bit on top.
using ByteCodes = std::vector<std::array<uint8_t, 16>>;

ByteCodes make_byte_codes() {
    ByteCodes codes(1 << (memory + 8));
    for (unsigned bits = 0; bits < codes.size(); ++bits) {
        unsigned window = 0;  // A generator's top bit taps the newest bit.
        for (int step = -int{memory}; step < 8; ++step) {
            window = window >> 1 | (bits >> (7 - step) & 1) << memory;
            for (size_t k = 0; k < 2 && step >= 0; ++k)
                codes[bits][2 * step + k] = std::bitset<7>(window & generators[k]).count() % 2;
        }
    }
    return codes;
}

void convolve(Span<const uint8_t> bytes, uint8_t& state, uint8_t* bits) {
    static const ByteCodes codes = make_byte_codes();
    unsigned history = state;
    for (const uint8_t byte : bytes) {
        history = (history << 8 | byte) % (1 << (memory + 8));
        std::memcpy(bits, codes[history].data(), 16);
        bits += 16;
    }
    state = history % (1 << memory);
}

/// A place for each bit of the code before puncturing. Those that are not sent share one behind the
/// last label, so that one pass interleaves and punctures.
std::vector<uint16_t> unpunctured_places(const CellLayout& layout, const StreamLayout& stream) {
    std::vector<uint16_t> places(2 * symbol_period * stream.data_bits(),
                                 layout.carriers * layout.constellation.bits());
    auto sent = stream.places.begin();
    for (size_t k = 0; k < places.size(); ++k) {
        const std::string& row = stream.pattern[k % 2];
        if (row[k / 2 % row.size()] == '1') places[k] = *sent++;
    }
    return places;
}

CellLayout checked(CellLayout layout) {
    layout.check();
    return layout;
}

}  // namespace

size_t StreamLayout::data_bits() const {
    return code_bits() / sent_in_a_period(pattern) * pattern[0].size();
}

void CellLayout::check() const {
    require(constellation.bits() <= 8, "constellation must have at most 256 points");
    require(carriers >= 1 && carriers < (1u << 16) / constellation.bits(),
            "carriers must hold 1 to 65535 bits");
    const auto is_inside = [&](size_t place) { return place < carriers * constellation.bits(); };
    for (const StreamLayout& stream : streams) {
        const auto& pattern = stream.pattern;
        require(pattern.size() == 2 && pattern[0].size() == pattern[1].size() &&
                    sent_in_a_period(pattern) > 0,
                "pattern must have two rows of the same length");
        require(stream.places.size() % (symbol_period * sent_in_a_period(pattern)) == 0 &&
                    stream.data_bits() % 2 == 0,
                "places must hold whole bytes, and whole periods of the pattern in each symbol");
        require(std::all_of(stream.places.begin(), stream.places.end(), is_inside),
                "places must lie within a symbol's labels");
    }
}

InnerEncoder::InnerEncoder(CellLayout layout)
    : layout_(checked(std::move(layout))), labels_(layout_.carriers) {
    for (const StreamLayout& stream : layout_.streams) {
        places_.push_back(unpunctured_places(layout_, stream));
        code_bits_.emplace_back(places_.back().size());
    }
}

void InnerEncoder::encode(const std::vector<Span<const uint8_t>>& bytes, Span<uint8_t> states,
                          Span<cf32> cells) {
    const size_t carriers = layout_.carriers, width = layout_.constellation.bits();
    const size_t periods = cells.size() / (symbol_period * carriers), streams = places_.size();
    require_size("cells", cells.size(), periods * symbol_period * carriers);
    require_size("bytes", bytes.size(), streams);
    require_size("states", states.size(), streams);
    for (size_t s = 0; s < streams; ++s)
        require_size("bytes", bytes[s].size(), periods * layout_.streams[s].data_bits() / 2);

    for (size_t period = 0; period < periods; ++period) {
        for (size_t s = 0; s < streams; ++s) {
            const size_t size = layout_.streams[s].data_bits() / 2;
            convolve(bytes[s].subspan(period * size, size), states[s], code_bits_[s].data());
        }
        for (size_t t = 0; t < symbol_period; ++t) {
            label_bits_.assign(carriers * width + 1, 0);
            uint8_t* bit = label_bits_.data();
            for (size_t s = 0; s < streams; ++s) {
                const size_t count = places_[s].size() / symbol_period;
                const uint16_t* places = places_[s].data() + t * count;
                const uint8_t* code_bits = code_bits_[s].data() + t * count;
                for (size_t k = 0; k < count; ++k) bit[places[k]] = code_bits[k];
            }
            for (uint8_t& label : labels_) {
                unsigned value = 0;
                for (size_t k = 0; k < width; ++k) value = value << 1 | *bit++;
                label = value;
            }
            modulate<uint8_t>(layout_.constellation, labels_,
                              cells.subspan((period * symbol_period + t) * carriers, carriers));
        }
    }
}

InnerDecoder::InnerDecoder(CellLayout layout)
    : layout_(checked(std::move(layout))),
      z_(layout_.carriers),
      w_(layout_.carriers),
      llrs_(layout_.carriers * layout_.constellation.bits() + 1),
      bits_(layout_.streams.size()),
      counts_(layout_.streams.size()) {
    const Trellis trellis = Trellis::from_polynomials({generators[0], generators[1]}, 0);
    for (const StreamLayout& stream : layout_.streams) {
        decoders_.emplace_back(trellis);
        places_.push_back(unpunctured_places(layout_, stream));
    }
}

void InnerDecoder::decode(Span<const cf32> y, Span<const cf32> h, size_t first) {
    const size_t carriers = layout_.carriers, symbols = y.size() / carriers;
    require_size("y", y.size(), symbols * carriers);
    require_size("h", h.size(), y.size());
    std::fill(counts_.begin(), counts_.end(), 0);
    for (size_t t = 0; t < symbols; ++t) {
        // Demapping the pilots too is quicker than picking the data out first.
        const cf32 *cells = &y[t * carriers], *gains = &h[t * carriers];
        combine_mrc({&cells, 1}, {&gains, 1}, 1, z_, w_);
        demap(layout_.constellation, LlrMethod::maxlog, z_, w_, {}, 1,
              {llrs_.data(), llrs_.size() - 1});
        for (size_t s = 0; s < streams(); ++s) {
            const size_t count = places_[s].size() / symbol_period;
            decode_stream(s, {places_[s].data() + (first + t) % symbol_period * count, count});
        }
    }
}

void InnerDecoder::decode_stream(size_t stream, Span<const uint16_t> places) {
    constexpr size_t piece = 1024;  // It stays in the fastest cache.
    float ordered[piece];
    const float* llrs = llrs_.data();
    for (size_t first = 0; first < places.size(); first += piece) {
        const size_t count = std::min(piece, places.size() - first);
#pragma GCC unroll 8
        for (size_t k = 0; k < count; ++k) ordered[k] = llrs[places[first + k]];
        counts_[stream] += decoders_[stream].decode({ordered, count}, room_for(stream, count));
    }
}

void InnerDecoder::flush() {
    for (size_t s = 0; s < streams(); ++s) {
        counts_[s] = 0;
        counts_[s] = decoders_[s].flush(room_for(s, 0));
    }
}

Span<uint8_t> InnerDecoder::room_for(size_t stream, size_t llrs) {
    const size_t room = decoders_[stream].max_bits(llrs);
    bits_[stream].resize(std::max(bits_[stream].size(), counts_[stream] + room));
    return {bits_[stream].data() + counts_[stream], room};
}

}  // namespace hqam::waveforms::dvbt
