#include "hqam/sync/estimator.h"

#include <numeric>
#include <utility>

#include "hqam/core/checks.h"
#include "sync/loops.h"
#include "sync/noise.h"

namespace hqam::sync {
namespace {

// A fit that leaves more than this times the known noise is tried again with a common factor.
constexpr double poor_fit = 1.7;
constexpr int improving_rounds = 2;
constexpr double blocks_remembered = 8;
// One fit is clearly better than another at this share of its score.
constexpr double clear_gain = 0.8;
// A fit with this many times the best score is not worth improving.
constexpr double hopeless_score = 1.5;
// In fast fading few blocks show phase noise plainly, so it is looked for in this many after the
// last in which that clearly paid.
constexpr int phase_noise_blocks = 16;
// A clock is about 70 parts per million off, and that changes by one from block to block.
constexpr double first_clock_variance = 5e-9, clock_wander = 1e-12;

const Grid& checked(const Grid& grid) {
    grid.check();
    return grid;
}

// So many carriers' gains stay in the cache while they are weighed.
constexpr size_t tile = 64;

}  // namespace

struct ChannelEstimator::State {
    State(const Grid& given, size_t rx)
        : grid(checked(given)),
          carriers(grid.carriers),
          pilots(grid, rx),
          plain(grid, rx, bank),
          with_common(grid, rx, bank),
          with_phases(grid, rx, bank),
          scales(rx),
          weights(rx * carriers) {}

    /// Scales the antennas to about equal noise, so that sums over them weigh each as it deserves.
    void gather(Span<const cf32> cells);
    const Fit* best_fit(const Hints& hints);
    bool is_poor(const Fit& fit, const Hints& hints) const;
    bool fit_with_common(const Fit::Prior& prior, double score_to_beat);
    bool is_common_better() const {
        return with_common.score() < plain.score() && with_common.noise() < plain.noise();
    }
    /// Makes one antenna's y and h, and returns its SNR.
    double weigh(const Fit& fit, size_t antenna, const Hints& hints, cf32* cells, cf32* gains);
    void weigh_cells(const Twist& twist, size_t antenna, cf32* cells);

    const Grid grid;
    const size_t carriers;
    FilterBank bank;
    Pilots pilots;
    Fit plain, with_common, with_phases;
    NoiseMap noise;
    double doppler_squared = 0, blocks = 0;
    int phase_noise_left = 0;
    double clock = 0, clock_variance = first_clock_variance;

    std::vector<float> scales, weights;
    /// Of a cell: (rx, symbols), after scaling.
    std::vector<float> powers;
    std::vector<float> amplitudes, received, explained, earlier_factors;
    /// Some of one antenna's gains: (tx, tile, symbols).
    std::vector<cf32> by_carrier;
    std::vector<cf32> factors, ramp, ramp_step;
};

void ChannelEstimator::State::gather(Span<const cf32> cells) {
    pilots.gather(cells);
    const size_t symbols = pilots.symbols();
    powers.resize(pilots.rx() * symbols);
    for (size_t antenna = 0; antenna < pilots.rx(); ++antenna) {
        pilots.fill_gaps(antenna);
        const double rough = roughness(pilots, antenna);
        const float scale = scales[antenna] = rough > 1e-36 ? 1 / std::sqrt(rough) : 0;
        pilots.scale_antenna(antenna, scale);
        for (size_t row = antenna * symbols; row < (antenna + 1) * symbols; ++row) {
            powers[row] = energy(&cells[row * carriers], carriers) / carriers * scale * scale;
        }
    }
}

const Fit* ChannelEstimator::State::best_fit(const Hints& hints) {
    const Fit::Prior prior{hints.delay, doppler_squared, clock, clock_variance + clock_wander};
    if (!plain.run(pilots, prior)) return nullptr;
    const Fit* best = &plain;
    const bool jitters = plain.has_phase_jitter();
    if (jitters || phase_noise_left > 0) {
        if (with_phases.run_with_phases(pilots, prior) && with_phases.score() < plain.score())
            best = &with_phases;
        const bool has_gained = best->score() < clear_gain * plain.score();
        phase_noise_left = has_gained ? phase_noise_blocks : std::max(phase_noise_left - 1, 0);
    }
    // Only the fit with a common factor sets jammed pilots aside, so it wins a close call.
    if ((is_poor(*best, hints) || (jitters && best == &plain)) &&
        fit_with_common(prior, best->score()) &&
        (best == &plain || best->score() > clear_gain * with_common.score())) {
        best = &with_common;
    }
    clock = plain.twist().per_both, clock_variance = plain.clock_variance();
    blocks = std::min(blocks + 1, blocks_remembered);
    doppler_squared += (plain.doppler_squared() - doppler_squared) / blocks;
    return best;
}

bool ChannelEstimator::State::is_poor(const Fit& fit, const Hints& hints) const {
    double known_noise = 0;
    for (size_t antenna = 0; antenna < hints.noise.size(); ++antenna) {
        known_noise += hints.noise[antenna] * std::pow(scales[antenna] / grid.pilot_amplitude, 2);
    }
    return fit.noise() > poor_fit * known_noise / pilots.rx();
}

/// Returns whether that fit is better than the plain one.
bool ChannelEstimator::State::fit_with_common(const Fit::Prior& prior, double score_to_beat) {
    const size_t symbols = pilots.symbols();
    const float mean = std::accumulate(powers.begin(), powers.end(), 0.f) / symbols;
    amplitudes.assign(symbols, 1e-3f);
    for (size_t row = 0; row < powers.size(); ++row)
        amplitudes[row % symbols] += powers[row] / mean;
    for (float& amplitude : amplitudes) amplitude = std::sqrt(amplitude);
    if (!with_common.run_with_common(pilots, prior, amplitudes) || !is_common_better())
        return false;
    if (with_common.score() > hopeless_score * score_to_beat) return false;
    for (int round = 0; round < improving_rounds; ++round) {
        if (!with_common.improve(pilots, prior)) return false;
    }
    return is_common_better();
}

double ChannelEstimator::State::weigh(const Fit& fit, size_t antenna, const Hints& hints,
                                      cf32* cells, cf32* gains) {
    const size_t symbols = pilots.symbols(), tx = pilots.tx();
    const float usual = noise.measure(fit, antenna, {&powers[antenna * symbols], symbols});
    const float scale = scales[antenna];
    factors.resize(symbols);
    received.assign(carriers, 0);
    for (size_t t = 0; t < symbols; ++t) {
        factors[t] = fit.common()[t] / std::sqrt(noise.levels()[t]);
        add_powers(cells + t * carriers, scale / noise.levels()[t] / symbols * scale,
                   received.data(), carriers);
    }

    float* weight = &weights[antenna * carriers];
    const float error_share = 1 / (tx * std::pow(grid.pilot_amplitude, 2));
    const auto weight_of = [&](size_t k) {
        float error = 0;
        for (size_t t = 0; t < tx; ++t) error += error_share * fit.carrier_error(t, k);
        const float damage = hints.damage.empty() ? 0 : hints.damage[antenna * carriers + k];
        // What a notch took may be missing from the gain too, so the mean power stands in for it.
        const float lost =
            damage * std::max(explained[k], damage * powers[antenna * symbols] / usual);
        return 1 / std::sqrt(std::max(noise.factors()[k], 1 + lost) * (1 + error));
    };

    by_carrier.resize(tx * tile * symbols);
    explained.assign(carriers, 0);
    for (size_t first = 0; first < carriers; first += tile) {
        const size_t count = std::min(tile, carriers - first);
        for (size_t k = first; k < first + count; ++k) {
            for (size_t path = 0; path < tx; ++path) {
                cf32* values = &by_carrier[(path * tile + k - first) * symbols];
                fit.carrier_gains(antenna * tx + path, k, values);
                multiply(values, factors.data(), 1, values, symbols);
                explained[k] += energy(values, symbols) / (tx * symbols);
            }
            weight[k] = weight_of(k);
        }
        for (size_t path = 0; path < tx; ++path) {
            transpose_weighted(&by_carrier[path * tile * symbols], weight + first, count, symbols,
                               gains + path * symbols * carriers + first, carriers);
        }
    }

    // Only now can the few carriers be told whose data cells are jammed.
    earlier_factors.assign(noise.factors().begin(), noise.factors().end());
    noise.add_excess(received, explained);
    for (size_t k = 0; k < carriers; ++k) {
        if (noise.factors()[k] == earlier_factors[k] || !(weight[k] > 0)) continue;
        const float before = std::exchange(weight[k], weight_of(k));
        for (size_t row = 0; row < tx * symbols; ++row)
            gains[row * carriers + k] *= weight[k] / before;
    }
    weigh_cells(fit.twist(), antenna, cells);
    return std::accumulate(explained.begin(), explained.end(), 0.0) / carriers;
}

void ChannelEstimator::State::weigh_cells(const Twist& twist, size_t antenna, cf32* cells) {
    const double first_time = -(pilots.symbols() - 1.0) / 2;
    const double first_slope = twist.per_bin + first_time * twist.per_both;
    ramp.resize(carriers);
    ramp_step.resize(carriers);
    fill_ramp(-first_time * twist.per_symbol - grid.lowest_bin * first_slope, -first_slope, ramp);
    fill_ramp(-twist.per_symbol - grid.lowest_bin * twist.per_both, -twist.per_both, ramp_step);
    for (size_t k = 0; k < carriers; ++k) ramp[k] *= weights[antenna * carriers + k];
    for (const float level : noise.levels()) {
        multiply(cells, ramp.data(), scales[antenna] / std::sqrt(level), cells, carriers);
        multiply(ramp.data(), ramp_step.data(), 1, ramp.data(), carriers);
        cells += carriers;
    }
}

ChannelEstimator::ChannelEstimator(const Grid& grid, int64_t rx)
    : state_(std::make_unique<State>(grid, checked_rx(rx))) {}

ChannelEstimator::~ChannelEstimator() = default;

Measurement ChannelEstimator::estimate(Span<cf32> cells, const Hints& hints, Span<cf32> gains) {
    State& state = *state_;
    const Grid& grid = state.grid;
    const size_t rx = state.pilots.rx(), tx = state.pilots.tx(), period = state.pilots.period();
    require(!cells.empty() && cells.size() % (rx * period * state.carriers) == 0,
            "cells must hold a multiple of ", period, " symbols, which is the pilots' period");
    require_size("gains", gains.size(), tx * cells.size());
    require(std::abs(hints.delay) <= grid.fft_size, "delay must be within fft_size of 0");
    if (!hints.noise.empty()) require_size("noise", hints.noise.size(), rx);
    if (!hints.damage.empty()) require_size("damage", hints.damage.size(), rx * state.carriers);

    state.bank.trim();
    state.gather(cells);
    const Fit* fit = state.best_fit(hints);
    if (!fit) {
        std::fill(cells.begin(), cells.end(), cf32{});
        std::fill(gains.begin(), gains.end(), cf32{});
        std::fill(state.weights.begin(), state.weights.end(), 1.f);
        return {};
    }
    Measurement found;
    found.heard = true;
    const size_t size = cells.size() / rx;
    for (size_t antenna = 0; antenna < rx; ++antenna) {
        found.snr +=
            state.weigh(*fit, antenna, hints, &cells[antenna * size], &gains[antenna * tx * size]) /
            rx;
    }
    const double symbol = grid.symbol_samples();
    found.offset = state.plain.twist().per_symbol / symbol;
    found.clock_error = state.plain.twist().per_both * grid.fft_size / symbol;
    found.doppler_squared = state.plain.doppler_squared() / std::pow(two_pi * period * symbol, 2);
    found.delay = -fit->twist().per_bin * grid.fft_size;
    found.delay_span = fit->delay_span();
    return found;
}

Span<const float> ChannelEstimator::carrier_weights(size_t antenna) const {
    return {&state_->weights[antenna * state_->carriers], state_->carriers};
}

}  // namespace hqam::sync
