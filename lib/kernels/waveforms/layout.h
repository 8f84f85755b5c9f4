// Which cell of a frame holds what.
#pragma once

#include <array>

#include "hqam/waveforms/frame.h"

namespace hqam::waveforms {

inline constexpr int used_carriers = carriers - 1;

/// The carriers of one body symbol, counted from the lowest.
struct SymbolLayout {
    struct Run {
        int first, count;
    };
    /// Each has an even length, so that a pair of items is on neighbouring carriers.
    std::vector<Run> data;
    std::array<bool, carriers> begins_pair{};
    /// The two that are left empty to make it so.
    std::vector<int> empty;
};

const SymbolLayout& layout_of_symbol(int t);

/// Writes one antenna's pilots into the cells of body symbol `t`.
void put_pilots(const sync::Grid& grid, int antenna, int t, cf32* cells);

/// The factors that turn the body's cells, shaped (symbols, carriers), and their conjugates.
/// They keep constant data from making peaks, and tie the pilots to the frame's number.
const cf32* scrambler(uint32_t number);
const cf32* descrambler(uint32_t number);

/// The sequence j^(b mod 4) for the bytes b of a random stream with seed 0.
std::vector<cf32> quarter_turns(size_t count, uint64_t stream);

/// The carrier of the nth used one: it skips 0 Hz.
inline int used_carrier(int n) { return n + (n >= highest_bin); }

}  // namespace hqam::waveforms
