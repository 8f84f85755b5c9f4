#include "hqam/waveforms/dvbt/outer_code.h"

#include <algorithm>
#include <bitset>
#include <cstring>

#include "hqam/core/checks.h"
#include "waveforms/dvbt/reed_solomon.h"

namespace hqam::waveforms::dvbt {
namespace {

constexpr size_t group_size = 8;
constexpr uint8_t sync_byte = 0x47, inverted_sync_byte = 0xB8, error_bit = 0x80;
// A cut in the stream spoils 11 packets in a row, so fewer leave the place in the group as it was.
constexpr size_t bad_run_of_a_cut = 8;
constexpr size_t most_waiting = 64;

using Dispersal = std::array<uint8_t, group_size * packet_size>;

Dispersal make_dispersal() {
    Dispersal sequence{};
    unsigned stages = 0b000000010101001;  // Stage 1 is the lowest bit.
    for (size_t bit = 8; bit < 8 * sequence.size(); ++bit) {
        const unsigned out = (stages >> 13 ^ stages >> 14) & 1;
        stages = stages << 1 | out;
        sequence[bit / 8] = sequence[bit / 8] << 1 | out;
    }
    return sequence;
}

/// Scrambles or unscrambles all but the sync byte.
void disperse(size_t place, uint8_t* packet) {
    static const Dispersal sequence = make_dispersal();
    const uint8_t* mask = &sequence[place * packet_size];
    for (size_t k = 1; k < packet_size; ++k) packet[k] ^= mask[k];
}

/// Eight bits, one to a byte. The product moves each to its place in the top byte.
uint8_t packed(const uint8_t* bits) {
    constexpr bool is_little_endian = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__;
    uint64_t word;
    std::memcpy(&word, bits, sizeof word);
    return word * (is_little_endian ? 0x8040201008040201 : 0x0102040810204080) >> 56;
}

}  // namespace

void OuterEncoder::encode(Span<const uint8_t> packets, Span<uint8_t> bytes) {
    require(packets.size() % packet_size == 0, "packets must have 188 bytes each");
    require_size("bytes", bytes.size(), packets.size() / packet_size * codeword_size);
    uint8_t* out = bytes.data();
    for (size_t first = 0; first < packets.size(); first += packet_size, ++count_) {
        uint8_t* codeword = latest_[count_ % branches].data();
        std::copy_n(&packets[first], packet_size, codeword);
        codeword[0] = count_ % group_size ? sync_byte : inverted_sync_byte;
        disperse(count_ % group_size, codeword);
        append_parity(codeword);
        for (size_t branch = 0; branch < branches; ++branch) {
            const auto& delayed = latest_[(count_ + branches - branch) % branches];
            for (size_t k = branch; k < codeword_size; k += branches) out[k] = delayed[k];
        }
        out += codeword_size;
    }
}

void OuterDecoder::decode(Span<const uint8_t> bits, std::vector<DecodedPacket>& packets) {
    const size_t skipped = std::min(skipped_bits_, bits.size());
    skipped_bits_ -= skipped;
    pack(bits.subspan(skipped, bits.size() - skipped));
    size_t first = 0;
    for (; first + branches * codeword_size <= bytes_.size(); first += codeword_size) {
        place_in_group(correct(&bytes_[first]), packets);
    }
    bytes_.erase(bytes_.begin(), bytes_.begin() + first);
}

void OuterDecoder::flush(std::vector<DecodedPacket>& packets) {
    while (!waiting_.empty()) release_oldest(false, packets);
}

void OuterDecoder::pack(Span<const uint8_t> bits) {
    const uint8_t* next = bits.begin();
    const auto take_one = [&] {
        partial_byte_ = partial_byte_ << 1 | *next++;
        if (partial_byte_ >> 8) bytes_.push_back(std::exchange(partial_byte_, 1));
    };
    while (next < bits.end() && partial_byte_ != 1) take_one();
    const size_t held = bytes_.size(), whole = (bits.end() - next) / 8;
    bytes_.resize(held + whole);
    uint8_t* out = bytes_.data() + held;
    for (size_t k = 0; k < whole; ++k) out[k] = packed(next + 8 * k);
    for (next += 8 * whole; next < bits.end();) take_one();
}

DecodedPacket OuterDecoder::correct(const uint8_t* interleaved) {
    std::array<uint8_t, codeword_size> received;
    for (size_t row = 0; row < codeword_size; row += branches) {
        for (size_t branch = 0; branch < branches; ++branch) {
            received[row + branch] = interleaved[row + branch * (codeword_size + 1)];
        }
    }
    auto codeword = received;
    const int wrong_bytes = correct_codeword(codeword.data());
    // Silence decodes to zeros, which are a codeword. Only the sync byte tells.
    const bool has_failed =
        wrong_bytes < 0 || (codeword[0] != sync_byte && codeword[0] != inverted_sync_byte);
    since_failure_ = has_failed ? 0 : since_failure_ + 1;

    DecodedPacket packet{{}, -1};
    std::copy_n(codeword.begin(), packet_size, packet.bytes.begin());
    if (has_failed || (wrong_bytes == most_corrections && since_failure_ <= branches))
        return packet;
    packet.corrected_bits = 0;
    for (size_t k = 0; wrong_bytes && k < codeword_size; ++k) {
        if (const unsigned wrong = codeword[k] ^ received[k])
            packet.corrected_bits += std::bitset<8>(wrong).count();
    }
    return packet;
}

void OuterDecoder::place_in_group(const DecodedPacket& packet,
                                  std::vector<DecodedPacket>& packets) {
    const bool is_good = packet.corrected_bits >= 0;
    bad_in_a_row_ = is_good ? 0 : bad_in_a_row_ + 1;
    if (is_good && packet.bytes[0] == inverted_sync_byte) {
        place_ = 0;
        is_placed_ = true;
    } else if (bad_in_a_row_ >= bad_run_of_a_cut || (is_good && place_ == 0)) {
        is_placed_ = false;
    }
    waiting_.push_back(packet);
    place_ = (place_ + 1) % group_size;
    while (!waiting_.empty() &&
           (is_placed_ || bad_in_a_row_ >= bad_run_of_a_cut || waiting_.size() > most_waiting)) {
        release_oldest(is_placed_, packets);
    }
}

void OuterDecoder::release_oldest(bool is_placed, std::vector<DecodedPacket>& packets) {
    DecodedPacket& packet = packets.emplace_back(waiting_.front());
    disperse((place_ + group_size - waiting_.size() % group_size) % group_size,
             packet.bytes.data());
    waiting_.pop_front();
    packet.bytes[0] = sync_byte;
    if (!is_placed) packet.corrected_bits = -1;
    if (packet.corrected_bits < 0) packet.bytes[1] |= error_bit;
}

}  // namespace hqam::waveforms::dvbt
