#pragma once

#include "hqam/mapping/constellation.h"

namespace hqam {

/// Equalised symbols whose channel is only estimated, so that their noise grows with the energy
/// that was sent. On each axis a point x costs
///
///     (w (z - x)^2 + misfit) / v + dimensions ln v,    v = 1 + spread x energy,
///
/// where `energy` is |x|^2 if `one_cell`, and that axis' x^2 if the axes went in different cells.
/// Each stream holds its I value and its Q value as one complex number. With `spread` and `misfit`
/// empty, this is the usual (z, w) model. All values must be finite, and all but z non-negative.
struct UncertainSymbols {
    Span<const cf32> z;
    Span<const cf32> w;
    Span<const cf32> spread;
    Span<const cf32> misfit;
    double dimensions = 0.5;
    bool one_cell = true;
};

/// What is known of each symbol. Leave empty what is not wanted.
struct SymbolPosteriors {
    /// Extrinsic LLRs, in label order. They are exact up to about 40, and saturate beyond.
    Span<float> llrs;
    Span<cf32> means;
    /// E (Re x)^2 + j E (Im x)^2
    Span<cf32> powers;
    /// -ln of the sum, over the points, of exp(-cost) and the priors' odds.
    Span<float> surprises;
};

/// `priors` is empty, or LLRs in label order, which are clipped at 30.
void weigh_points(const Constellation& constellation, const UncertainSymbols& symbols,
                  Span<const float> priors, const SymbolPosteriors& posteriors);

}  // namespace hqam
