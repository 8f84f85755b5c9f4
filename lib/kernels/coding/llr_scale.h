// Finds the scale of LLRs, so that the integer decoders take any.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "hqam/core/types.h"

namespace hqam {

/// An LLR of this size is a certainty. Larger ones are clipped, so that sums stay finite.
inline constexpr float certain_llr = 1e30f;

inline float finite_llr(float llr) {
    return std::isnan(llr) ? 0 : std::clamp(llr, -certain_llr, certain_llr);
}

/// The e for which the upper quartile of the LLRs' sizes lies between 2^e and 2^(e + 1), judged
/// from a sample. Erasures and certainties do not count; without others there is no answer.
///
/// LLRs that share one size and dwarf the rest mark bits that are known in advance. Clipping them
/// loses nothing, so the answer is then just above the rest.
std::optional<int> typical_exponent(Span<const float> llrs);

}  // namespace hqam
