// What a delay profile, the power at each delay around a circle, says about the echoes.
#pragma once

#include <optional>

#include "hqam/core/types.h"

namespace hqam::sync {

struct Echoes {
    /// In bins of the profile.
    int64_t earliest, latest;
    /// That of one of the values that were transformed.
    double snr;

    double middle() const { return (earliest + latest) / 2.0; }
    double span() const { return latest - earliest + 1; }
};

/// The echoes that stand out from the noise within half a circle of bin `expected`. The profile is
/// the sum of `looks` independent ones, each made with Hann's window.
std::optional<Echoes> find_echoes(Span<const float> profile, double looks, int64_t expected);

/// Lowers the bins that are more than `reach` from the strongest to the profile's floor.
void keep_near_strongest(Span<float> profile, size_t reach);

/// Where the middle of a cyclic prefix should lie, within half a circle of bin `expected`.
///
/// An echo outside the prefix spills in proportion to its distance. Of the places that spill least,
/// this is the nearest to `preferred`, or else to the echoes' centre of power.
double least_spilling_middle(Span<const float> profile, int expected, int prefix,
                             std::optional<double> preferred = std::nullopt);

}  // namespace hqam::sync
