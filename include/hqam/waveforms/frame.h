#pragma once

#include <vector>

#include "hqam/sync/grid.h"

namespace hqam::waveforms {

/// The frame that the stream blocks and the modem share; docs/frames.md describes it.
inline constexpr int fft_size = 256;
inline constexpr int highest_bin = 104;
/// From the lowest bin to the highest, with the empty one at 0 Hz.
inline constexpr int carriers = 2 * highest_bin + 1;
inline constexpr int data_carriers = 192;
inline constexpr int most_symbols = 260;

/// A frame is silence, the lead, the body and silence again.
inline constexpr int edge_samples = 24;
inline constexpr int lead_prefix = 32;
inline constexpr int lead_symbol = fft_size + lead_prefix;
inline constexpr int lead_symbols = 4;

/// What a frame's data cells hold. A later format of either gets a number of its own.
enum class Content { stream = 1, modem = 2 };

/// What the lead says about the body.
struct FrameFormat {
    Content content = Content::stream;
    int tx = 1;
    /// The body's cyclic prefix: 32, 48, 64 or 80 samples.
    int prefix = 32;
    /// The body's symbols: a multiple of `pilot_period()`, and at least twice that.
    int symbols = 60;

    /// The symbols after which each antenna's pilots are on the same carriers again.
    int pilot_period() const { return tx == 2 && prefix > lead_prefix ? 10 : 5; }
    size_t items() const { return size_t{data_carriers} * symbols; }
    int64_t samples() const {
        return 2 * edge_samples + lead_symbols * lead_symbol + symbols * (fft_size + prefix);
    }

    /// Throws std::invalid_argument unless a lead can announce this format.
    void check() const;

    bool operator==(const FrameFormat& other) const {
        return content == other.content && tx == other.tx && prefix == other.prefix &&
               symbols == other.symbols;
    }
    bool operator!=(const FrameFormat& other) const { return !(*this == other); }
};

/// The grid of the body, with its pilots.
sync::Grid grid_of(const FrameFormat& format);

}  // namespace hqam::waveforms
