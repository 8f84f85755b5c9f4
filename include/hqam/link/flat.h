#pragma once

#include "hqam/channel/fading.h"
#include "hqam/detection/detectors.h"
#include "hqam/diversity/ssd.h"

namespace hqam {

/// An uncoded link in flat fading. With two transmit antennas it uses Alamouti's code.
struct FlatLink {
    const Constellation& constellation;
    /// Null for no signal space diversity.
    const Interleaver* ssd;
    const Channel& channel;
    Detector detector;
};

/// Maps, interleaves, sends, combines, deinterleaves and detects the labels from `position` on.
///
/// The result is that of the kernels called one after another, but the samples between them stay in
/// the cache. `sent` must hold whole interleaver blocks and Alamouti pairs, and the channel must
/// have one tap without delay. `workspace` is enlarged as needed, and may be kept for the next
/// call.
template <class Label>
void send_labels(const FlatLink& link, uint64_t position, Span<const Label> sent,
                 Span<Label> received, std::vector<cf32>& workspace);

}  // namespace hqam
