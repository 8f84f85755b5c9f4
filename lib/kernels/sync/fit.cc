#include "sync/fit.h"

#include "sync/echoes.h"
#include "sync/loops.h"

namespace hqam::sync {
namespace {

constexpr int time_taps = 12, frequency_taps = 24;
// The share of the channel's power that is allowed to move faster than was measured.
constexpr double doppler_tail = 1e-3;
// The first look at the echoes comes before the SNR is known.
constexpr double assumed_snr = 100;
// Of a block's measure of the clock, for each part of coherence that is missing, as in urban
// fading.
constexpr double slope_variance = 2e-8;
// A carrier's pilots count less from this many times the usual noise on.
constexpr float jammed_noise = 1.5f;
// The smooth part hides some of each phase's error, so steps that overshoot converge sooner.
constexpr int phase_rounds = 3;
constexpr float phase_step = 1.5f;

size_t profile_size(const Grid& grid) {
    size_t size = 16;
    while (2 * size < 3u * grid.combs[0].count) size *= 2;
    return size;
}

}  // namespace

Fit::Fit(const Grid& grid, size_t rx, FilterBank& bank)
    : pilots_(grid, rx),
      bank_(bank),
      transform_(profile_size(grid), Fft::Direction::inverse),
      taper_(grid.combs[0].count) {
    for (size_t i = 0; i < taper_.size(); ++i) taper_[i] = hann(i, taper_.size());
}

bool Fit::run(const Pilots& pilots, const Prior& prior) {
    pilots_ = pilots;
    common_.assign(pilots.symbols(), 1);
    if (!smooth(prior)) return false;
    measure_residuals(0);
    return true;
}

bool Fit::run_with_common(const Pilots& pilots, const Prior& prior, Span<const float> amplitudes) {
    pilots_ = pilots;
    common_.resize(pilots.symbols());
    trust_.assign(pilots.period() * pilots.row_size(), 1);
    measure_common_phases(pilots_, common_);
    for (size_t t = 0; t < common_.size(); ++t) {
        common_[t] *= amplitudes[t];
        pilots_.scale_symbol(t, 1.f / common_[t]);
    }
    if (!smooth({prior.delay, 0, prior.clock, prior.clock_variance})) return false;
    refine_common();
    measure_residuals(common_share());
    return true;
}

bool Fit::improve(const Pilots& pilots, const Prior& prior) {
    measure_trust();
    refine_common();
    // A jammed pilot gives way to what the others make of it.
    const size_t size = pilots_.row_size(), period = pilots_.period();
    for (size_t t = 0; t < common_.size(); ++t) {
        const float* trust = &trust_[t % period * size];
        const cf32* fitted = &fitted_[t * size];
        for (size_t n = 0; n < size; ++n)
            pilots_.at(t)[n] = fitted[n] + trust[n] * (pilots_.at(t)[n] - fitted[n]);
    }
    untwist(pilots_, -twist_);
    if (!smooth({prior.delay, 0, prior.clock, prior.clock_variance})) return false;

    // What the fit leaves is measured on the pilots as they came.
    pilots_ = pilots;
    for (size_t t = 0; t < common_.size(); ++t) pilots_.scale_symbol(t, 1.f / common_[t]);
    untwist(pilots_, twist_);
    refine_common();
    measure_residuals(common_share());
    return true;
}

bool Fit::run_with_phases(const Pilots& pilots, const Prior& prior) {
    // Each symbol has its pilots on other carriers, so its phase can pass for echoes at multiples
    // of the delay that one symbol's pilots resolve. The smooth part must not take those up.
    const double ghost_delay = 1.0 * pilots.grid().fft_size / pilots.carrier_step();
    const Prior narrow{prior.delay, 0, prior.clock, prior.clock_variance, 0.4 * ghost_delay};
    pilots_ = pilots;
    common_.assign(pilots.symbols(), 1);
    if (!smooth(narrow)) return false;
    for (int round = 0; round < phase_rounds; ++round) {
        if (round > 0) apply_filters();
        refine_phases(phase_step);
    }
    untwist(pilots_, -twist_);
    if (!smooth(narrow)) return false;
    refine_phases(1);
    measure_residuals(common_share() / 2);
    return true;
}

/// Noise and fading leave both alike. The logarithm of their ratio then has a standard deviation of
/// 2 / sqrt(symbols).
bool Fit::has_phase_jitter() const {
    const size_t size = pilots_.row_size();
    double in_phase = 0, in_size = 0;
    for (size_t t = 0; t < common_.size(); ++t) {
        const cf32* fitted = &fitted_[t * size];
        const float power = energy(fitted, size);
        const cf64 left = correlate(fitted, pilots_.at(t), size) - power;
        in_phase += left.imag() * left.imag() / (power + 1e-30);
        in_size += left.real() * left.real() / (power + 1e-30);
    }
    return in_phase > in_size * std::exp(7 / std::sqrt(common_.size()));
}

double Fit::common_share() const {
    return 1.0 * pilots_.period() / (pilots_.paths() * pilots_.comb(0).count);
}

void Fit::measure_trust() {
    const size_t size = trust_.size();
    std::vector<float> noise(size), used;
    for (size_t first = 0; first < noise_samples_.size(); first += size) {
        for (size_t n = 0; n < size; ++n) noise[n] += noise_samples_[first + n];
    }
    std::copy_if(noise.begin(), noise.end(), std::back_inserter(used),
                 [](float x) { return x > 0; });
    const float limit = used.empty() ? 0 : jammed_noise * quantile(used, 0.5);
    for (size_t n = 0; n < size; ++n) trust_[n] = noise[n] > limit ? limit / noise[n] : 1;
}

/// Fading turns the pilots too. Taken for drift, that would only widen the Doppler spectrum.
void Fit::choose_twist(const Prior& prior) {
    const Drift drift = measure_drift(pilots_);
    const double variance = slope_variance * (1.0001 - drift.coherence);
    const double change = drift.slope - prior.clock;
    const bool is_another_clock = change * change > 16 * (variance + prior.clock_variance);
    const double share =
        is_another_clock ? 1 : prior.clock_variance / (prior.clock_variance + variance);
    const double clock = prior.clock + share * change;
    clock_variance_ = share * variance;
    const double trust = std::clamp(5 * (drift.coherence - 0.55), 0.0, 1.0);
    twist_ = {trust * (drift.turns - clock * drift.bin), 0, clock};
}

bool Fit::smooth(const Prior& prior) {
    choose_twist(prior);
    untwist(pilots_, twist_);
    doppler_squared_ = measure_doppler_squared(pilots_);
    // One block shows the Doppler only roughly, and a filter that is too wide costs little.
    const double doppler = std::sqrt(std::max({doppler_squared_, prior.doppler_squared, 0.0}));
    const double time_cutoff = (1.1 * doppler + 0.2 * std::min(doppler, 1.0) + 0.1) / two_pi;
    choose_time_filters(time_cutoff, assumed_snr);
    const double snr = measure_echoes(prior);
    if (snr == 0) return false;

    // Each filter is designed for the noise that the other one leaves.
    const Grid& grid = pilots_.grid();
    const double frequency_cutoff = delay_span_ / 2 * grid.combs[0].spacing / grid.fft_size;
    choose_time_filters(time_cutoff, snr / std::min(2 * frequency_cutoff + 0.04, 1.0));
    frequency_filters_.clear();
    for (const PilotComb& comb : grid.combs) {
        frequency_filters_.push_back(
            &bank_.filter({comb.first, comb.spacing, comb.count, grid.carriers, frequency_taps},
                          frequency_cutoff, 0, snr / time_filters_[0]->noise_gain()));
    }
    apply_filters();
    return true;
}

void Fit::apply_filters() {
    const size_t symbols = pilots_.symbols(), count = taper_.size(), period = pilots_.period();
    combs_.resize(pilots_.paths() * count * symbols);
    for (size_t t = 0; t < symbols; ++t) interpolate_symbol(t, &combs_[t], symbols);

    fitted_.assign(symbols * pilots_.row_size(), 0);
    own_weights_.assign(fitted_.size(), 0);
    row_.resize(symbols);
    for (size_t path = 0; path < pilots_.paths(); ++path) {
        const PilotComb& comb = pilots_.comb(path);
        for (size_t i = 0; i < count; ++i) {
            const size_t carrier = comb.first + i * comb.spacing;
            const size_t phase = (comb.phase + i * comb.advance) % period;
            const float own = frequency_filters_[path % pilots_.tx()]->weight(carrier, i);
            carrier_gains(path, carrier, row_.data());
            size_t place = pilots_.at(phase, path) - pilots_.at(0) + i / period;
            for (size_t t = phase, input = 0; t < symbols; t += period, ++input) {
                fitted_[place] = row_[t];
                own_weights_[place] = own * time_filters_[phase]->weight(t, input);
                place += period * pilots_.row_size();
            }
        }
    }
}

void Fit::choose_time_filters(double cutoff, double snr) {
    const int period = pilots_.period(), symbols = pilots_.symbols();
    time_filters_.clear();
    for (int phase = 0; phase < period; ++phase) {
        time_filters_.push_back(&bank_.filter({phase, period, symbols / period, symbols, time_taps},
                                              cutoff, doppler_tail, snr));
    }
}

/// Writes symbol t's gain on carrier i of each path's comb to combs[(path x count + i) x stride].
void Fit::interpolate_symbol(size_t t, cf32* combs, size_t stride) {
    const size_t period = pilots_.period(), count = taper_.size(), size = pilots_.row_size();
    row_.resize(size);
    for (size_t phase = 0; phase < period; ++phase) {
        const Interpolator& filter = *time_filters_[phase];
        mix_rows(pilots_.at(phase + filter.start(t) * period), period * size, filter.weights(t),
                 row_.data(), size);
        for (size_t path = 0; path < pilots_.paths(); ++path) {
            const cf32* value = &row_[path * pilots_.width()];
            for (size_t i = pilots_.first(phase, path); i < count; i += period) {
                combs[(path * count + i) * stride] = *value++;
            }
        }
    }
}

double Fit::measure_echoes(const Prior& prior) {
    const size_t period = pilots_.period(), symbols = pilots_.symbols(), count = taper_.size();
    const int64_t size = transform_.size();
    profile_.assign(size, 0);
    combs_.resize(pilots_.paths() * count);
    // The first and last symbols are extrapolated, and their errors would look like echoes.
    const size_t margin = symbols > 3 * period ? period : (symbols - 1) / 2;
    size_t looks = 0;
    for (size_t t = margin; t + margin < symbols; t += period, ++looks) {
        interpolate_symbol(t, combs_.data(), 1);
        for (size_t path = 0; path < pilots_.paths(); ++path) {
            multiply(&combs_[path * count], taper_.data(), 1, transform_.input(), count);
            add_powers(transform_.run(), 1, profile_.data(), size);
        }
    }

    const Grid& grid = pilots_.grid();
    const double samples_per_bin = 1.0 * grid.fft_size / grid.combs[0].spacing / size;
    // The looks share their noise where the filter in time is narrow.
    const double gain = time_filters_[0]->noise_gain();
    const double independent = pilots_.paths() * (1 + (looks - 1) * std::min(gain, 1.0));
    if (prior.echo_reach > 0) keep_near_strongest(profile_, prior.echo_reach / samples_per_bin);
    const auto echoes =
        find_echoes(profile_, independent, std::lround(prior.delay / samples_per_bin));
    if (!echoes) return 0;
    delay_span_ = echoes->span() * samples_per_bin;
    // With the echoes centred on delay 0, the filters' weights are real.
    const Twist centring{0, -echoes->middle() * samples_per_bin / grid.fft_size, 0};
    untwist(pilots_, centring);
    twist_ += centring;
    return echoes->snr * gain;
}

void Fit::refine_common() {
    const size_t size = pilots_.row_size();
    row_.resize(size);
    const float least = 1e-3f * energy(fitted_.data(), fitted_.size()) / common_.size() + 1e-30f;
    for (size_t t = 0; t < common_.size(); ++t) {
        const cf32* fitted = &fitted_[t * size];
        const float* trust = &trust_[t % pilots_.period() * size];
        for (size_t n = 0; n < size; ++n) row_[n] = trust[n] * fitted[n];
        const cf32 factor = (correlate(row_.data(), pilots_.at(t), size) + least) /
                            (correlate(row_.data(), fitted, size).real() + least);
        if (std::norm(factor) < 1e-8f) continue;
        common_[t] *= factor;
        pilots_.scale_symbol(t, 1.f / factor);
    }
}

void Fit::refine_phases(float step) {
    const size_t size = pilots_.row_size();
    for (size_t t = 0; t < common_.size(); ++t) {
        const float left = std::arg(correlate(&fitted_[t * size], pilots_.at(t), size));
        const cf32 turn = std::polar(1.f, step * left);
        common_[t] *= turn;
        pilots_.scale_symbol(t, std::conj(turn));
    }
}

/// A pilot pulls the fit towards itself, by its own weight and by `fitted_share`.
void Fit::measure_residuals(double fitted_share) {
    const size_t size = pilots_.row_size();
    noise_samples_.resize(fitted_.size());
    score_ = noise_ = 0;
    for (size_t t = 0; t < common_.size(); ++t) {
        const float scale = std::norm(common_[t]), rest = 1 - fitted_share;
        float sum = 0, noise = 0;
        for (size_t n = t * size; n < (t + 1) * size; ++n) {
            const float stretching = 1 / std::max((1 - own_weights_[n]) * rest, 0.05f);
            noise_samples_[n] = scale * std::norm(pilots_.at(0)[n] - fitted_[n]) * stretching;
            sum += noise_samples_[n] * stretching;
            noise += noise_samples_[n];
        }
        score_ += sum / fitted_.size();
        noise_ += noise / fitted_.size();
    }
}

void Fit::carrier_gains(size_t path, size_t carrier, cf32* gains) const {
    const Interpolator& filter = *frequency_filters_[path % pilots_.tx()];
    const size_t symbols = pilots_.symbols();
    mix_rows(&combs_[(path * taper_.size() + filter.start(carrier)) * symbols], symbols,
             filter.weights(carrier), gains, symbols);
}

float Fit::carrier_error(size_t path, size_t carrier) const {
    return frequency_filters_[path % pilots_.tx()]->error(carrier) * time_filters_[0]->noise_gain();
}

float Fit::symbol_error(size_t t) const {
    float error = 0;
    for (const Interpolator* filter : time_filters_) error += filter->error(t);
    return error / time_filters_.size() * frequency_filters_[0]->noise_gain();
}

}  // namespace hqam::sync
