// The pilots of a block of symbols, and what can be read from them before any filtering.
#pragma once

#include "hqam/sync/grid.h"

namespace hqam::sync {

/// The channel as each pilot shows it. A path is rx x tx + t, and a row holds one symbol's paths.
class Pilots {
public:
    Pilots(const Grid& grid, size_t rx);

    /// Takes them from cells that are (rx, symbols, carriers).
    void gather(Span<const cf32> cells);

    const Grid& grid() const { return *grid_; }
    const PilotComb& comb(size_t path) const { return grid_->combs[path % tx()]; }
    size_t rx() const { return rx_; }
    size_t tx() const { return grid_->combs.size(); }
    size_t paths() const { return rx_ * tx(); }
    size_t period() const { return grid_->combs[0].period; }
    size_t symbols() const { return symbols_; }

    /// The room for one path in a row. Zeros fill up what its pilots leave.
    size_t width() const { return width_; }
    size_t row_size() const { return paths() * width_; }

    /// A path's pilot m in symbol t is on the comb's carrier number `first(t, path)` + m x period.
    size_t first(size_t t, size_t path) const { return firsts_[t % period() * tx() + path % tx()]; }
    size_t count(size_t t, size_t path) const {
        return (comb(path).count - first(t, path) + period() - 1) / period();
    }
    size_t carrier(size_t t, size_t path) const {
        return comb(path).first + first(t, path) * comb(path).spacing;
    }
    size_t carrier_step() const { return period() * grid_->combs[0].spacing; }

    cf32* at(size_t t, size_t path = 0) { return &values_[t * row_size() + path * width_]; }
    const cf32* at(size_t t, size_t path = 0) const {
        return &values_[t * row_size() + path * width_];
    }

    void scale_antenna(size_t antenna, float factor);
    /// A symbol with no samples in it takes its neighbour's pilots, or it would look like a fade.
    void fill_gaps(size_t antenna);
    void scale_symbol(size_t t, cf32 factor);

private:
    const Grid* grid_;
    size_t rx_, width_, symbols_ = 0;
    std::vector<size_t> firsts_;
    std::vector<cf32> values_;
};

/// A phase that grows evenly over the symbols and the carriers, in turns:
/// t x `per_symbol` + bin x (`per_bin` + t x `per_both`), with t counted from the middle symbol.
struct Twist {
    double per_symbol = 0, per_bin = 0, per_both = 0;

    Twist& operator+=(const Twist& other);
    Twist operator-() const { return {-per_symbol, -per_bin, -per_both}; }
};

void untwist(Pilots& pilots, const Twist& twist);

/// By how much the pilots turn from symbol to symbol: `turns` at `bin`, and `slope` more per bin.
struct Drift {
    double turns = 0, bin = 0, slope = 0;
    /// Of a pilot with the next on its carrier. Noise and fast fading lower it, and spoil the rest.
    double coherence = 0;
};

/// The drift of the carrier and of the clock, from pilots that are one period apart.
Drift measure_drift(const Pilots& pilots);

/// The square of the largest Doppler shift in radians per period, from pilots without drift.
double measure_doppler_squared(const Pilots& pilots);

/// An upper bound on this antenna's noise, from how roughly its pilots change.
double roughness(const Pilots& pilots, size_t antenna);

/// Each symbol's phase, from its pilots and those on the nearest carriers of the symbol before.
void measure_common_phases(const Pilots& pilots, Span<cf32> phasors);

}  // namespace hqam::sync
