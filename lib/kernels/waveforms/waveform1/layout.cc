#include "waveforms/waveform1/layout.h"

#include <cmath>

#include "hqam/core/checks.h"

namespace hqam::waveforms::waveform1 {
namespace {

constexpr uint64_t training_stream = 2, pilot_stream = 3;

}  // namespace

KnownCells::KnownCells(int tx) : tx_(tx) {
    const auto training = quarter_turns(2 * data_carriers, training_stream);
    for (int n = 0; n < data_carriers; ++n) put_pair(0, data_carrier(n), &training[2 * n]);
    const auto values = quarter_turns(2 * pilots, pilot_stream);
    for (int t = 0; t < first_data_symbol; t += 2) {
        for (int i = 0; i < pilots; ++i) put_pair(t, pilot_carrier(i), &values[2 * i]);
    }
}

void KnownCells::set_header(Span<const cf32> points) {
    require_size("header", points.size(), header_symbols * data_carriers);
    for (int n = 0; n < data_carriers; ++n) {
        for (int t = 0; t < header_symbols; t += 2) {
            put_pair(training_symbols + t, data_carrier(n), &points[n * header_symbols + t]);
        }
    }
}

/// Alamouti's code. A single antenna sends the first one's part.
void KnownCells::put_pair(int t, int carrier, const cf32* points) {
    const float scale = 1 / std::sqrt(static_cast<float>(tx_));
    cells_[0][t][carrier] = scale * points[0];
    cells_[0][t + 1][carrier] = -scale * std::conj(points[1]);
    cells_[1][t][carrier] = scale * points[1];
    cells_[1][t + 1][carrier] = scale * std::conj(points[0]);
}

}  // namespace hqam::waveforms::waveform1
