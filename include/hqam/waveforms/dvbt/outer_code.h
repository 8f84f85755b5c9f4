// DVB's outer code: energy dispersal, Reed-Solomon (204, 188) and the convolutional interleaver.
#pragma once

#include <array>
#include <deque>
#include <vector>

#include "hqam/core/types.h"

namespace hqam::waveforms::dvbt {

inline constexpr size_t packet_size = 188, codeword_size = 204;
/// The interleaver spreads a codeword over this many times its length.
inline constexpr size_t branches = 12;

/// The first packet opens a dispersal group, and the interleaver starts with zeros in it.
class OuterEncoder {
public:
    /// Turns each 188 bytes of `packets` into 204 of `bytes`. The sync byte is written, not read.
    void encode(Span<const uint8_t> packets, Span<uint8_t> bytes);

private:
    std::array<std::array<uint8_t, codeword_size>, branches> latest_{};
    uint64_t count_ = 0;
};

struct DecodedPacket {
    std::array<uint8_t, packet_size> bytes;
    /// The bits that Reed-Solomon corrected, or -1 for a bad packet, whose error bit is then set.
    int corrected_bits;
};

/// A packet is good if its codeword can be corrected and its place in the dispersal group is sure.
///
/// Among bad packets, one that needs all eight corrections counts as bad too: that is how one
/// random word in 300,000 looks, while one in 2,000 million passes with seven or fewer.
class OuterDecoder {
public:
    /// The first sync byte starts after `skipped_bits` bits.
    explicit OuterDecoder(size_t skipped_bits = 0) : skipped_bits_(skipped_bits) {}

    /// Takes bits that are 0 or 1, and appends the packets that are settled.
    void decode(Span<const uint8_t> bits, std::vector<DecodedPacket>& packets);

    /// Appends, as bad, the packets that still wait for the start of a dispersal group.
    void flush(std::vector<DecodedPacket>& packets);

private:
    void pack(Span<const uint8_t> bits);
    DecodedPacket correct(const uint8_t* interleaved);
    void place_in_group(const DecodedPacket& packet, std::vector<DecodedPacket>& packets);
    void release_oldest(bool is_placed, std::vector<DecodedPacket>& packets);

    size_t skipped_bits_;
    unsigned partial_byte_ = 1;  // The bits so far, behind a leading 1.
    std::vector<uint8_t> bytes_;

    size_t since_failure_ = 0, bad_in_a_row_ = 0;
    /// The next packet's place in its group, and whether an inverted sync byte vouches for it.
    size_t place_ = 0;
    bool is_placed_ = false;
    std::deque<DecodedPacket> waiting_;
};

}  // namespace hqam::waveforms::dvbt
