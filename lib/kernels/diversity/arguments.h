#pragma once

#include <cmath>

#include "hqam/core/checks.h"

namespace hqam {

inline void check_antennas(InputStreams y, InputStreams h, size_t tx, double n0) {
    require_size("h", h.size(), tx * checked_rx(y.size()));
    require(n0 > 0 && std::isfinite(n0), "noise_variance must be positive (got ", n0, ")");
}

}  // namespace hqam
