// The cells of a frame's lead, and the few bits that they carry.
#pragma once

#include <optional>

#include "hqam/coding/code.h"
#include "waveforms/layout.h"

namespace hqam::waveforms {

struct Announcement {
    FrameFormat format;
    uint32_t number;
};

/// One for each bit of the two signalling symbols.
inline constexpr size_t signalling_bits = 4 * used_carriers;

/// The training symbol's cells, as the first antenna sends them. 0 Hz is empty.
const std::vector<cf32>& training_cells();

/// The cells of the lead, shaped (tx, lead_symbols, carriers).
std::vector<cf32> lead_cells(const Announcement& announcement);

/// Nothing, unless the check sum is right and the format can be one.
std::optional<Announcement> decode_announcement(Span<const float> llrs, Workspace& workspace);

}  // namespace hqam::waveforms
