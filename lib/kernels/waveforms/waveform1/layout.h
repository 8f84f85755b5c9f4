// Which cell of waveform 1 holds what. Symbols count from the first training symbol.
#pragma once

#include <array>

#include "hqam/waveforms/waveform1.h"
#include "waveforms/layout.h"

namespace hqam::waveforms::waveform1 {

inline constexpr int prefix = 32, symbol_samples = fft_size + prefix;
inline constexpr int first_data_symbol = training_symbols + header_symbols;

/// The pilots are evenly spaced among the used carriers, and the same in every pair of symbols.
inline constexpr int pilots = 16, first_pilot = 6, pilot_spacing = 13;

inline int pilot_carrier(int i) { return used_carrier(first_pilot + i * pilot_spacing); }

inline int data_carrier(int n) {
    return used_carrier(n + (n + pilot_spacing - 1 - first_pilot) / (pilot_spacing - 1));
}

/// What each antenna sends in the training and the header. A cell has unit energy over them all.
class KnownCells {
public:
    /// The header's cells are 0 until `set_header`.
    explicit KnownCells(int tx);

    void set_header(Span<const cf32> points);

    int tx() const { return tx_; }
    const cf32* at(int antenna, int t) const { return cells_[antenna][t].data(); }

private:
    void put_pair(int t, int carrier, const cf32* points);

    int tx_;
    std::array<cf32, carriers> cells_[2][first_data_symbol]{};
};

}  // namespace hqam::waveforms::waveform1
