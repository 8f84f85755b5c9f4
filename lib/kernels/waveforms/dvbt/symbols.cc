#include "hqam/waveforms/dvbt/symbols.h"

#include "hqam/core/checks.h"
#include "hqam/sync/cleaner.h"
#include "hqam/sync/symbols.h"
#include "sync/loops.h"

namespace hqam::waveforms::dvbt {
namespace {

constexpr int64_t taps = 24, taps_before = taps / 2 - 1, phases = 1024;
constexpr double kaiser_beta = 5.6;
// The delay is held for this many samples, in which 100 parts per million move it by 1 / 300.
constexpr size_t piece = 32;
constexpr double largest_clock_error = 1e-3;
// With this the cleaner's steps are as wide as a 2K carrier, so it takes no pilot for a tone.
constexpr int64_t cleaner_size = 256;
constexpr size_t hops_per_spectrum = 64;

double bessel_i0(double x) {
    double sum = 1, term = 1;
    for (int k = 1; k < 30; ++k) sum += term *= x * x / (4 * k * k);
    return sum;
}

/// A sinc under Kaiser's window, for each fraction of a sample.
std::vector<float> make_interpolators() {
    std::vector<float> weights;
    for (int64_t phase = 0; phase < phases; ++phase) {
        for (int64_t tap = 0; tap < taps; ++tap) {
            const double distance = tap - taps_before - 1.0 * phase / phases;
            const double sinc = distance ? std::sin(M_PI * distance) / (M_PI * distance) : 1;
            const double height = std::sqrt(1 - std::pow(2 * distance / taps, 2));
            weights.push_back(sinc * bessel_i0(kaiser_beta * height) / bessel_i0(kaiser_beta));
        }
    }
    return weights;
}

size_t checked_fft_size(size_t fft_size, size_t carriers) {
    require(fft_size >= piece && fft_size <= 1 << 16 && fft_size % piece == 0,
            "fft_size must be a multiple of 32, up to 65536 (got ", fft_size, ")");
    require(carriers >= 1 && carriers <= fft_size, "carriers must be 1 to fft_size (got ", carriers,
            ")");
    return fft_size;
}

}  // namespace

SymbolWriter::SymbolWriter(size_t fft_size, size_t carriers)
    : transform_(checked_fft_size(fft_size, carriers), sync::Fft::Direction::inverse),
      carriers_(carriers) {}

void SymbolWriter::write(Span<const cf32> cells, size_t guard, float scale, Span<cf32> samples) {
    const size_t size = transform_.size(), symbols = cells.size() / carriers_;
    require(guard <= size, "guard must be at most fft_size (got ", guard, ")");
    require_size("cells", cells.size(), symbols * carriers_);
    require_size("samples", samples.size(), symbols * (size + guard));
    const size_t below = carriers_ / 2;
    const auto scaled = [=](cf32 cell) { return scale * cell; };
    cf32* out = samples.data();
    for (const cf32* row = cells.begin(); row < cells.end(); row += carriers_) {
        std::transform(row, row + below, transform_.input() + size - below, scaled);
        std::transform(row + below, row + carriers_, transform_.input(), scaled);
        const cf32* useful = transform_.run();
        out = std::copy_n(useful, size, std::copy_n(useful + size - guard, guard, out));
    }
}

void filter(Span<const cf32> samples, Span<const float> taps, Span<cf32> filtered) {
    require(!taps.empty(), "taps must not be empty");
    require_size("samples", samples.size(), filtered.size() + taps.size() - 1);
    sync::mix_rows(samples.data(), 1, taps, filtered.data(), filtered.size());
}

struct SymbolSampler::State {
    int64_t end() const { return origin + samples.size(); }
    const cf32* at(int64_t place) const { return &samples[place - origin]; }

    /// The samples of a window from this place on, or null if some of them are not there.
    const cf32* interpolate(double place, double stretch) {
        static const std::vector<float> interpolators = make_interpolators();
        if (place - taps < first || place + window.size() * stretch + taps > end()) return nullptr;
        const int64_t whole = std::floor(place) - 1;
        const double middle = place - whole + (stretch - 1) * (piece - 1) / 2;
        const cf32* earliest = at(whole - taps_before);
        for (size_t n = 0; n < window.size(); n += piece) {
            const auto steps = static_cast<int64_t>((middle + n * stretch) * phases + 0.5);
            sync::mix_rows(earliest + steps / phases, 1,
                           {&interpolators[steps % phases * taps], taps}, &window[n], piece);
        }
        return window.data();
    }

    sync::Cleaner cleaner{cleaner_size, true, hops_per_spectrum};
    sync::SampleQueue samples{taps};
    /// The places of the first sample that is kept, and of the first that may be read. What lies
    /// between depends on how the stream was cut.
    int64_t origin = -taps, first = origin;
    std::vector<cf32> window;
    std::unique_ptr<sync::SymbolReader> reader;
};

SymbolSampler::SymbolSampler() : state_(std::make_unique<State>()) {}
SymbolSampler::~SymbolSampler() = default;

void SymbolSampler::push(Span<const cf32> samples) {
    state_->cleaner.push(samples, state_->samples);
}
void SymbolSampler::finish() { state_->cleaner.finish(state_->samples); }
int64_t SymbolSampler::end() const { return state_->end(); }

void SymbolSampler::forget_before(int64_t position) {
    State& state = *state_;
    state.first = std::max(state.first, position);
    const int64_t spent = std::min(position, end()) - state.origin;
    if (spent <= 0) return;
    state.samples.drop_front(spent);
    state.origin += spent;
}

void SymbolSampler::copy(int64_t first, Span<cf32> samples) const {
    std::fill(samples.begin(), samples.end(), cf32{});
    const int64_t from = std::max(first, state_->first);
    const int64_t until = std::min<int64_t>(first + samples.size(), end());
    if (from < until) std::copy_n(state_->at(from), until - from, &samples[from - first]);
}

void SymbolSampler::read(const Timing& timing, size_t carriers, Span<cf32> cells) {
    State& state = *state_;
    const size_t size = checked_fft_size(timing.fft_size, carriers);
    require_size("cells", cells.size(), cells.size() / carriers * carriers);
    require(std::abs(timing.stretch - 1) <= largest_clock_error && std::abs(timing.offset) <= 1 &&
                std::isfinite(timing.window),
            "timing must have a stretch within 0.001 of 1, and an offset within 1 of 0");
    if (state.window.size() != size) {
        state.window.resize(size);
        state.reader = std::make_unique<sync::SymbolReader>(size);
    }
    state.reader->tune(timing.offset, timing.mirrored);
    int64_t time = 0;
    for (cf32* row = cells.begin(); row < cells.end(); row += carriers) {
        if (const cf32* window =
                state.interpolate(timing.window + time * timing.stretch, timing.stretch)) {
            state.reader->read(window, time, -int(carriers / 2), {row, carriers});
        } else {
            std::fill_n(row, carriers, cf32{});
        }
        time += size + timing.guard;
    }
}

}  // namespace hqam::waveforms::dvbt
