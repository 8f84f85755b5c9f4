#include "waveforms/lead_reader.h"

#include <numeric>

#include "sync/echoes.h"
#include "sync/loops.h"

namespace hqam::waveforms {
namespace {

// The preamble shows the offset modulo two carriers. This many either way are 12.5 % of the rate.
constexpr int most_shift = 32;
constexpr int spectrum_size = carriers + 2 * most_shift;
// The second antenna's training is the first's, half a symbol later.
constexpr int delays = fft_size / 2;
// Noise gives 1.5, and echoes that fill the longest prefix evenly about 2.5.
constexpr double least_peakedness = 2;
// From a frame's start to its training symbol, after the prefix.
constexpr int training_time = edge_samples + lead_symbol + lead_prefix;

}  // namespace

LeadReader::LeadReader(size_t rx)
    : rx_(rx),
      symbols_(fft_size),
      inverse_(fft_size, sync::Fft::Direction::inverse),
      matched_(training_cells()),
      spectra_(rx * spectrum_size),
      cells_(3 * carriers),
      llrs_(signalling_bits) {
    for (int k = 0; k < carriers; ++k)
        matched_[k] = std::conj(matched_[k]) * sync::hann(k, carriers);
    std::fill_n(inverse_.input(), fft_size, cf32{});
}

std::optional<Lead> LeadReader::behind_preamble(const History& history,
                                                const sync::Repeat& preamble,
                                                const std::optional<Lead>& expected) {
    const int64_t window = preamble.position + lead_symbol;
    if (expected) {
        const Tuning& last = expected->tuning;
        const double offset =
            last.offset + std::remainder(preamble.offset - last.offset, 1.0 / delays);
        if (auto lead = read(history, window, {offset, last.mirrored}, expected)) return lead;
    }
    const auto tuning = search_tuning(history, window, preamble.offset);
    return tuning ? read(history, window, *tuning, expected) : std::nullopt;
}

std::optional<Lead> LeadReader::as_expected(const History& history, const Lead& expected) {
    const int64_t window = std::llround(expected.start) + training_time - lead_prefix / 2;
    return read(history, window, expected.tuning, expected);
}

std::optional<Lead> LeadReader::read(const History& history, int64_t window, const Tuning& tuning,
                                     const std::optional<Lead>& expected) {
    read_training(history, window, tuning);
    if (measure_profile(0) < least_peakedness) return std::nullopt;
    const int64_t middle = std::lround(middle_of_echoes(lead_prefix, std::nullopt));
    const auto announcement = read_signalling(history, window + middle - lead_prefix / 2);
    if (!announcement) return std::nullopt;

    // The last frame's pilots have shown the echoes better than one symbol can.
    std::optional<double> preferred;
    const int64_t origin = window - training_time;
    const int prefix = announcement->format.prefix;
    if (expected && std::abs(expected->start - origin - middle) < prefix) {
        preferred = expected->start - origin;
    }
    return Lead{*announcement, tuning, origin + middle_of_echoes(prefix, preferred)};
}

std::optional<Tuning> LeadReader::search_tuning(const History& history, int64_t window,
                                                double offset) {
    std::optional<Tuning> best;
    double most = least_peakedness;
    for (const bool mirrored : {false, true}) {
        read_training(history, window, {offset, mirrored});
        for (int shift = -most_shift; shift <= most_shift; shift += 2) {
            if (const double peakedness = measure_profile(shift); peakedness > most) {
                most = peakedness;
                best = {offset + (mirrored ? -1.0 : 1.0) * shift / fft_size, mirrored};
            }
        }
    }
    return best;
}

void LeadReader::read_training(const History& history, int64_t window, const Tuning& tuning) {
    symbols_.tune(tuning.offset, tuning.mirrored);
    for (size_t antenna = 0; antenna < rx_; ++antenna) {
        cf32* spectrum = &spectra_[antenna * spectrum_size];
        symbols_.read(history.at(antenna, window), 0, -highest_bin - most_shift,
                      {spectrum, fft_size});
        // An antenna counts the same whatever its gain.
        const float scale = 1 / std::sqrt(sync::energy(spectrum, fft_size) + 1e-36f);
        for (int k = 0; k < fft_size; ++k) spectrum[k] *= scale;
        std::copy_n(spectrum, spectrum_size - fft_size, spectrum + fft_size);
    }
}

double LeadReader::measure_profile(int shift) {
    profile_.assign(delays, 0);
    for (size_t antenna = 0; antenna < rx_; ++antenna) {
        sync::multiply(&spectra_[antenna * spectrum_size + most_shift + shift], matched_.data(), 1,
                       inverse_.input(), carriers);
        const cf32* response = inverse_.run();
        sync::add_powers(response, 1, profile_.data(), delays);
        sync::add_powers(response + delays, 1, profile_.data(), delays);
    }
    const float sum = std::reduce(profile_.begin(), profile_.end());
    const float squares =
        std::transform_reduce(profile_.begin(), profile_.end(), profile_.begin(), 0.f);
    if (!(sum > 0)) return 0;
    // More antennas smooth the noise, and those that hear nothing dilute the rest.
    return 1 + (delays * squares / (sum * sum) - 1) * rx_;
}

double LeadReader::middle_of_echoes(int prefix, std::optional<double> preferred) const {
    return sync::least_spilling_middle(profile_, lead_prefix / 2, prefix, preferred);
}

std::optional<Announcement> LeadReader::read_signalling(const History& history, int64_t window) {
    std::fill(llrs_.begin(), llrs_.end(), 0.f);
    for (size_t antenna = 0; antenna < rx_; ++antenna) {
        for (int t = 0; t < 3; ++t) {
            symbols_.read(history.at(antenna, window + t * lead_symbol), t * lead_symbol,
                          -highest_bin, Span<cf32>(cells_).subspan(t * carriers, carriers));
        }
        const float scale = cells_.size() / (sync::energy(cells_.data(), cells_.size()) + 1e-33f);
        for (int t = 0; t < 2; ++t) {
            for (int n = 0; n < used_carriers; ++n) {
                const cf32* cell = &cells_[t * carriers + used_carrier(n)];
                const cf32 turn = std::conj(cell[0]) * scale * cell[carriers];
                // The limit keeps a jammed carrier from outvoting the others.
                float* pair = &llrs_[2 * (t * used_carriers + n)];
                pair[0] += std::clamp(turn.real(), -2.f, 2.f);
                pair[1] += std::clamp(turn.imag(), -2.f, 2.f);
            }
        }
    }
    return decode_announcement(llrs_, workspace_);
}

}  // namespace hqam::waveforms
