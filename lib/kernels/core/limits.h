// The ranges that the generators and the channel both enforce.
#pragma once

#include <cmath>

#include "hqam/core/checks.h"

namespace hqam {

inline void check_nakagami_m(double m) {
    require(m >= 0.5, "m must be at least 0.5 (got ", m, "); 1 is Rayleigh fading");
    require(std::isfinite(m), "m must be finite (got ", m, "); for no fading choose 'none'");
}

/// A gain must be drawn at least twice per Doppler period.
inline void check_doppler(double doppler, uint64_t step) {
    require(doppler > 0 && doppler * step <= 0.5, "doppler must be between 0 and ", 0.5 / step,
            " of the symbol rate when a gain is held for ", step, " (got ", doppler, ")");
}

}  // namespace hqam
