#pragma once

#include "hqam/core/types.h"

namespace hqam {

/// Names an endless random sequence. Any stretch of it can be made at any time, in any order.
///
/// The generator is Threefry-4x32 with 13 rounds (Salmon et al., "Parallel random numbers: as easy
/// as 1, 2, 3", 2011), keyed with (seed, stream). Different keys give unrelated sequences. Results
/// are the same to the bit on all SIMD targets that have a fused multiply-add.
struct RandomKey {
    uint64_t seed = 0;
    uint64_t stream = 0;
};

/// Bytes `position`, `position + 1`, ... of a uniform sequence: the generator's output for the
/// counters 0, 1, ..., in the machine's byte order.
void random_bytes(RandomKey key, uint64_t position, Span<uint8_t> bytes);

/// Circular complex Gaussian samples with E|x|^2 = `variance`.
///
/// The magnitude is drawn with 64 bits at both ends, so the tail is right to 9.4 sigma, and so are
/// the deep fades when a sample serves as a Rayleigh gain.
void random_gaussian(RandomKey key, uint64_t position, double variance, Span<cf32> samples);

/// Gains with a uniform phase whose power is gamma with shape `m` >= 0.5 and mean 1.
void random_nakagami(RandomKey key, uint64_t position, double m, Span<cf32> gains);

/// A unit-power Gaussian process with Clarke's spectrum, for 0 < `doppler` <= 0.5 cycles a sample.
///
/// At a lag of t Doppler periods its autocorrelation is J0(2 pi t) exp(-t^2 / 800): the taper keeps
/// the shaping filter finite, and moves no value by more than 0.05, or 0.003 up to t = 3.
/// Output k is the process at sample (position + k) x `step`.
void random_doppler(RandomKey key, uint64_t position, double doppler, uint64_t step,
                    Span<cf32> gains);

}  // namespace hqam
