#pragma once

#include <optional>
#include <vector>

#include "hqam/sync/fft.h"

namespace hqam::waveforms {

/// A test pattern: the first 65521 bits of the random stream (seed, 16 + layer), over and over.
///
/// The period is prime, so the pattern never keeps step with symbols, codes or frames.
class Pattern {
public:
    static constexpr size_t period = 65521;

    Pattern(uint64_t seed, uint64_t layer);

    /// Eight bits from bit `position` on, the first on top.
    uint8_t byte_at(uint64_t position) const { return bytes_[position % period]; }

    /// Items `position`, `position` + 1, ...: bytes if `packed`, and otherwise single bits.
    void fill(uint64_t position, bool packed, Span<uint8_t> items) const;

private:
    std::vector<uint8_t> bytes_;
};

struct PatternCounts {
    uint64_t errors = 0;
    uint64_t bits = 0;
    /// How often a new place had to be found after one had been.
    uint64_t slips = 0;
    bool locked = false;
};

/// Counts the errors in a received test pattern, and finds its place in it by itself.
///
/// Bits count once later ones have shown that the place was still right. A fade or a lost frame
/// is therefore counted in full, but what precedes the pattern, follows it or surrounds a slip is
/// not. It holds its place up to a bit error rate of about 0.35.
class PatternMeter {
public:
    /// `rates` follow the last `memory` bits, or all of them if that is 0.
    PatternMeter(Pattern pattern, bool packed, double memory);

    /// `rates` is empty, or gets the error rate after each item. It is 0.5 until there is one.
    void update(Span<const uint8_t> received, Span<float> rates);
    /// Sets the counts to 0, and keeps the place.
    void reset();

    const PatternCounts& counts() const { return counts_; }

private:
    void count(uint8_t byte);
    void confirm();
    void end_block();
    std::optional<uint64_t> find_block();

    Pattern pattern_;
    bool packed_;
    double memory_;
    sync::Fft forward_, inverse_;
    std::vector<cf32> spectrum_;

    unsigned partial_ = 1;
    uint64_t position_ = 0;
    PatternCounts counts_;
    bool ever_locked_ = false;
    /// Since the last confirmation. The doubt rises while more than 0.4 of the bits are wrong.
    uint64_t held_errors_ = 0, held_bits_ = 0;
    int64_t doubt_;
    std::vector<uint8_t> block_;
    uint64_t block_errors_ = 0, bad_blocks_ = 0;
    double recent_errors_ = 0, recent_bits_ = 0;
};

}  // namespace hqam::waveforms
