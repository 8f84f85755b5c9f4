#include "hqam/channel/fading.h"

#include <algorithm>

#include "channel/keys.h"
#include "core/limits.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "channel/fading.cc"
#include <hwy/foreach_target.h>

#include "core/shuffled-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hqam::HWY_NAMESPACE {

/// y += h x
void add_path(const cf32* h, const cf32* x, Span<cf32> y) {
    for_each_vector_then_rest(y.size(), [=](size_t first, size_t count) HQAM_INLINE_BODY {
        const Complex sum =
            add_product(shuffled::load(&y[first], count), shuffled::load(h + first, count),
                        shuffled::load(x + first, count));
        shuffled::store(sum, &y[first], count);
    });
}

/// Repeats each block's gain `length` times, of which the first has `elapsed` behind it.
void hold(const cf32* blocks, size_t length, size_t elapsed, Span<cf32> gains) {
    size_t done = std::min(length - elapsed, gains.size());
    std::fill_n(gains.data(), done, *blocks++);
    const auto repeat = [&](size_t times) HQAM_INLINE_BODY {
        // The compiler vectorises copies of words, but not of complex numbers.
        const size_t whole = (gains.size() - done) / times;
        const cf32* from = blocks;
        cf32* to = gains.data() + done;
        for (size_t block = 0; block < whole; ++block) {
            uint64_t gain;
            hwy::CopyBytes<8>(from + block, &gain);
            for (size_t k = 0; k < times; ++k)
                hwy::CopyBytes<8>(&gain, as_floats(to + block * times + k));
        }
        blocks += whole, done += whole * times;
    };
    length == 2 ? repeat(2) : length == 4 ? repeat(4) : repeat(length);
    if (done < gains.size()) std::fill(gains.begin() + done, gains.end(), *blocks);
}

/// gains *= factors
void multiply(const cf32* factors, Span<cf32> gains) {
    for_each_vector(gains.size(), [&](size_t first, size_t count) HWY_ATTR {
        const Complex gain = load(&gains[first], count);
        store(add_product(complex_zeros(), gain, load(factors + first, count)), &gains[first],
              count);
    });
}

}  // namespace hqam::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hqam {
namespace {

HWY_EXPORT(add_path);
HWY_EXPORT(multiply);
HWY_EXPORT(hold);

constexpr size_t tile_size = 1024;
constexpr int max_stages = 8;
constexpr size_t max_taps = 256;
constexpr int64_t max_delay = 1 << 16;
constexpr int64_t max_block_length = int64_t{1} << 40;

/// Stack space for a tile. An array of cf32 would be zeroed on every call.
struct Tile {
    alignas(64) float storage[2 * tile_size];
    Span<cf32> first(size_t count) { return {reinterpret_cast<cf32*>(storage), count}; }
};

void normalise_taps(const std::vector<int64_t>& delays, std::vector<double>& powers) {
    require(!delays.empty() && delays.size() <= max_taps, "delays must list 1 to ", max_taps,
            " taps (got ", delays.size(), ")");
    require_size("powers", powers.size(), delays.size());
    double total = 0;
    for (size_t tap = 0; tap < delays.size(); ++tap) {
        require(delays[tap] > (tap ? delays[tap - 1] : -1) && delays[tap] <= max_delay,
                "delays must rise, from 0 to ", max_delay, " samples (got ", delays[tap], ")");
        require(powers[tap] > 0 && powers[tap] < 1e100, "powers must be positive and finite (got ",
                powers[tap], ")");
        total += powers[tap];
    }
    for (double& power : powers) power /= total;
}

}  // namespace

Channel::Channel(const ChannelSettings& settings)
    : settings_(settings),
      fading_(choose<Fading>("fading", settings.fading,
                             {{"none", Fading::none},
                              {"nakagami", Fading::nakagami},
                              {"rician", Fading::rician},
                              {"cascaded", Fading::cascaded}})),
      noise_variance_(noise_variance(settings.snr_db)) {
    ChannelSettings& s = settings_;
    checked_tx(s.tx);
    checked_rx(s.rx);
    check_nakagami_m(s.m);
    require(s.m == 1 || fading_ != Fading::rician, "m must stay 1 in Rician fading (got ", s.m,
            "); the K factor sets its depth");
    require(s.k_factor >= 0 && std::isfinite(s.k_factor),
            "k_factor must be a finite power ratio, 0 or more (got ", s.k_factor, ")");
    require(s.k_factor == 0 || fading_ == Fading::rician, "k_factor needs 'rician' fading (got '",
            s.fading, "')");
    require(s.stages >= 1 && s.stages <= max_stages, "stages must be 1 to ", max_stages, " (got ",
            s.stages, ")");
    require(s.block_length >= 0 && s.block_length <= max_block_length,
            "block_length must be 1 to 2^40 symbols, or 0 for automatic (got ", s.block_length,
            ")");
    normalise_taps(s.delays, s.powers);
    if (s.block_length == 0)
        s.block_length = taps() > 1 && s.doppler == 0 ? max_block_length : s.tx;
    if (s.doppler != 0) {
        check_doppler(s.doppler, s.block_length);
        require(fading_ == Fading::rician || (fading_ == Fading::nakagami && s.m == 1),
                "doppler needs Rayleigh (m = 1) or Rician fading (got '", s.fading,
                "' with m = ", s.m, ")");
    }
}

void Channel::draw_blocks(size_t path, size_t tap, uint64_t first_block, Span<cf32> gains) const {
    const ChannelSettings& s = settings_;
    const float amplitude = std::sqrt(s.powers[tap]);
    if (fading_ == Fading::none) return std::fill(gains.begin(), gains.end(), cf32{amplitude});
    if (s.doppler > 0) {
        random_doppler(gain_key(s.seed, path, tap, 0), first_block, s.doppler, s.block_length,
                       gains);
    } else {
        random_nakagami(gain_key(s.seed, path, tap, 0), first_block, s.m, gains);
    }
    if (fading_ == Fading::rician && tap == 0) {
        const float direct = std::sqrt(s.k_factor / (s.k_factor + 1));
        const float scatter = std::sqrt(1 / (s.k_factor + 1));
        for (cf32& gain : gains) gain = gain * scatter + direct;
    }
    for (int stage = 1; fading_ == Fading::cascaded && stage < s.stages; ++stage) {
        Tile tile;
        const Span<cf32> factors = tile.first(gains.size());
        random_nakagami(gain_key(s.seed, path, tap, stage), first_block, s.m, factors);
        HWY_DYNAMIC_DISPATCH(multiply)(factors.data(), gains);
    }
    if (taps() == 1) return;
    for (cf32& gain : gains) gain *= amplitude;
}

void Channel::draw_gains(size_t path, size_t tap, uint64_t position, Span<cf32> gains) const {
    const size_t length = block_length();
    if (length == 1) return draw_blocks(path, tap, position, gains);
    const size_t elapsed = position % length;
    Tile tile;
    const Span<cf32> blocks = tile.first((elapsed + gains.size() - 1) / length + 1);
    draw_blocks(path, tap, position / length, blocks);
    HWY_DYNAMIC_DISPATCH(hold)(blocks.data(), length, elapsed, gains);
}

void Channel::run(uint64_t position, size_t count, InputStreams x, OutputStreams y,
                  OutputStreams h) const {
    require(x.size() == tx(), "x must have one stream per transmit antenna, ", tx(), " (got ",
            x.size(), ")");
    require_size("y", y.size(), rx());
    require(h.size() <= tx() * rx(), "h must have at most ", tx() * rx(), " streams (got ",
            h.size(), ")");
    Tile spare;
    for (size_t first = 0; first < count; first += tile_size) {
        const size_t size = std::min(tile_size, count - first);
        for (size_t k = 0; k < rx(); ++k) {
            const Span<cf32> received(y[k] + first, size);
            random_gaussian(noise_key(settings_.seed, k), position + first, noise_variance_,
                            received);
            for (size_t t = 0; t < tx(); ++t) {
                const size_t path = k * tx() + t;
                cf32* wanted = path < h.size() ? h[path] + first * taps() : nullptr;
                const bool in_place = wanted && taps() == 1;
                const Span<cf32> gains = in_place ? Span<cf32>(wanted, size) : spare.first(size);
                for (size_t tap = 0; tap < taps(); ++tap) {
                    draw_gains(path, tap, position + first, gains);
                    const cf32* delayed = x[t] + first - settings_.delays[tap];
                    HWY_DYNAMIC_DISPATCH(add_path)(gains.data(), delayed, received);
                    for (size_t n = 0; wanted && !in_place && n < size; ++n) {
                        wanted[n * taps() + tap] = gains[n];
                    }
                }
            }
        }
    }
}

}  // namespace hqam
#endif
