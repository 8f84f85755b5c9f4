// A smooth channel through a block's pilots, and what it leaves of them.
#pragma once

#include "hqam/sync/fft.h"
#include "sync/pilots.h"
#include "sync/wiener.h"

namespace hqam::sync {

/// The channel is common(t) x smooth(t, carrier), once the twist has been taken out of the cells.
class Fit {
public:
    Fit(const Grid& grid, size_t rx, FilterBank& bank);

    struct Prior {
        /// As in Hints.
        double delay;
        /// The filters allow for at least this, in the unit of `measure_doppler_squared`.
        double doppler_squared;
        /// The clock's error as a Twist's `per_both`, and the variance of that.
        double clock = 0, clock_variance = 0;
        /// Echoes are taken to lie within this many samples of the strongest, unless it is 0.
        double echo_reach = 0;
    };

    /// The common factor is 1. Returns false if no pilot stands out from the noise.
    bool run(const Pilots& pilots, const Prior& prior);

    /// The common factor follows each symbol's phase, and these amplitudes.
    bool run_with_common(const Pilots& pilots, const Prior& prior, Span<const float> amplitudes);

    /// After `run_with_common`, fits again with the common factor that it found, and with less
    /// weight on the pilots of jammed carriers.
    bool improve(const Pilots& pilots, const Prior& prior);

    /// The common factor is a phase, which is whatever a smooth channel leaves of each symbol's.
    /// This keeps phase noise apart from fast fading, but only where the echoes are short.
    bool run_with_phases(const Pilots& pilots, const Prior& prior);

    /// After `run`, whether the symbols stray from the fit in phase far more than in size.
    bool has_phase_jitter() const;

    /// The mean square error with which the other pilots predict a pilot. Lower is better.
    double score() const { return score_; }
    /// The mean of the noise samples.
    double noise() const { return noise_; }

    const Pilots& pilots() const { return pilots_; }
    const Twist& twist() const { return twist_; }
    double doppler_squared() const { return doppler_squared_; }
    double delay_span() const { return delay_span_; }
    Span<const cf32> common() const { return common_; }

    /// One sample of the noise's power for each pilot, laid out like the pilots.
    const float* noise_samples(size_t t, size_t path) const {
        return &noise_samples_[t * pilots_.row_size() + path * pilots_.width()];
    }

    /// The smooth part on one carrier, for every symbol.
    void carrier_gains(size_t path, size_t carrier, cf32* gains) const;

    /// The error of those gains, over the noise of a pilot.
    float carrier_error(size_t path, size_t carrier) const;

    /// The same for one symbol, in the middle of the band. It rises at the ends of the block.
    float symbol_error(size_t t) const;

    /// What is known of the clock after this block.
    double clock_variance() const { return clock_variance_; }

private:
    void choose_twist(const Prior& prior);
    bool smooth(const Prior& prior);
    void apply_filters();
    void choose_time_filters(double cutoff, double snr);
    void interpolate_symbol(size_t t, cf32* combs, size_t stride);
    /// Returns the SNR of a pilot, or 0 if there is no echo.
    double measure_echoes(const Prior& prior);
    void refine_common();
    /// Moves each symbol's common phase by `step` times what the smooth part leaves of it.
    void refine_phases(float step);
    /// The weight of a pilot in its symbol's common factor.
    double common_share() const;
    void measure_trust();
    void measure_residuals(double fitted_share);

    Pilots pilots_;
    FilterBank& bank_;
    Fft transform_;
    std::vector<cf32> taper_;

    Twist twist_;
    double doppler_squared_ = 0, delay_span_ = 0, score_ = 0;
    /// One for each symbol of the period, and one for each transmit antenna.
    std::vector<const Interpolator*> time_filters_, frequency_filters_;
    std::vector<cf32> common_;
    /// Interpolated in time: (paths, the comb's carriers, symbols).
    std::vector<cf32> combs_;
    /// Laid out like the pilots: the smooth part there, and each pilot's own weight in that.
    std::vector<cf32> fitted_;
    std::vector<float> own_weights_, noise_samples_;
    /// For each pilot of a period, 1 or less if its carrier is jammed.
    std::vector<float> trust_;
    std::vector<cf32> row_;
    std::vector<float> profile_;
    double noise_ = 0, clock_variance_ = 0;
};

}  // namespace hqam::sync
