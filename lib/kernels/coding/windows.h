// How the integer turbo decoder lays out a frame.
//
// The frame is cut into 16 windows, whatever the SIMD target, and each window takes a lane. A row
// holds the same step of every window. Known zeros go in front of the data, to fill the last row.
#pragma once

#include <vector>

#include "hqam/coding/code.h"

namespace hqam {

inline constexpr size_t window_count = 16;

/// A decoder finds its state at the edge of a window by starting at least this many steps outside
/// it, from what it knew there in the iteration before.
inline constexpr size_t least_run_up = 16;

/// Takes the values of a frame from one decoder's order to the other's.
struct Reordering {
    explicit Reordering(std::vector<uint32_t> sources);

    /// For each place, the place that it is read from.
    std::vector<uint32_t> sources;

    /// For each byte of a row: its byte in the source row's first half, and then the same for the
    /// second half. 128 stands for none.
    struct alignas(32) Shuffle {
        uint8_t bytes[2][2 * window_count];
    };
    struct RowSource {
        uint32_t place;
        uint32_t shuffle;
    };
    /// Empty unless each row is read from a single row, as with LTE's interleaver. That has few
    /// different shuffles, so they stay in the cache.
    std::vector<RowSource> rows;
    std::vector<Shuffle> shuffles;
};

/// The log-probability of each state in each window, but for a constant.
struct alignas(32) StoredScores {
    int16_t of[8][window_count];
};

// Saturating sums run at half the rate of plain ones, so the sizes are bounded instead. Two
// branches differ by at most G = 2 x 511 + 1023 + 1, and two states by 3 G. With four steps between
// normalising, no sum reaches 16 G, which is below 2^15.
inline constexpr int16_t max_channel_llr = 511;
inline constexpr int16_t max_unscaled_extrinsic = 1364;
inline constexpr int16_t unreachable_score = -3 * 2046;
inline constexpr size_t steps_between_normalising = 4;

class Windows {
public:
    static bool takes(const Code& code);

    explicit Windows(const Code& code);

    size_t rows() const { return rows_; }
    size_t size() const { return rows_ * window_count; }
    size_t padding() const { return padding_; }

    /// The LLRs are first sorted by time: the data and both parities of each step, and then for
    /// each of the three tail steps the data and the parity of one encoder and of the other.
    static std::vector<int32_t> places_in_time(const Code& code);
    static size_t size_in_time(const Code& code) {
        return 3 * code.data_bits() + 12 * code.is_terminated();
    }

    /// From the other decoder's order to that of this one.
    const Reordering& into(int decoder) const { return decoder ? interleaver_ : deinterleaver_; }

private:
    /// The place of a step, counted from the start of the padding.
    uint32_t place(uint32_t step) const { return step % rows_ * window_count + step / rows_; }
    std::vector<uint32_t> sources(const Code& code, bool inverse) const;

    uint32_t rows_;
    size_t padding_;
    Reordering interleaver_;
    Reordering deinterleaver_;
};

}  // namespace hqam
