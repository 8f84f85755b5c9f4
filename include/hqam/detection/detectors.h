#pragma once

#include <string_view>

#include "hqam/mapping/constellation.h"

namespace hqam {

// Detectors take the equalised symbols `z` and their weights `w` = wI + j wQ, one per symbol or one
// for all. The model is ln p(z | x) = -wI (Re z - Re x)^2 - wQ (Im z - Im x)^2.
//
// A weight that is zero, negative or not finite, or a component that is not finite, erases that
// axis of that symbol. No NaN comes out. The arithmetic is float32, except that symbols too large
// or too oddly weighted for it are done again in float64.

enum class Detector {
    /// The most likely point, from sqrt(M) candidates: once the unrotated I level is fixed, the
    /// best Q level is a slice. Unrotated it only slices; with no square grid it is `exhaustive`.
    ml,
    /// Saeed, Quazi and Xu's: the best point of the quadrant that z lies in, and then the best of
    /// that point and its grid neighbours in the two adjacent quadrants. Not ML. Square only.
    two_stage,
    /// The most likely point, from all M.
    exhaustive,
};

enum class LlrMethod { exact, maxlog };

/// From "ml", "two-stage" or "exhaustive", if the constellation allows it.
Detector parse_detector(std::string_view name, const Constellation& constellation);

/// From "exact" or "maxlog".
LlrMethod parse_llr_method(std::string_view name);

/// `Label` is uint8_t, or uint16_t above 256 points.
template <class Label>
void detect(const Constellation& constellation, Detector detector, Span<const cf32> z,
            Span<const cf32> w, Span<Label> labels);

/// No LLR is larger than this, so that sums of them stay finite.
inline constexpr float max_llr = 1e30f;

/// Refuses a scale that is zero, not finite, or above 1e6 in size.
void check_llr_scale(double scale);

/// `scale` x ln P(1)/P(0) for each bit of each symbol, in label order.
///
/// `priors` is empty or laid out like `llrs`, at natural scale; a NaN counts as 0. The output is
/// extrinsic: a bit's own prior is left out of it.
void demap(const Constellation& constellation, LlrMethod method, Span<const cf32> z,
           Span<const cf32> w, Span<const float> priors, double scale, Span<float> llrs);

}  // namespace hqam
