#pragma once

#include "hqam/core/checks.h"
#include "hqam/detection/detectors.h"

namespace hqam {

/// The checked arguments of `demap`. `priors` may be null.
struct DemapJob {
    const Constellation& constellation;
    LlrMethod method;
    Span<const cf32> z;
    Span<const cf32> w;
    const float* priors;
    double scale;
    float* llrs;
};

template <class Label>
void check_label_type(const Constellation& constellation) {
    require(sizeof(Label) == constellation.label_size(),
            "labels must have 8 bits up to 256 points, and 16 above");
}

inline void check_weights(Span<const cf32> z, Span<const cf32> w) {
    require(w.size() == z.size() || w.size() == 1, "w must have one weight per symbol, ", z.size(),
            ", or one for all (got ", w.size(), ")");
}

}  // namespace hqam
