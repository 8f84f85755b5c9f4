#pragma once

#include <memory>

#include "hqam/sync/estimator.h"
#include "hqam/sync/finder.h"
#include "hqam/waveforms/frame.h"

namespace hqam::waveforms {

/// What is known of a frame that was received.
struct FrameFacts {
    FrameFormat format;
    uint32_t number = 0;
    /// Its first sample, by the middle of the echoes.
    double start = 0;
    /// Whether its lead was read. If not, it was expected here and its pilots were heard.
    bool announced = false;
    /// Whether I and Q arrived swapped.
    bool mirrored = false;
    /// The frequency offset in cycles per sample, as the samples show it.
    double offset = 0;
    /// The signal's power over the noise's in the whole sampled band.
    double snr = 0;
    /// The share of the I and Q values that sit at the frame's peak.
    double clipped = 0;
    sync::Measurement measurement;
};

struct ReceivedFrame : FrameFacts {
    /// (rx, items) and (rx, tx, items), scaled so that the noise has variance 1.
    std::vector<cf32> y, h;
};

/// What was found and could not be used.
struct Bystanders {
    /// Frames that hold something else than was asked for, and the format of the last.
    uint64_t other_frames = 0;
    FrameFormat other_format;
    /// Preambles that no readable lead followed, since the caller last cleared this.
    std::vector<sync::Repeat> preambles;
};

/// Finds frames in samples, and gives each one's data cells with their channel gains.
///
/// It searches all the time, so any frame can be read on its own. It also expects a frame where the
/// last one ends, so a fade that covers only the lead costs nothing. Results do not depend on how
/// the stream is cut:
///
///     while (count > 0) {
///         const size_t taken = reader.feed(samples, count);  // and move on by that
///         while (const ReceivedFrame* frame = reader.next()) use(*frame);
///     }
class FrameReader {
public:
    /// Only frames with this `content` are read, and with `tx` antennas unless that is 0.
    FrameReader(int64_t rx, Content content, int tx = 0);
    ~FrameReader();

    /// Takes up to `count` samples of each antenna, and returns how many.
    size_t feed(InputStreams samples, size_t count);

    /// Ends the stream. A frame that was cut short has h = 0 from there on.
    void finish();

    /// The next frame that is complete, or null. It is valid until the next call.
    const ReceivedFrame* next();

    size_t rx() const;
    /// The samples that were taken.
    int64_t seen() const;

    Bystanders& bystanders();

    /// For a caller that reads another waveform behind `bystanders().preambles`: the cleaned
    /// samples from `position` on are kept, until it is called again.
    void keep_from(int64_t position);
    /// Where the cleaned samples end, and where preambles may still be reported.
    int64_t cleaned_until() const;
    int64_t searched_until() const;
    /// Copies `count` cleaned samples of each antenna. What is not held comes as zeros.
    void copy_cleaned(int64_t first, size_t count, OutputStreams samples) const;

private:
    struct State;
    std::unique_ptr<State> state_;
};

}  // namespace hqam::waveforms
