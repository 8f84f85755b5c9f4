// The noise of one receive antenna, as a level for each symbol times a factor for each carrier.
#pragma once

#include "sync/fit.h"

namespace hqam::sync {

/// A level or a factor leaves the usual value only where the pilots show that beyond chance,
/// because one symbol or carrier has too few of them to measure it well.
class NoiseMap {
public:
    /// `powers` is each symbol's mean power in a cell, in the pilots' unit. Returns the usual
    /// level.
    float measure(const Fit& fit, size_t antenna, Span<const float> powers);

    /// Infinite for a symbol with nothing in it.
    Span<const float> levels() const { return levels_; }
    Span<float> factors() { return factors_; }

    /// Raises the factor of carriers that hold far more power than their gains explain: a tone
    /// between two pilots. Both are means over the symbols, in units of each symbol's level.
    void add_excess(Span<const float> received, Span<const float> explained);

private:
    void find_jammed_carriers(const Fit& fit, size_t antenna);
    float measure_levels(const Fit& fit, size_t antenna, Span<const float> powers);
    void measure_factors(const Fit& fit, size_t antenna);

    std::vector<float> levels_, factors_, means_, counts_, sorted_;
    /// For each pilot of a period, 1 or the share of its noise that is not a jammer's.
    std::vector<float> trust_;
};

}  // namespace hqam::sync
