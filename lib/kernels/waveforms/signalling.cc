#include "waveforms/signalling.h"

#include <cmath>
#include <stdexcept>

namespace hqam::waveforms {
namespace {

constexpr uint64_t preamble_stream = 4, training_stream = 9;
constexpr int field_bits = 48, crc_bits = 24, message_bits = field_bits + crc_bits;

const Code& signalling_code() {
    static const Code code = [] {
        const Trellis trellis = Trellis::from_polynomials({0133, 0171}, 0);
        const int coded = 2 * (message_bits + trellis.memory);
        std::vector<int32_t> sent(signalling_bits);
        for (size_t n = 0; n < sent.size(); ++n) {
            const int bit = 37 * n % coded;
            sent[n] = bit / 2 * trellis.columns + 1 + bit % 2;
        }
        return Code(trellis, message_bits, true, std::move(sent));
    }();
    return code;
}

/// The CRC-24 of RFC 4880.
uint32_t crc_of(uint64_t fields) {
    uint32_t crc = 0xB704CE;
    for (int bit = field_bits - 1; bit >= 0; --bit) {
        crc = crc << 1 ^ ((crc >> 23 ^ fields >> bit) & 1 ? 0x864CFB : 0);
    }
    return crc & 0xFFFFFF;
}

void spell(uint64_t value, int width, uint8_t* bits) {
    for (int n = 0; n < width; ++n) bits[n] = value >> (width - 1 - n) & 1;
}

uint64_t value_of(const uint8_t* bits, int width) {
    uint64_t value = 0;
    for (int n = 0; n < width; ++n) value = value << 1 | bits[n];
    return value;
}

std::vector<uint8_t> coded_bits(const Announcement& announcement) {
    const FrameFormat& format = announcement.format;
    const uint64_t shape = static_cast<int>(format.content) << 12 | (format.tx - 1) << 10 |
                           (format.prefix / 16 - 2) << 8 | format.symbols / 5;
    const uint64_t fields = shape << 32 | announcement.number;
    std::vector<uint8_t> message(message_bits), coded(signalling_bits);
    spell(fields, field_bits, message.data());
    spell(crc_of(fields), crc_bits, &message[field_bits]);
    Workspace workspace;
    encode(signalling_code(), message, coded, workspace);
    return coded;
}

}  // namespace

const std::vector<cf32>& training_cells() {
    static const auto cells = [] {
        auto values = quarter_turns(used_carriers, training_stream);
        values.insert(values.begin() + highest_bin, 0);
        return values;
    }();
    return cells;
}

std::vector<cf32> lead_cells(const Announcement& announcement) {
    static const auto preambles = quarter_turns(2 * used_carriers, preamble_stream);
    const int tx = announcement.format.tx;
    const float share = std::sqrt(1.f / tx), half = std::sqrt(0.5f);
    const auto bits = coded_bits(announcement);
    std::vector<cf32> cells(tx * lead_symbols * carriers);
    for (int antenna = 0; antenna < tx; ++antenna) {
        for (int n = 0; n < used_carriers; ++n) {
            const int carrier = used_carrier(n);
            cf32* cell = &cells[antenna * lead_symbols * carriers + carrier];
            if (carrier % 2 == 0) *cell = preambles[antenna * used_carriers + n] * share / half;
            // The second antenna's signs are a delay of half a symbol, so the two never cancel.
            cf32 value = training_cells()[carrier] * (antenna && carrier % 2 ? -share : share);
            cell[carriers] = value;
            for (int t = 0; t < 2; ++t) {
                const uint8_t* pair = &bits[2 * (t * used_carriers + n)];
                value *= cf32(pair[0] ? half : -half, pair[1] ? half : -half);
                cell[(2 + t) * carriers] = value;
            }
        }
    }
    return cells;
}

std::optional<Announcement> decode_announcement(Span<const float> llrs, Workspace& workspace) {
    const Code& code = signalling_code();
    std::array<uint8_t, message_bits> message;
    decode(code, DecoderSettings(code, "viterbi", 1, false), llrs, {message, {}, {}}, workspace);
    const uint64_t fields = value_of(message.data(), field_bits);
    if (crc_of(fields) != value_of(&message[field_bits], crc_bits)) return std::nullopt;
    const int shape = fields >> 32;
    const FrameFormat format{static_cast<Content>(shape >> 12), (shape >> 10 & 3) + 1,
                             16 * ((shape >> 8 & 3) + 2), 5 * (shape & 255)};
    try {
        format.check();
    } catch (const std::invalid_argument&) {
        return std::nullopt;
    }
    return Announcement{format, static_cast<uint32_t>(fields)};
}

}  // namespace hqam::waveforms
