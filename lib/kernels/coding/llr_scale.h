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

struct LlrScale {
    /// The size that a quarter of the LLRs exceed lies between 2^exponent and twice that.
    int exponent;
    /// Whether three eighths of them are below an eighth of 2^exponent.
    bool many_are_weak;
};

/// Judges from a sample. Erasures and certainties do not count; without others there is no answer.
///
/// LLRs of much the same size that dwarf the rest are known in advance, or all but certain.
/// Clipping them loses nothing, so the scale is then that of the rest.
std::optional<LlrScale> llr_scale(Span<const float> llrs);

}  // namespace hqam
