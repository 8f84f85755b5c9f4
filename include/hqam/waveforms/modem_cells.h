#pragma once

#include "hqam/waveforms/frame.h"

namespace hqam::waveforms {

/// Where the modem's header and packets lie among a frame's data cells; see docs/waveform.md.
///
/// The header's pairs of cells are spread evenly over the frame. The packets' points follow each
/// other in the rest. With `ssd`, each Q is sent half a frame later and half the band away.
class ModemCells {
public:
    static constexpr size_t header_points = 4 * data_carriers;

    explicit ModemCells(const FrameFormat& format);

    const FrameFormat& format() const { return format_; }
    size_t most_points() const { return format_.items() - header_points; }

    /// Makes each antenna's items. Cells that `points` leaves over repeat the header.
    void place(Span<const cf32> header, Span<const cf32> points, bool ssd,
               OutputStreams items) const;

    /// These undo `place` for one value per item, be it a symbol or its weight.
    void pick_header(Span<const cf32> values, Span<cf32> header) const;
    void pick_points(Span<const cf32> values, bool ssd, Span<cf32> points) const;

private:
    size_t ssd_shift(size_t points) const;

    FrameFormat format_;
    /// The first item of each pair.
    std::vector<uint32_t> header_pairs_, point_pairs_;
};

/// Undoes `alamouti_encode` where a pair's two cells may have different gains; the noise has
/// variance 1. Each symbol gets the linear estimate with the least error, made unbiased, and a
/// weight that counts what is left of its partner. Streams are as in `combine_alamouti`, and
/// finite.
void separate_pairs(InputStreams y, InputStreams h, Span<cf32> z, Span<cf32> w);

}  // namespace hqam::waveforms
