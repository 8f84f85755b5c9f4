#pragma once

#include "hqam/sync/fft.h"
#include "hqam/waveforms/frame.h"

namespace hqam::waveforms {

inline constexpr double default_level = 0.2;
/// No sample is larger.
inline constexpr float peak = 0.98f;

/// Turns a frame's data cells into samples for a radio.
class FrameWriter {
public:
    /// `level` is the RMS amplitude, summed over the antennas, for cells of mean power 1.
    explicit FrameWriter(const FrameFormat& format, double level = default_level);

    const FrameFormat& format() const { return format_; }

    /// For each antenna, `format().items()` cells in and `format().samples()` samples out.
    /// A cell that is not finite is sent as 0.
    void write(uint32_t number, InputStreams items, OutputStreams samples);

private:
    void fill_body_symbol(int t, int antenna, const cf32* items);
    cf32* append_symbol(const cf32* cells, int prefix, cf32* samples);

    FrameFormat format_;
    sync::Grid grid_;
    sync::Fft inverse_;
    std::vector<float> taps_;
    /// The level, over the filter's gain at each carrier.
    std::vector<cf32> scales_;
    std::vector<cf32> cells_, unfiltered_;
};

}  // namespace hqam::waveforms
