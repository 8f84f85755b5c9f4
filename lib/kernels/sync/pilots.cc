#include "sync/pilots.h"

#include "sync/loops.h"

namespace hqam::sync {
namespace {

constexpr double largest_clock_error = 3e-4;

/// The correlation coefficient of pilots that are `periods` apart. Noise lowers all alike.
double coherence(const Pilots& pilots, size_t periods) {
    const size_t lag = periods * pilots.period();
    const size_t count = (pilots.symbols() - lag) * pilots.row_size();
    const double power =
        std::sqrt(1.0 * energy(pilots.at(0), count) * energy(pilots.at(lag), count));
    return correlate(pilots.at(0), pilots.at(lag), count).real() / (power + 1e-30);
}

}  // namespace

Pilots::Pilots(const Grid& grid, size_t rx)
    : grid_(&grid), rx_(rx), width_((grid.combs[0].count + period() - 1) / period()) {
    firsts_.resize(period() * tx());
    for (size_t antenna = 0; antenna < tx(); ++antenna) {
        const PilotComb& comb = grid.combs[antenna];
        for (size_t i = 0; i < period(); ++i) {
            firsts_[(comb.phase + i * comb.advance) % period() * tx() + antenna] = i;
        }
    }
}

void Pilots::gather(Span<const cf32> cells) {
    const size_t carriers = grid_->carriers, step = carrier_step();
    const float scale = 1 / grid_->pilot_amplitude;
    symbols_ = cells.size() / (rx_ * carriers);
    values_.assign(symbols_ * row_size(), 0);
    for (size_t t = 0; t < symbols_; ++t) {
        for (size_t path = 0; path < paths(); ++path) {
            const cf32* source = &cells[(path / tx() * symbols_ + t) * carriers + carrier(t, path)];
            cf32* target = at(t, path);
            for (size_t m = 0, end = count(t, path); m < end; ++m)
                target[m] = scale * source[m * step];
        }
    }
}

void Pilots::scale_antenna(size_t antenna, float factor) {
    for (size_t t = 0; t < symbols_; ++t) {
        for (cf32& value : Span<cf32>(at(t, antenna * tx()), tx() * width_)) value *= factor;
    }
}

void Pilots::fill_gaps(size_t antenna) {
    const size_t count = tx() * width_;
    const auto fill = [&](size_t t, size_t from) {
        cf32* values = at(t, antenna * tx());
        if (values[0] == cf32{} && energy(values, count) == 0)
            std::copy_n(at(from, antenna * tx()), count, values);
    };
    for (size_t t = period(); t < symbols_; ++t) fill(t, t - period());
    for (size_t t = symbols_; t-- > period();) fill(t - period(), t);
}

void Pilots::scale_symbol(size_t t, cf32 factor) {
    for (cf32& value : Span<cf32>(at(t), row_size())) value *= factor;
}

Twist& Twist::operator+=(const Twist& other) {
    per_symbol += other.per_symbol;
    per_bin += other.per_bin;
    per_both += other.per_both;
    return *this;
}

void untwist(Pilots& pilots, const Twist& twist) {
    const size_t period = pilots.period(), width = pilots.width();
    const double step = pilots.carrier_step();
    // From one period to the next, each pilot's factor turns by an angle of its own.
    std::vector<cf32> factors(pilots.row_size()), turns(pilots.row_size());
    for (size_t phase = 0; phase < period; ++phase) {
        const double time = phase - (pilots.symbols() - 1) / 2.0;
        const double slope = twist.per_bin + time * twist.per_both;
        for (size_t path = 0; path < pilots.paths(); ++path) {
            const int bin =
                pilots.grid().lowest_bin + static_cast<int>(pilots.carrier(phase, path));
            fill_ramp(-time * twist.per_symbol - bin * slope, -slope * step,
                      {&factors[path * width], width});
            fill_ramp(-(twist.per_symbol + bin * twist.per_both) * period,
                      -twist.per_both * step * period, {&turns[path * width], width});
        }
        for (size_t t = phase; t < pilots.symbols(); t += period) {
            cf32* row = pilots.at(t);
            for (size_t n = 0; n < factors.size(); ++n) row[n] *= factors[n];
            for (size_t n = 0; n < factors.size(); ++n) factors[n] *= turns[n];
        }
    }
}

Drift measure_drift(const Pilots& pilots) {
    const size_t period = pilots.period(), width = pilots.width();
    if (pilots.symbols() <= period) return {};
    std::vector<cf32> columns(width);
    for (size_t t = period; t < pilots.symbols(); ++t) {
        for (size_t path = 0; path < pilots.paths(); ++path) {
            const cf32 *before = pilots.at(t - period, path), *now = pilots.at(t, path);
            for (size_t m = 0; m < width; ++m) columns[m] += std::conj(before[m]) * now[m];
        }
    }
    // A straight line through the columns' phases, each weighted by its strength.
    const cf32 sum = total(columns.data(), width);
    const double step = pilots.carrier_step();
    const double lowest =
        pilots.grid().lowest_bin + pilots.comb(0).first + (step - pilots.comb(0).spacing) / 2;
    double weights = 1e-30, bins = 0, turns = 0, squares = 0, products = 0;
    for (size_t m = 0; m < width; ++m) {
        const double weight = std::abs(columns[m]), bin = lowest + m * step;
        const double turn = std::arg(cf64(columns[m]) * std::conj(cf64(sum))) / two_pi;
        weights += weight, bins += weight * bin, turns += weight * turn;
        squares += weight * bin * bin, products += weight * bin * turn;
    }
    const double limit =
        largest_clock_error * period * pilots.grid().symbol_samples() / pilots.grid().fft_size;
    const double slope = std::clamp(
        (products - bins * turns / weights) / (squares - bins * bins / weights + weights), -limit,
        limit);
    const double common = std::arg(sum) / two_pi;
    const size_t count = (pilots.symbols() - period) * pilots.row_size();
    const double power =
        std::sqrt(1.0 * energy(pilots.at(0), count) * energy(pilots.at(period), count));
    return {common / period, bins / weights, slope / period,
            std::min(weights / (power + 1e-30), 1.0)};
}

double measure_doppler_squared(const Pilots& pilots) {
    const size_t rows = pilots.symbols() / pilots.period();
    if (rows < 2) return 1;
    const double first = coherence(pilots, 1);
    if (first <= 0) return M_PI * M_PI;
    // With one lag, noise cannot be told from motion.
    if (rows == 2) return 4 * (1 - first);
    // A longer lag shows a slow change better: J0(n x) / J0(x) is near 1 - (n^2 - 1) x^2 / 4.
    if (const double ratio = rows > 5 ? coherence(pilots, 3) / first : 0; ratio > 0.8) {
        return (1 - ratio) / 2;
    }
    const double ratio = coherence(pilots, 2) / first;
    double low = 0, high = 2.4;
    while (high - low > 0.01) {
        const double x = (low + high) / 2;
        (::j0(2 * x) / ::j0(x) > ratio ? low : high) = x;
    }
    return high * high;
}

double roughness(const Pilots& pilots, size_t antenna) {
    const size_t period = pilots.period(), count = pilots.tx() * pilots.width();
    double power = 0, change = 0;
    for (size_t t = 0; t < pilots.symbols(); ++t) {
        const cf32* now = pilots.at(t, antenna * pilots.tx());
        power += energy(now, count);
        if (t < 2 * period) continue;
        const cf32 *before = now - period * pilots.row_size(),
                   *earliest = before - period * pilots.row_size();
        float sum = 0;
        for (size_t m = 0; m < count; ++m) sum += std::norm(now[m] - 2.f * before[m] + earliest[m]);
        change += sum / 6;
    }
    return (change + 1e-4 * power) / (pilots.symbols() * count);
}

void measure_common_phases(const Pilots& pilots, Span<cf32> phasors) {
    const int period = pilots.period();
    const int forward = wrapped(pilots.first(1, 0) - pilots.first(0, 0) + period, period);
    const int shift = 2 * forward > period ? forward - period : forward;
    cf64 sum = 0;
    phasors[0] = 1;
    for (size_t t = 1; t < pilots.symbols(); ++t) {
        cf32 step = 0;
        for (size_t path = 0; path < pilots.paths(); ++path) {
            // The comb's carrier i + shift is this many places further along in the later row.
            const int moved = (static_cast<int>(pilots.first(t - 1, path)) + shift -
                               static_cast<int>(pilots.first(t, path))) /
                              period;
            step += correlate(pilots.at(t - 1, path) + (moved < 0),
                              pilots.at(t, path) + (moved > 0), pilots.width() - (moved != 0));
        }
        phasors[t] = step;
        sum += step;
    }
    // The steps share a phase that comes from the echoes' delays, and not from time.
    double phase = 0;
    for (size_t t = 1; t < pilots.symbols(); ++t) {
        phase += std::arg(cf64(phasors[t]) * std::conj(sum));
        phasors[t] = cf32(std::polar(1.0, phase));
    }
}

}  // namespace hqam::sync
