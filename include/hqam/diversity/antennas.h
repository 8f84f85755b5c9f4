#pragma once

#include "hqam/core/types.h"

namespace hqam {

/// Antenna 1 sends (u1, -conj u2) and antenna 2 sends (u2, conj u1), each over sqrt(2).
/// The length must be even. `symbols` may be one of the outputs.
void alamouti_encode(Span<const cf32> symbols, Span<cf32> antenna1, Span<cf32> antenna2);

// The combiners take `y`, one stream per receive antenna (1 to 16), the gains `h`, and N0. They
// give the unbiased symbol `z` and its weight `w`, equal on both axes. An antenna whose sample or
// gain is not finite is left out. With no usable antenna, z = w = 0: an erasure.

/// With mu = sum |h|^2: z = sum(conj(h) y) / mu and w = mu / N0.
void combine_mrc(InputStreams y, InputStreams h, double noise_variance, Span<cf32> z, Span<cf32> w);

/// Undoes `alamouti_encode`; w = mu / (2 N0). The length must be even.
///
/// h[2k + t] is the path from transmit antenna t to receive antenna k, one gain per slot. If it
/// changes within a pair, each slot is matched to its own gain, and the cross-talk between the two
/// symbols remains in z and is not counted in w.
void combine_alamouti(InputStreams y, InputStreams h, double noise_variance, Span<cf32> z,
                      Span<cf32> w);

}  // namespace hqam
