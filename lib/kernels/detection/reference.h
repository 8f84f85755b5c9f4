// The detectors for one symbol, in plain float64. The vector kernels hand over to these when a
// symbol is out of float32's reach.
#pragma once

#include "hqam/detection/detectors.h"

namespace hqam::reference {

unsigned detect(const Constellation& constellation, Detector detector, cf32 z, cf32 w);

/// `priors` may be null.
void demap(const Constellation& constellation, LlrMethod method, cf32 z, cf32 w,
           const float* priors, double scale, float* llrs);

}  // namespace hqam::reference
