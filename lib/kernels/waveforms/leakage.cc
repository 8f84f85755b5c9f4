#include "waveforms/leakage.h"

#include "sync/loops.h"

namespace hqam::waveforms {

LeakageCanceller::LeakageCanceller()
    : inverse_(fft_size, sync::Fft::Direction::inverse),
      forward_(fft_size, sync::Fft::Direction::forward) {
    for (int n = 0; n < fft_size; ++n) ramp_.emplace_back((n - (fft_size - 1) / 2.f) / fft_size);
    std::fill_n(inverse_.input(), fft_size, cf32{});
}

void LeakageCanceller::subtract(const FrameFormat& format, uint32_t number, Span<const cf32> y,
                                Span<const cf32> h, Span<cf32> cells) {
    const size_t size = format.symbols * carriers;
    estimate_sent(format, y, h);
    gains_.resize(sent_.size());
    cf32* spread = inverse_.input();
    for (size_t first = 0; first < y.size(); first += size) {
        // The estimator turned and weighted each cell and its gains alike. This undoes that.
        for (size_t n = 0; n < size; ++n) {
            gains_[n] = cells[first + n] * std::conj(y[first + n]) *
                        (1 / (std::norm(y[first + n]) + 1e-20f));
        }
        for (int antenna = format.tx; antenna-- > 0;) {
            sync::multiply(gains_.data(), &h[format.tx * first + antenna * size], 1,
                           &gains_[antenna * size], size);
        }
        for (int t = 0; t < format.symbols; ++t) {
            const int before = std::max(t - 1, 0), after = std::min(t + 1, format.symbols - 1);
            std::fill_n(spread, carriers, cf32{});
            for (size_t path = 0; path < sent_.size(); path += size) {
                const cf32 *early = &gains_[path + before * carriers],
                           *late = &gains_[path + after * carriers];
                const cf32* sent = &sent_[path + t * carriers];
                for (int k = 0; k < carriers; ++k) spread[k] += (late[k] - early[k]) * sent[k];
            }
            const float per_sample = 1.f / ((after - before) * (fft_size + format.prefix));
            sync::multiply(spread, scrambler(number) + t * carriers, per_sample, spread, carriers);
            sync::multiply(inverse_.run(), ramp_.data(), 1, forward_.input(), fft_size);
            cf32 *leaked = forward_.run(), *row = &cells[first + t * carriers];
            sync::multiply(leaked, descrambler(number) + t * carriers, 1, leaked, carriers);
            for (int k = 0; k < carriers; ++k) row[k] -= leaked[k];
        }
    }
}

void LeakageCanceller::estimate_sent(const FrameFormat& format, Span<const cf32> y,
                                     Span<const cf32> h) {
    const size_t size = format.symbols * carriers, tx = format.tx;
    sent_.assign(tx * size, 0);
    powers_.assign(size, tx);
    for (size_t path = 0; path < h.size() / size; ++path) {
        const cf32 *gain = &h[path * size], *heard = &y[path / tx * size];
        cf32* matched = &sent_[path % tx * size];
        for (size_t n = 0; n < size; ++n) matched[n] += std::conj(gain[n]) * heard[n];
        sync::add_powers(gain, 1, powers_.data(), size);
    }

    const sync::Grid grid = grid_of(format);
    for (int t = 0; t < format.symbols; ++t) {
        cf32 *first = &sent_[t * carriers], *second = first + (tx - 1) * size;
        const float* power = &powers_[t * carriers];
        const SymbolLayout& layout = layout_of_symbol(t);
        for (int k = 0; k < carriers; ++k) {
            if (!layout.begins_pair[k]) {
                first[k] = second[k] = 0;
                continue;
            }
            const float scale = 2 / (power[k] + power[k + 1]);
            if (tx == 1) {
                first[k] *= scale, first[k + 1] *= scale;
            } else {
                first[k] = scale * (first[k] + std::conj(second[k + 1]));
                second[k] = scale * (second[k] - std::conj(first[k + 1]));
                first[k + 1] = -std::conj(second[k]), second[k + 1] = std::conj(first[k]);
            }
            ++k;
        }
        for (size_t antenna = 0; antenna < tx; ++antenna)
            put_pilots(grid, antenna, t, first + antenna * size);
    }
}

}  // namespace hqam::waveforms
