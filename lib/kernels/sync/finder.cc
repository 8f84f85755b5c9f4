#include "hqam/sync/finder.h"

#include "hqam/core/checks.h"
#include "sync/loops.h"

namespace hqam::sync {
namespace {

/// Takes one antenna's correlations into the best score, and into the sum that gives their phase.
/// The compiler vectorises pairs of floats, but not complex numbers.
void add_scores(const float* __restrict products, const float* __restrict energies, size_t count,
                float* __restrict scores, float* __restrict sums) {
    for (size_t k = 0; k < count; ++k) {
        const float scale = 2 / (energies[k] + 1e-36f);
        const float re = products[2 * k] * scale, im = products[2 * k + 1] * scale;
        const float square = re * re + im * im;
        scores[k] = scores[k] < square ? square : scores[k];
        sums[2 * k] += square * re, sums[2 * k + 1] += square * im;
    }
}

}  // namespace

static_assert(RepeatFinder::step == stretch);

RepeatFinder::RepeatFinder(int64_t lag, int64_t distance, double threshold)
    : lag_(lag), distance_(distance), threshold_(threshold) {
    require(lag >= step && lag <= 1 << 16 && lag % step == 0,
            "lag must be a multiple of 16, up to 65536 (got ", lag, ")");
    require(distance >= 0, "distance must not be negative (got ", distance, ")");
    require(threshold > 0 && threshold < 1, "threshold must be between 0 and 1 (got ", threshold,
            ")");
}

void RepeatFinder::scan(InputStreams samples, size_t count, std::vector<Repeat>& found) {
    const size_t half = lag_ / step, stretches = count / step;
    if (stretches < 2 * half) return;
    const size_t places = stretches - 2 * half + 1;
    products_.resize(stretches - half);
    energies_.resize(stretches);
    ones_.resize(half, 1);
    product_sums_.resize(places);
    energy_sums_.resize(places);
    scores_.assign(places, 0);
    sums_.assign(places, 0);
    for (const cf32* antenna : samples) {
        stretch_products(antenna, antenna + lag_, products_.data(), products_.size());
        stretch_energies(antenna, energies_.data(), stretches);
        for (size_t k = 0; k + half < stretches; ++k) energies_[k] += energies_[k + half];
        mix_rows(products_.data(), 1, ones_, product_sums_.data(), places);
        mix_rows(energies_.data(), 1, ones_, energy_sums_.data(), places);
        add_scores(reinterpret_cast<const float*>(product_sums_.data()), energy_sums_.data(),
                   places, scores_.data(), reinterpret_cast<float*>(sums_.data()));
    }
    for (size_t place = 0; place < places; ++place, position_ += step) {
        if (best_ && position_ > best_->position + distance_) {
            found.push_back(*std::exchange(best_, std::nullopt));
        }
        const double least = best_ ? best_->correlation : threshold_;
        if (scores_[place] > least * least) {
            best_ = {position_, std::arg(sums_[place]) / two_pi / lag_, std::sqrt(scores_[place])};
        }
    }
}

double prefix_offset(InputStreams samples, int fft_size, int prefix, size_t symbols, double guess) {
    cf64 sum = 0;
    for (const cf32* antenna : samples) {
        cf64 product = 0;
        double power = 1e-300;
        for (size_t t = 0; t < symbols; ++t, antenna += fft_size + prefix) {
            product += correlate(antenna, antenna + fft_size, prefix);
            power += energy(antenna, prefix) + energy(antenna + fft_size, prefix);
        }
        sum += product / power * std::norm(product / power);
    }
    return guess + std::arg(sum * phasor(-guess * fft_size)) / two_pi / fft_size;
}

}  // namespace hqam::sync
