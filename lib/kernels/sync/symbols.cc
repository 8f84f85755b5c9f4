#include "hqam/sync/symbols.h"

#include "sync/loops.h"

namespace hqam::sync {

SymbolReader::SymbolReader(size_t fft_size)
    : fft_(fft_size, Fft::Direction::forward), ramp_(fft_size, 1) {}

void SymbolReader::tune(double offset, bool mirrored) {
    offset_ = offset;
    mirrored_ = mirrored;
    fill_ramp(0, -offset, ramp_);
}

void SymbolReader::read(const cf32* window, int64_t time, int lowest_bin, Span<cf32> cells,
                        double drift) {
    const size_t size = fft_.size();
    cf32* turned = fft_.input();
    if (drift != 0) {
        fill_ramp(drift * (size - 1) / 2, -drift, {turned, size});
        multiply(window, turned, 1, turned, size);
        window = turned;
    }
    multiply(window, ramp_.data(), cf32(phasor(-offset_ * time) / std::sqrt(size)), turned, size);
    if (mirrored_)
        std::transform(turned, turned + size, turned, [](cf32 x) { return std::conj(x); });
    const cf32* spectrum = fft_.run();
    const size_t first = wrapped(lowest_bin, size), below = std::min(size - first, cells.size());
    std::copy_n(spectrum, cells.size() - below, std::copy_n(spectrum + first, below, cells.data()));
}

}  // namespace hqam::sync
