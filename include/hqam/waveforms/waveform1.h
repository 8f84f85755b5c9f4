#pragma once

#include <memory>
#include <optional>

#include "hqam/waveforms/frame_reader.h"

/// The modem's first waveform, whose channel is known from training symbols; see docs/waveform.md.
namespace hqam::waveforms::waveform1 {

inline constexpr int training_symbols = 2, header_symbols = 4;

struct Timing {
    /// The sample at which the FFT of the first training symbol starts.
    int64_t window = 0;
    /// The frequency offset, in cycles per sample.
    double offset = 0;
};

/// What a frame's pilots showed.
struct Drift {
    /// The frequency offset, refined.
    double offset = 0;
    /// As in sync::Measurement.
    double clock_error = 0;
};

/// Reads the frames behind the preambles that a FrameReader could make nothing of.
///
/// Each call takes `count` cleaned samples of every antenna, which must hold the symbols that it
/// reads. A frame that is returned is valid until the next call. Its items fill a carrier in time,
/// and then the next carrier.
class Reader {
public:
    explicit Reader(int64_t rx);
    ~Reader();

    /// The true timing, if training symbols are near. The candidate's offset need only be right
    /// modulo two carriers, and within 6.6 % of the sample rate. Its window moves by at most
    /// half of `fft_size`.
    std::optional<Timing> acquire(InputStreams samples, size_t count, const Timing& candidate);

    /// The data carriers from the training on, held still by the pilots. `cells` is shaped
    /// (rx, symbols, data_carriers), with an even number of symbols, and at least four.
    Drift track(InputStreams samples, size_t count, const Timing& timing, Span<cf32> cells);

    /// The header's cells. They are in Alamouti's code, however many antennas sent them.
    const ReceivedFrame& read_header(InputStreams samples, size_t count, const Timing& timing);

    /// The cells of the `symbols` after the header, whose points then serve as training too.
    const ReceivedFrame& read_data(InputStreams samples, size_t count, const Timing& timing,
                                   Span<const cf32> header, int64_t tx, int64_t symbols);

private:
    struct State;
    std::unique_ptr<State> state_;
};

}  // namespace hqam::waveforms::waveform1
