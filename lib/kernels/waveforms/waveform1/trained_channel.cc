#include "waveforms/waveform1/trained_channel.h"

#include "sync/loops.h"

namespace hqam::waveforms::waveform1 {
namespace {

constexpr int taps = 41;
// Echoes lie within the prefix, give or take their side lobes and the clock's drift.
constexpr int early = 3;
// Of the received power. Below it, float32 cannot tell noise from rounding.
constexpr float least_noise = 1e-7f;
// The pilots' trends are used once their power is this many times what noise gives them.
constexpr double least_trend = 3;

/// In the middle of the band all outputs have the same weights, and so are made together.
void apply(const sync::Interpolator& filter, const cf32* inputs, cf32* outputs) {
    constexpr int edge = taps / 2;
    sync::mix_rows(inputs, 1, filter.weights(edge), outputs + edge, carriers - 2 * edge);
    for (int k = 0; k < edge; ++k) {
        for (const int output : {k, carriers - 1 - k}) {
            const cf32* input = inputs + filter.start(output);
            outputs[output] = 0;
            for (const float weight : filter.weights(output)) outputs[output] += weight * *input++;
        }
    }
}

/// The factors that move the middle of the echoes to delay 0, where a filter's weights are real.
void fill_centring(const sync::Echoes& echoes, Span<cf32> ramp) {
    sync::fill_ramp(0, echoes.middle() / fft_size, ramp);
}

}  // namespace

TrainedChannel::TrainedChannel() : inverse_(fft_size, sync::Fft::Direction::inverse) {
    for (int k = 0; k < carriers; ++k) taper_[k] = sync::hann(k, carriers);
    std::fill_n(inverse_.input(), fft_size, cf32{});
}

void TrainedChannel::estimate(const cf32* cells, int symbols, const KnownCells& known,
                              int known_symbols) {
    bank_.trim();
    tx_ = known.tx();
    for (int antenna = 0; antenna < tx_; ++antenna) {
        measured_.fill(0);
        const float scale = 1.f * tx_ / known_symbols;
        for (int t = 0; t < known_symbols; ++t) {
            const cf32 *sent = known.at(antenna, t), *heard = cells + t * carriers;
            for (int k = 0; k < carriers; ++k)
                measured_[k] += std::conj(sent[k]) * heard[k] * scale;
        }
        smooth(paths_[antenna]);
    }
    measure_noise(cells, known, known_symbols);
    for (int antenna = 0; antenna < tx_; ++antenna) {
        paths_[antenna].trends.fill(0);
        if (symbols > first_data_symbol) measure_trends(cells, symbols, known, antenna);
    }
}

double TrainedChannel::snr() const {
    double power = 0;
    for (int antenna = 0; antenna < tx_; ++antenna)
        power += sync::energy(paths_[antenna].gains.data(), carriers) / (tx_ * carriers);
    return noise_ > 0 ? power / noise_ : 0;
}

/// The echoes that stand out give the narrowest filter, but weak ones can hide beside them. So the
/// whole prefix is tried too, and so is no path at all, as from an antenna that is not there.
void TrainedChannel::smooth(Path& path) {
    // A hole at 0 Hz would spread over all delays.
    const cf32 turn(sync::phasor(-0.5 * prefix / fft_size));
    measured_[highest_bin] =
        (measured_[highest_bin - 1] * turn + measured_[highest_bin + 1] * std::conj(turn)) / 2.f;
    sync::multiply(measured_.data(), taper_.data(), 1, inverse_.input(), carriers);
    std::array<float, fft_size> profile{};
    sync::add_powers(inverse_.run(), 1, profile.data(), fft_size);
    const auto found = sync::find_echoes(profile, 1, prefix / 2);

    path.echoes = {-early, prefix + early, found ? found->snr : 1};
    path.gains.fill(0);
    path.own_weight = 0;
    float least_error = sync::energy(measured_.data(), carriers);
    try_echoes(sync::Echoes(path.echoes), path, least_error);
    if (found) try_echoes(*found, path, least_error);
}

void TrainedChannel::try_echoes(const sync::Echoes& echoes, Path& path, float& least_error) {
    const sync::Interpolator& filter =
        bank_.filter({0, 1, carriers, carriers, taps}, echoes.span() / 2 / fft_size, 0, echoes.snr);
    fill_centring(echoes, ramp_);
    sync::multiply(measured_.data(), ramp_.data(), 1, centred_.data(), carriers);
    centred_[highest_bin] = 0;
    cf32 from_others;
    sync::mix_rows(&centred_[filter.start(highest_bin)], 1, filter.weights(highest_bin),
                   &from_others, 1);
    centred_[highest_bin] = from_others / (1 - filter.weight(highest_bin, highest_bin));
    apply(filter, centred_.data(), smoothed_.data());

    float error = 0, own_weights = 0;
    for (int k = 0; k < carriers; ++k) {
        const float own = filter.weight(k, k);
        error += std::norm(centred_[k] - smoothed_[k]) / ((1 - own) * (1 - own));
        own_weights += own;
    }
    if (!(error < least_error)) return;
    least_error = error;
    for (int k = 0; k < carriers; ++k) path.gains[k] = smoothed_[k] * std::conj(ramp_[k]);
    path.echoes = echoes;
    path.own_weight = own_weights / carriers;
}

void TrainedChannel::measure_noise(const cf32* cells, const KnownCells& known, int known_symbols) {
    float left = 0, freedom = known_symbols;
    for (int antenna = 0; antenna < tx_; ++antenna) freedom -= paths_[antenna].own_weight;
    for (int t = 0; t < known_symbols; ++t) {
        std::copy_n(cells + t * carriers, carriers, centred_.begin());
        for (int antenna = 0; antenna < tx_; ++antenna) {
            const cf32 *sent = known.at(antenna, t), *gains = paths_[antenna].gains.data();
            for (int k = 0; k < carriers; ++k) centred_[k] -= gains[k] * sent[k];
        }
        centred_[highest_bin] = 0;
        left += sync::energy(centred_.data(), carriers);
    }
    const float power = sync::energy(cells, known_symbols * carriers) / (known_symbols * carriers);
    noise_ = std::max(left / (freedom * used_carriers), least_noise * power);
    if (!std::isnormal(noise_)) noise_ = 0;
}

/// Fits a line in time through each pilot carrier, and interpolates the slopes over the band.
void TrainedChannel::measure_trends(const cf32* cells, int symbols, const KnownCells& known,
                                    int antenna) {
    Path& path = paths_[antenna];
    const double cutoff = path.echoes.span() / 2 * pilot_spacing / fft_size;
    if (cutoff > 0.5) return;  // The pilots are too far apart for these echoes.
    fill_centring(path.echoes, ramp_);

    cf32 slopes[pilots]{};
    float distances = 0, squares = 0;
    for (int t = 0; t < symbols; t += 2) {
        const float distance = t + 1 - first_data_symbol / 2;
        distances += distance, squares += distance * distance;
        for (int i = 0; i < pilots; ++i) {
            const int k = pilot_carrier(i);
            const cf32 sum = std::conj(known.at(antenna, 0)[k]) * cells[t * carriers + k] +
                             std::conj(known.at(antenna, 1)[k]) * cells[(t + 1) * carriers + k];
            slopes[i] += distance * (sum * (tx_ / 2.f) - path.gains[k]);
        }
    }
    for (int i = 0; i < pilots; ++i) slopes[i] *= ramp_[pilot_carrier(i)] / squares;

    const double gain_error = path.own_weight / first_data_symbol;
    const double from_noise =
        noise_ * tx_ * (0.5 / squares + gain_error * std::pow(distances / squares, 2));
    const double excess = sync::energy(slopes, pilots) / pilots / from_noise;
    if (!(excess > least_trend && std::isfinite(excess))) return;
    const sync::Interpolator& filter = bank_.filter(
        {first_pilot, pilot_spacing, pilots, used_carriers, pilots}, cutoff, 0, excess - 1);
    for (int n = 0; n < used_carriers; ++n) {
        cf32& trend = path.trends[used_carrier(n)];
        for (int i = 0; i < pilots; ++i) trend += filter.weights(n)[i] * slopes[i];
        trend *= std::conj(ramp_[used_carrier(n)]);
    }
}

}  // namespace hqam::waveforms::waveform1
