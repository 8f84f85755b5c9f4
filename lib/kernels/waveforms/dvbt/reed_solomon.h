// Reed-Solomon (204, 188), shortened from (255, 239).
#pragma once

#include <cstdint>

namespace hqam::waveforms::dvbt {

inline constexpr int most_corrections = 8;

/// Writes the 16 parity bytes behind the first 188 of `codeword`.
void append_parity(uint8_t* codeword);

/// Corrects 204 bytes and returns how many were wrong, or leaves them and returns -1.
int correct_codeword(uint8_t* codeword);

}  // namespace hqam::waveforms::dvbt
