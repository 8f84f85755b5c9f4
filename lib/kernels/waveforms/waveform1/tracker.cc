#include "waveforms/waveform1/tracker.h"

#include <set>

#include "sync/loops.h"

namespace hqam::waveforms::waveform1 {
namespace {

constexpr double pair_samples = 2 * symbol_samples;
constexpr double most_clock_error = 3e-4;
// Below this lag the clock's error is lost in the noise.
constexpr int least_clock_lag = 3;
// The wander is smoothed over this many pairs of symbols to each side.
constexpr double wander_reach = 3;

int pilot_bin(int i) { return pilot_carrier(i) - highest_bin; }

/// In pairs of symbols, from the middle of the first.
double time_of(int symbol) { return (symbol - 0.5) / 2; }

}  // namespace

Drift Tracker::track(InputStreams samples, const Timing& timing, int symbols) {
    pairs_ = symbols / 2;
    cells_.resize(rx_ * symbols * carriers);
    symbols_.tune(timing.offset, false);
    cf32* cell = cells_.data();
    for (const cf32* antenna : samples) {
        for (int t = 0; t < symbols; ++t, cell += carriers) {
            symbols_.read(antenna + timing.window + t * symbol_samples, t * symbol_samples,
                          -highest_bin, {cell, carriers});
        }
    }
    gather_pilots();
    drift_ = slope_ = 0;
    for (const int lag : std::set{1, std::min(6, pairs_ / 2), 2 * pairs_ / 3}) refine_line(lag);
    measure_wander();
    hold_still();
    return {timing.offset + drift_ / pair_samples, slope_ * fft_size / pair_samples};
}

void Tracker::gather_pilots() {
    pilots_.resize(pilots * rx_ * 2 * pairs_);
    for (size_t antenna = 0; antenna < rx_; ++antenna) {
        // An antenna counts the same whatever its gain.
        const cf32* first = cells(antenna);
        const float scale = 1 / std::sqrt(sync::energy(first, 2 * carriers) + 1e-30f);
        for (int i = 0; i < pilots; ++i) {
            cf32* rows = &pilots_[(i * rx_ + antenna) * 2 * pairs_];
            for (int t = 0; t < 2 * pairs_; ++t)
                rows[t % 2 * pairs_ + t / 2] = scale * first[t * carriers + pilot_carrier(i)];
        }
    }
}

void Tracker::refine_line(int lag) {
    cf64 products[pilots]{}, sum = 0;
    double total = 0;
    for (int i = 0; i < pilots; ++i) {
        for (size_t row = i * rx_ * 2; row < (i + 1) * rx_ * 2; ++row) {
            const cf32* values = &pilots_[row * pairs_];
            products[i] += sync::correlate(values, values + lag, pairs_ - lag);
        }
        products[i] *= sync::phasor(-lag * (drift_ + slope_ * pilot_bin(i)));
        sum += products[i], total += std::abs(products[i]);
    }
    if (!std::isnormal(total)) return;
    drift_ += std::arg(sum) / sync::two_pi / lag;
    if (lag < least_clock_lag) return;

    // A line through the angles, by least squares.
    double bin = 0, angle = 0, bin_bin = 0, bin_angle = 0;
    for (int i = 0; i < pilots; ++i) {
        const double weight = std::abs(products[i]) / total, k = pilot_bin(i);
        const double turns = std::arg(products[i] * std::conj(sum)) / sync::two_pi;
        bin += weight * k, angle += weight * turns;
        bin_bin += weight * k * k, bin_angle += weight * k * turns;
    }
    const double step = (bin_angle - bin * angle) / (bin_bin - bin * bin + 1);
    const double most = most_clock_error * pair_samples / fft_size;
    drift_ += (angle - step * bin) / lag;
    slope_ = std::clamp(slope_ + step / lag, -most, most);
}

void Tracker::measure_wander() {
    wander_.assign(pairs_, 0);
    turns_.resize(pairs_);
    for (int i = 0; i < pilots; ++i) {
        sync::fill_ramp(0, -(drift_ + slope_ * pilot_bin(i)), turns_);
        for (size_t row = i * rx_ * 2; row < (i + 1) * rx_ * 2; ++row) {
            cf32* values = &pilots_[row * pairs_];
            sync::multiply(values, turns_.data(), 1, values, pairs_);
            const cf32 mean = std::conj(sync::total(values, pairs_));
            for (int pair = 0; pair < pairs_; ++pair) wander_[pair] += mean * values[pair];
        }
    }
}

void Tracker::hold_still() {
    const double first_slope = slope_ * time_of(0);
    sync::fill_ramp(highest_bin * first_slope, -first_slope, ramp_);
    sync::fill_ramp(highest_bin * slope_ / 2, -slope_ / 2, step_);
    for (int t = 0; t < 2 * pairs_; ++t) {
        const double time = time_of(t);
        cf64 wander = 0;
        const int first = std::max<int>(std::ceil(time - wander_reach), 0);
        for (int pair = first; pair < std::min<double>(time + wander_reach, pairs_); ++pair)
            wander += (wander_reach - std::abs(pair - time)) * cf64(wander_[pair]);
        cf64 turn = sync::phasor(-drift_ * time);
        if (const double size = std::abs(wander); std::isnormal(size))
            turn *= std::conj(wander) / size;
        for (size_t antenna = 0; antenna < rx_; ++antenna) {
            cf32* row = &cells_[(antenna * 2 * pairs_ + t) * carriers];
            sync::multiply(row, ramp_.data(), cf32(turn), row, carriers);
        }
        sync::multiply(ramp_.data(), step_.data(), 1, ramp_.data(), carriers);
    }
}

}  // namespace hqam::waveforms::waveform1
