#pragma once

#include "detection/arguments.h"

namespace hqam {

/// Max-log LLRs of unrotated square QAM without priors, in a few operations a bit.
void demap_folded(const DemapJob& job);

}  // namespace hqam
