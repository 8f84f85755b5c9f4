// A short cut for the commonest simulation: square QAM between two single antennas, with a new
// Rayleigh fade for each symbol.
//
// A symbol can be wrong only if its noise is large beside its fade, and the random words show that
// before they are turned into samples. Only such symbols are sent. The arithmetic on them is that
// of the separate kernels, so every label comes out as it would from those.
#pragma once

#include "hqam/link/flat.h"

namespace hqam {

/// The position and the length must be multiples of this.
inline constexpr size_t rayleigh_alignment = 32;

bool is_plain_rayleigh(const FlatLink& link);

/// As `send_labels`, for a link that `is_plain_rayleigh`.
template <class Label>
void send_plain_rayleigh(const FlatLink& link, uint64_t position, Span<const Label> sent,
                         Span<Label> received);

}  // namespace hqam
