// The random streams of a channel. Those below 2^32 are left to the callers of the generator.
#pragma once

#include "hqam/core/random.h"

namespace hqam {

inline RandomKey noise_key(uint64_t seed, size_t antenna) {
    return {seed, uint64_t{1} << 32 | antenna};
}

inline RandomKey gain_key(uint64_t seed, size_t path, size_t tap, uint64_t stage) {
    return {seed, (2 + stage) << 32 | tap << 8 | path};
}

}  // namespace hqam
