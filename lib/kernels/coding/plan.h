// Chooses the codes that have an integer decoder.
#pragma once

#include "coding/placement.h"
#include "hqam/coding/code.h"

namespace hqam {

/// What an integer decoder works out once for a code.
struct DecoderPlan {
    Placement placement;
};

/// Null if only the float decoders can take this code.
std::shared_ptr<const DecoderPlan> plan_decoder(const Code& code);

/// `decode` for a convolutional code that has a plan.
void decode_viterbi_frames(const Code& code, Span<const float> llrs, Span<uint8_t> bits,
                           Workspace& workspace);

}  // namespace hqam
