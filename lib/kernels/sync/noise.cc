#include "sync/noise.h"

#include <numeric>

#include "sync/loops.h"

namespace hqam::sync {
namespace {

// Of the received power. Below it, float32 cannot tell noise from rounding.
constexpr float least_noise = 1e-7f;
constexpr float empty_symbol = 1e-6f;
// More than this shows in the nearest pilots too.
constexpr float most_far_factor = 3;

/// The mean of this many samples of noise power is seldom (1e-5) above this times the true power.
float chance_limit(float samples) { return 1 + 4.3f / std::sqrt(samples) + 6 / samples; }

}  // namespace

float NoiseMap::measure(const Fit& fit, size_t antenna, Span<const float> powers) {
    find_jammed_carriers(fit, antenna);
    const float usual = measure_levels(fit, antenna, powers);
    measure_factors(fit, antenna);
    return usual;
}

/// A burst in time and a jammer in frequency both raise a few pilots' noise. Only the jammer does
/// so in both halves of the block, and it must not be blamed on the symbols that those pilots are
/// in.
void NoiseMap::find_jammed_carriers(const Fit& fit, size_t antenna) {
    const Pilots& pilots = fit.pilots();
    const size_t symbols = pilots.symbols(), period = pilots.period(), rows = symbols / period;
    const size_t width = pilots.tx() * pilots.width(), size = period * width;
    means_.assign(2 * size, 0);
    for (size_t t = 0; t < symbols; ++t) {
        const float* samples = fit.noise_samples(t, antenna * pilots.tx());
        float* sums = &means_[(2 * (t / period) >= rows) * size + t % period * width];
        for (size_t m = 0; m < width; ++m) sums[m] += samples[m];
    }
    sorted_.assign(means_.begin(), means_.begin() + size);
    const float usual = quantile(sorted_, 0.5), limit = usual * chance_limit(rows);
    trust_.resize(size);
    for (size_t n = 0; n < size; ++n) {
        const float early = means_[n], late = means_[size + n];
        trust_[n] = std::min(early, late) > limit ? 2 * usual / (early + late) : 1;
    }
}

float NoiseMap::measure_levels(const Fit& fit, size_t antenna, Span<const float> powers) {
    const Pilots& pilots = fit.pilots();
    const size_t symbols = pilots.symbols(), tx = pilots.tx();
    const float samples = 1.f * tx * pilots.comb(0).count / pilots.period();
    const float gain = std::pow(pilots.grid().pilot_amplitude, 2);
    const float strongest = *std::max_element(powers.begin(), powers.end());
    const auto is_live = [&](size_t t) { return powers[t] > empty_symbol * strongest; };
    means_.resize(symbols);
    sorted_.clear();
    for (size_t t = 0; t < symbols; ++t) {
        const float* first = fit.noise_samples(t, antenna * tx);
        const size_t width = tx * pilots.width();
        means_[t] =
            gain *
            std::inner_product(first, first + width, &trust_[t % pilots.period() * width], 0.f) /
            samples;
        if (is_live(t)) sorted_.push_back(means_[t]);
    }
    levels_.assign(symbols, INFINITY);
    if (sorted_.empty()) return INFINITY;

    const float limit = quantile(sorted_, 0.5) * chance_limit(samples);
    const auto end =
        std::partition(sorted_.begin(), sorted_.end(), [&](float x) { return x <= limit; });
    const float usual =
        std::max(std::accumulate(sorted_.begin(), end, 0.f) / (end - sorted_.begin()),
                 least_noise * strongest);
    for (size_t t = 0; t < symbols; ++t) {
        if (!is_live(t)) continue;
        const size_t first = t - std::min<size_t>(t, 2), last = std::min(t + 3, symbols);
        float around = 0;  // One burst must not drag its neighbours down with it.
        for (size_t k = first; k < last; ++k)
            around += std::min(means_[k], 3 * means_[t]) / (last - first);
        levels_[t] = usual;
        if (around > usual * chance_limit(samples * (last - first))) levels_[t] = around;
        if (means_[t] > usual * chance_limit(samples)) levels_[t] = std::max(levels_[t], means_[t]);
    }
    // The gains are extrapolated at both ends. The filters know how much noise that lets in, and
    // only the outermost pilots show how much motion.
    const float middle = gain + fit.symbol_error(symbols / 2);
    for (size_t t = 0; t < symbols; ++t)
        levels_[t] = std::max(levels_[t], usual * (gain + fit.symbol_error(t)) / middle);
    for (const auto& [end, next] : {std::pair<size_t, size_t>(0, 1), {symbols - 1, symbols - 2}}) {
        if (symbols > 2 && is_live(end)) levels_[next] = std::max(levels_[next], levels_[end]);
    }
    return usual;
}

void NoiseMap::measure_factors(const Fit& fit, size_t antenna) {
    const Pilots& pilots = fit.pilots();
    const size_t carriers = pilots.grid().carriers, tx = pilots.tx(), step = pilots.carrier_step();
    const float gain = std::pow(pilots.grid().pilot_amplitude, 2);
    means_.assign(carriers, 0);
    counts_.assign(carriers, 0);
    for (size_t t = 0; t < pilots.symbols(); ++t) {
        const float weight = gain / levels_[t];
        for (size_t path = antenna * tx; path < (antenna + 1) * tx; ++path) {
            const float* sample = fit.noise_samples(t, path);
            for (size_t m = pilots.count(t, path), k = pilots.carrier(t, path); m--; k += step) {
                means_[k] += weight * *sample++;
                counts_[k] += 1;
            }
        }
    }
    factors_.assign(carriers, 1);
    const size_t spacing = (pilots.comb(0).spacing + tx - 1) / tx;
    // Near, for a tone; and far, for a neighbour's skirt. The limit keeps the far mean from
    // spreading a tone's noise over carriers that are clean.
    for (const auto& [reach, limit] :
         {std::pair(spacing - 1 + (tx > 1), INFINITY), {3 * spacing, most_far_factor}}) {
        float sum = 0, count = 0;
        for (size_t k = 0; k < carriers + reach; ++k) {
            if (k < carriers) sum += means_[k], count += counts_[k];
            if (k > 2 * reach)
                sum -= means_[k - 2 * reach - 1], count -= counts_[k - 2 * reach - 1];
            if (k >= reach && count > 0 && sum > count * chance_limit(count)) {
                factors_[k - reach] = std::max(factors_[k - reach], std::min(sum / count, limit));
            }
        }
    }
}

void NoiseMap::add_excess(Span<const float> received, Span<const float> explained) {
    // The symbols that were sent need not have unit energy, so the other carriers set the scale.
    sorted_.clear();
    for (size_t k = 0; k < factors_.size(); k += 4)
        sorted_.push_back(received[k] / (explained[k] + 1));
    const float usual = std::max(quantile(sorted_, 0.5), 1.f);
    const float limit = 1.3f * chance_limit(levels_.size());
    for (size_t k = 0; k < factors_.size(); ++k) {
        const float expected = usual * (explained[k] + factors_[k]);
        if (received[k] > limit * expected) factors_[k] += received[k] - expected;
    }
}

}  // namespace hqam::sync
