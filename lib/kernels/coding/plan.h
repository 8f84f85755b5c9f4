// Chooses the codes that have an integer decoder.
#pragma once

#include <optional>

#include "coding/placement.h"
#include "coding/twins.h"
#include "coding/viterbi.h"
#include "hqam/coding/code.h"

namespace hqam {

/// Max-log decoding overrates what each half of a turbo code tells the other. Scaling that by this
/// factor wins back most of its loss.
inline constexpr float maxlog_extrinsic_scale = 0.75f;

/// What an integer decoder works out once for a code.
struct DecoderPlan {
    Placement placement;
    /// For a convolutional code.
    std::optional<ButterflyTable> butterflies = {};
    /// For a turbo code.
    std::optional<Windows> windows = {};
    std::optional<Twins> twins[2] = {};
};

/// Null if only the float decoders can take this code.
std::shared_ptr<const DecoderPlan> plan_decoder(const Code& code);

/// `decode` for a convolutional code that has a plan.
void decode_viterbi_frames(const Code& code, Span<const float> llrs, Span<uint8_t> bits,
                           Workspace& workspace);

/// `decode` by max-log, for a turbo code that has a plan.
void decode_turbo_frames(const Code& code, const DecoderSettings& settings, Span<const float> llrs,
                         Span<uint8_t> bits, Workspace& workspace);

}  // namespace hqam
