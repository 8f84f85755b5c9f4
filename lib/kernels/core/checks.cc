#include "hqam/core/checks.h"

#include <cmath>

namespace hqam {

size_t checked_tx(int64_t tx) {
    require(tx == 1 || tx == 2, "tx must be 1 or 2 antennas (got ", tx, ")");
    return static_cast<size_t>(tx);
}

size_t checked_rx(int64_t rx) {
    require(rx >= 1 && rx <= max_rx, "rx must be 1 to ", max_rx, " antennas (got ", rx, ")");
    return static_cast<size_t>(rx);
}

double noise_variance(double snr_db) {
    require(snr_db >= -100 && snr_db <= 300, "snr_db must be between -100 and 300 dB (got ", snr_db,
            "); 300 is as good as no noise");
    return std::pow(10.0, -snr_db / 10);
}

}  // namespace hqam
