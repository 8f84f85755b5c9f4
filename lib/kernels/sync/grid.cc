#include "hqam/sync/grid.h"

#include <numeric>

#include "hqam/core/checks.h"

namespace hqam::sync {

void Grid::check() const {
    require(fft_size >= 16 && fft_size <= 1 << 16, "fft_size must be 16 to 65536 (got ", fft_size,
            ")");
    require(prefix >= 0 && prefix <= fft_size, "prefix must be 0 to fft_size (got ", prefix, ")");
    require(carriers >= 1 && carriers <= fft_size, "carriers must be 1 to fft_size (got ", carriers,
            ")");
    require(lowest_bin >= -fft_size && lowest_bin <= fft_size,
            "lowest_bin must be within fft_size of 0 (got ", lowest_bin, ")");
    require(pilot_amplitude > 1e-3 && pilot_amplitude < 1e3,
            "pilot_amplitude must be between 0.001 and 1000 (got ", pilot_amplitude, ")");
    checked_tx(combs.size());
    for (const PilotComb& comb : combs) {
        require(comb.period >= 1 && comb.period <= 64 && comb.phase >= 0 &&
                    comb.phase < comb.period && comb.advance >= 0 && comb.advance <= comb.period &&
                    std::gcd(comb.advance, comb.period) == 1,
                "period must be 1 to 64, with phase and advance below it, and no factor in common "
                "with advance");
        require(comb.count >= std::max(8, 2 * comb.period) && comb.first >= 0 &&
                    comb.spacing >= 1 &&
                    comb.first + (comb.count - int64_t{1}) * comb.spacing < carriers,
                "pilots must be on at least 8 of the carriers, and on two in every symbol");
        const PilotComb& lead = combs[0];
        require(comb.spacing == lead.spacing && comb.count == lead.count &&
                    comb.period == lead.period && comb.advance == lead.advance,
                "pilots of the two antennas may differ only in first and phase");
    }
}

}  // namespace hqam::sync
