#include "waveforms/waveform1/acquirer.h"

#include <numeric>

#include "sync/echoes.h"
#include "sync/loops.h"

namespace hqam::waveforms::waveform1 {
namespace {

// The preamble shows the offset modulo two carriers. This many either way are 6.6 % of the rate.
constexpr int most_carriers = 16;
constexpr int spectrum_size = carriers + 2 * most_carriers;
constexpr int cluster = prefix + 8;
// Noise, and so a wrong offset, puts 0.2 of its power in its strongest cluster.
constexpr float least_cluster_share = 0.33f, sure_cluster_share = 0.6f;

}  // namespace

Acquirer::Acquirer(size_t rx)
    : rx_(rx),
      symbols_(fft_size),
      inverse_(fft_size, sync::Fft::Direction::inverse),
      spectra_(rx * training_symbols * spectrum_size),
      second_(carriers) {
    const KnownCells known(2);
    for (int row = 0; row < 2 * training_symbols; ++row) {
        for (int k = 0; k < carriers; ++k) {
            const float taper = std::sqrt(std::cos(M_PI * (k - highest_bin) / fft_size));
            matched_.push_back(std::conj(known.at(row / 2, row % 2)[k]) * taper);
        }
    }
    std::fill_n(inverse_.input(), fft_size, cf32{});
}

std::optional<Timing> Acquirer::acquire(InputStreams samples, const Timing& candidate) {
    read_training(samples, candidate);
    std::optional<int> best;
    float most = least_cluster_share;
    const auto try_shift = [&](int shift) {
        measure_profile(shift);
        if (const float share = strongest_cluster_share(); share > most) {
            most = share, best = shift;
            best_profile_.swap(profile_);
        }
    };
    try_shift(last_shift_);
    for (int shift = -most_carriers; shift <= most_carriers && most < sure_cluster_share;
         shift += 2)
        try_shift(shift);
    if (!best) return std::nullopt;
    last_shift_ = *best;
    const double middle = sync::least_spilling_middle(best_profile_, prefix / 2, prefix);
    return Timing{candidate.window + std::lround(middle) - prefix / 2,
                  candidate.offset + 1.0 * *best / fft_size};
}

void Acquirer::read_training(InputStreams samples, const Timing& candidate) {
    symbols_.tune(candidate.offset, false);
    for (size_t antenna = 0; antenna < rx_; ++antenna) {
        cf32* spectra = &spectra_[antenna * training_symbols * spectrum_size];
        for (int t = 0; t < training_symbols; ++t) {
            symbols_.read(samples[antenna] + candidate.window + t * symbol_samples,
                          t * symbol_samples, -highest_bin - most_carriers,
                          {spectra + t * spectrum_size, spectrum_size});
        }
        // An antenna counts the same whatever its gain.
        const Span<cf32> both(spectra, training_symbols * spectrum_size);
        const float scale = 1 / std::sqrt(sync::energy(both.data(), both.size()) + 1e-36f);
        for (cf32& cell : both) cell *= scale;
    }
}

void Acquirer::measure_profile(int shift) {
    profile_.assign(fft_size, 0);
    const cf32 turn(sync::phasor(-1.0 * shift * symbol_samples / fft_size));
    cf32* response = inverse_.input();
    for (size_t path = 0; path < 2 * rx_; ++path) {
        const cf32* cells =
            &spectra_[path / 2 * training_symbols * spectrum_size + most_carriers + shift];
        const cf32* matched = &matched_[path % 2 * training_symbols * carriers];
        sync::multiply(cells, matched, 1, response, carriers);
        sync::multiply(cells + spectrum_size, matched + carriers, turn, second_.data(), carriers);
        for (int k = 0; k < carriers; ++k) response[k] += second_[k];
        sync::add_powers(inverse_.run(), 1, profile_.data(), fft_size);
    }
}

float Acquirer::strongest_cluster_share() const {
    float sum = std::reduce(profile_.begin(), profile_.begin() + cluster), most = 0;
    for (int first = 0; first < fft_size; ++first) {
        most = std::max(most, sum);
        sum += profile_[(first + cluster) % fft_size] - profile_[first];
    }
    return most / (std::reduce(profile_.begin(), profile_.end()) + 1e-37f);
}

}  // namespace hqam::waveforms::waveform1
