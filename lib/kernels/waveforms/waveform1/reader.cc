#include <cmath>

#include "hqam/core/checks.h"
#include "hqam/sync/cleaner.h"
#include "waveforms/waveform1/acquirer.h"
#include "waveforms/waveform1/tracker.h"
#include "waveforms/waveform1/trained_channel.h"

namespace hqam::waveforms::waveform1 {

struct Reader::State {
    explicit State(size_t antennas) : rx(antennas), acquirer(rx), tracker(rx) {}

    void check(InputStreams samples, size_t count, const Timing& timing, int symbols) const;
    /// Reads the `symbols` that follow the `known_symbols`.
    const ReceivedFrame& read(InputStreams samples, size_t count, const Timing& timing,
                              const KnownCells& known, int known_symbols, int symbols);
    void put_items(size_t antenna, int known_symbols);

    const size_t rx;
    KnownCells for_one{1}, for_two{2};
    Acquirer acquirer;
    Tracker tracker;
    TrainedChannel channel;
    ReceivedFrame frame;
};

void Reader::State::check(InputStreams samples, size_t count, const Timing& timing,
                          int symbols) const {
    require_size("samples", samples.size(), rx);
    require(std::abs(timing.offset) <= 1, "offset must be within 1 cycle per sample (got ",
            timing.offset, ")");
    const int64_t last_window = count - (symbols - int64_t{1}) * symbol_samples - fft_size;
    require(timing.window >= 0 && timing.window <= last_window, "samples must hold ", symbols,
            " symbols from sample ", timing.window, " on (got ", count, " samples)");
}

const ReceivedFrame& Reader::State::read(InputStreams samples, size_t count, const Timing& timing,
                                         const KnownCells& known, int known_symbols, int symbols) {
    check(samples, count, timing, known_symbols + symbols);
    const Drift drift = tracker.track(samples, timing, known_symbols + symbols);
    frame.format = {Content::modem, known.tx(), prefix, symbols};
    frame.y.resize(rx * frame.format.items());
    frame.h.resize(known.tx() * frame.y.size());
    sync::Measurement found;
    for (size_t antenna = 0; antenna < rx; ++antenna) {
        channel.estimate(tracker.cells(antenna), known_symbols + symbols, known, known_symbols);
        put_items(antenna, known_symbols);
        found.snr += channel.snr() / rx;
    }
    found.heard = found.snr > 0;
    found.offset = drift.offset - timing.offset;
    found.clock_error = drift.clock_error;

    frame.start = timing.window - symbol_samples - prefix / 2;
    frame.announced = true;
    frame.offset = drift.offset;
    frame.snr = found.snr * used_carriers / fft_size;
    frame.measurement = found;
    return frame;
}

void Reader::State::put_items(size_t antenna, int known_symbols) {
    const int tx = frame.format.tx, symbols = frame.format.symbols;
    const size_t items = frame.format.items();
    cf32 *y = &frame.y[antenna * items], *h = &frame.h[antenna * tx * items];
    if (channel.noise() == 0) {
        std::fill_n(y, items, cf32{});
        std::fill_n(h, tx * items, cf32{});
        return;
    }
    const float scale = 1 / std::sqrt(channel.noise());
    const cf32* cells = tracker.cells(antenna) + known_symbols * carriers;
    for (int n = 0; n < data_carriers; ++n, y += symbols, h += symbols) {
        const int k = data_carrier(n);
        for (int t = 0; t < symbols; ++t) y[t] = scale * cells[t * carriers + k];
        for (int from = 0; from < tx; ++from) {
            const cf32 trend = scale * channel.trend(from, k);
            const cf32 first = scale * channel.gain(from, k) + (known_symbols + 1) / 2.f * trend;
            for (int t = 0; t < symbols; ++t)
                h[from * items + t] = first + static_cast<float>(t) * trend;
        }
    }
}

Reader::Reader(int64_t rx) : state_(std::make_unique<State>(checked_rx(rx))) {}

Reader::~Reader() = default;

std::optional<Timing> Reader::acquire(InputStreams samples, size_t count, const Timing& candidate) {
    state_->check(samples, count, candidate, training_symbols);
    return state_->acquirer.acquire(samples, candidate);
}

Drift Reader::track(InputStreams samples, size_t count, const Timing& timing, Span<cf32> cells) {
    const size_t rx = state_->rx, symbols = cells.size() / (rx * data_carriers);
    require(cells.size() % (2 * rx * data_carriers) == 0 && symbols >= 4 && symbols <= most_symbols,
            "cells must hold an even number of symbols, 4 to ", most_symbols);
    state_->check(samples, count, timing, symbols);
    const Drift drift = state_->tracker.track(samples, timing, symbols);
    cf32* cell = cells.data();
    for (size_t row = 0; row < rx * symbols; ++row) {
        const cf32* all = state_->tracker.cells(0) + row * carriers;
        for (int n = 0; n < data_carriers; ++n) *cell++ = all[data_carrier(n)];
    }
    return drift;
}

const ReceivedFrame& Reader::read_header(InputStreams samples, size_t count, const Timing& timing) {
    state_->frame.clipped = 0;
    return state_->read(samples, count, timing, state_->for_two, training_symbols, header_symbols);
}

const ReceivedFrame& Reader::read_data(InputStreams samples, size_t count, const Timing& timing,
                                       Span<const cf32> header, int64_t tx, int64_t symbols) {
    constexpr int most = most_symbols - first_data_symbol;
    require(symbols >= 2 && symbols <= most && symbols % 2 == 0, "symbols must be even, 2 to ",
            most, " (got ", symbols, ")");
    KnownCells& known = checked_tx(tx) == 1 ? state_->for_one : state_->for_two;
    known.set_header(header);
    state_->read(samples, count, timing, known, first_data_symbol, symbols);

    std::vector<const cf32*> data;
    for (const cf32* antenna : samples)
        data.push_back(antenna + timing.window + first_data_symbol * symbol_samples);
    state_->frame.clipped = sync::clipped_share(data, symbols * symbol_samples / 4);
    return state_->frame;
}

}  // namespace hqam::waveforms::waveform1
