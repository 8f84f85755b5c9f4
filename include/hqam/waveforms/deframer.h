#pragma once

#include <optional>
#include <string>

#include "hqam/waveforms/frame_reader.h"

namespace hqam::waveforms {

/// What the frames have shown. Frequencies are in cycles per sample. The measurements are means
/// over about the last 256 frames.
struct LinkStatus {
    uint64_t frames_found = 0;
    uint64_t frames_lost = 0;
    /// The signal's power over the noise's in the whole sampled band.
    double snr = 0;
    double offset = 0;
    /// By how much the transmitter's sample clock is faster: 1e-6 is one part per million.
    double clock_error = 0;
    /// The largest Doppler shift, if the spectrum is Clarke's.
    double doppler = 0;
    bool mirrored = false;
    /// Why frames that were found could not be used, or empty.
    std::string problem;
};

/// Averages the measurements of frames.
class LinkMeter {
public:
    /// `follows` says that this frame belongs to the same transmission as the last.
    void add(const ReceivedFrame& frame, bool follows);
    void report(LinkStatus& status) const;

private:
    double frames_ = 0;
    double snr_ = 0, offset_ = 0, offset_variance_ = 0, doppler_squared_ = 0, clock_error_ = 0;
    bool mirrored_ = false;
    /// A frame from which the clock is timed, and the frames since.
    double anchor_start_ = 0, timed_frames_ = 0, timed_error_ = 0;
    uint32_t anchor_number_ = 0;
};

/// From the samples of stream frames to y and h, so that item n out is item n in.
///
/// A lost frame comes out as zeros, once a later frame has shown the gap. If the transmitter began
/// before the samples did, the output begins at its next multiple of `align` items. When it
/// restarts, the output is filled with zeros to a multiple of `align`, and then begins again.
class Deframer {
public:
    static constexpr int64_t default_align = 1 << 15;

    /// Items that were given out together.
    struct Piece {
        size_t count = 0;
        /// The transmitter's number for the first of them. The zeros before a restart have none.
        std::optional<uint64_t> first_item;
        /// Whether the output begins here, or begins again.
        bool begins = false;
    };

    Deframer(int64_t tx, int64_t rx, int64_t align = default_align);

    size_t rx() const { return rx_; }
    /// The streams that come out: y for each antenna, and then h at index rx x tx + t.
    size_t outputs() const { return rx_ * (1 + tx_); }

    /// Takes up to `count` samples of each antenna, and returns how many. It stops once there are
    /// items to take.
    size_t feed(InputStreams samples, size_t count);
    void finish();

    /// The items that the next `take` can give.
    size_t ready() const;
    Piece take(OutputStreams items, size_t room);

    LinkStatus status() const;

private:
    void advance();
    void place(const ReceivedFrame& frame);

    size_t tx_, rx_;
    uint64_t align_;
    FrameReader reader_;
    LinkMeter meter_;
    LinkStatus status_;

    struct Last {
        FrameFormat format;
        uint32_t number;
        double end;
    };
    std::optional<Last> last_;
    uint64_t given_ = 0, next_item_ = 0, other_frames_ = 0;

    /// What waits to be taken, in this order.
    uint64_t padding_ = 0;
    bool begins_ = false;
    uint64_t erasures_ = 0;
    const ReceivedFrame* frame_ = nullptr;
    size_t items_left_ = 0;
};

}  // namespace hqam::waveforms
