#pragma once

#include <string>
#include <vector>

#include "hqam/core/random.h"

namespace hqam {

struct ChannelSettings {
    /// Es/N0 per receive antenna, for unit energy summed over the transmit antennas.
    double snr_db = 20;
    /// Nakagami shape, of each stage if cascaded. 1 is Rayleigh fading.
    double m = 1;
    uint64_t seed = 0;
    int64_t tx = 1;
    int64_t rx = 1;
    /// "none", "nakagami", "rician" or "cascaded".
    std::string fading = "nakagami";
    /// Rician: the power of the direct path, which has phase 0, over that of the scatter.
    double k_factor = 0;
    /// Cascaded: how many Nakagami gains are multiplied.
    int64_t stages = 2;
    /// The symbols for which a gain is held. 0 means `tx`, which keeps an Alamouti pair together;
    /// with several taps and no Doppler it means for ever.
    int64_t block_length = 0;
    /// The largest Doppler shift over the symbol rate. 0 makes the blocks independent.
    double doppler = 0;
    /// The taps of a delay line: each one's delay in samples, and its share of the power.
    std::vector<int64_t> delays = {0};
    std::vector<double> powers = {1};
};

/// Fading and noise: y_k = sum over t of h_kt x_t + n_k, with unit mean power on every path.
/// A path with several taps is a sum of delayed copies that fade independently. Only the first
/// tap of a Rician path has a direct part.
///
/// It has no state. Gains and noise depend only on the seed and on a symbol's position in the
/// stream, and the gains do not depend on the SNR.
class Channel {
public:
    explicit Channel(const ChannelSettings& settings);

    const ChannelSettings& settings() const { return settings_; }
    size_t tx() const { return settings_.tx; }
    size_t rx() const { return settings_.rx; }
    size_t block_length() const { return settings_.block_length; }
    size_t taps() const { return settings_.delays.size(); }

    /// The longest delay.
    size_t memory() const { return settings_.delays.back(); }

    /// Sends `count` symbols that start at `position`. `x` has tx streams and `y` has rx.
    /// h[k tx + t] receives the gain from t to k; `h` may stop short if gains are not wanted.
    /// Each x must be preceded by `memory()` earlier samples. Each h takes `taps()` gains a symbol.
    void run(uint64_t position, size_t count, InputStreams x, OutputStreams y,
             OutputStreams h) const;

private:
    enum class Fading { none, nakagami, rician, cascaded };

    void draw_blocks(size_t path, size_t tap, uint64_t first_block, Span<cf32> gains) const;
    void draw_gains(size_t path, size_t tap, uint64_t position, Span<cf32> gains) const;

    ChannelSettings settings_;
    Fading fading_;
    double noise_variance_;
};

}  // namespace hqam
