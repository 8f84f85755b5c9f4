#pragma once

#include "hqam/mapping/constellation.h"

namespace hqam {

// `Label` is uint8_t, or uint16_t above 256 points. A layer is a stream of bits, most significant
// first: eight to a byte if `packed`, or else one in the lowest bit of each byte.

/// The bytes that hold `symbols` symbols of a layer with `width` bits in each.
constexpr size_t layer_bytes(size_t symbols, int width, bool packed) {
    return packed ? (symbols * width + 7) / 8 : symbols * width;
}

/// symbols[k] = points[labels[k]]. Bits above the constellation's are ignored.
template <class Label>
void modulate(const Constellation& constellation, Span<const Label> labels, Span<cf32> symbols);

/// Labels from the two layers, each of which has `layer_bytes(labels.size(), ...)` bytes.
template <class Label>
void merge_layers(const Constellation& constellation, Span<const uint8_t> base,
                  Span<const uint8_t> refinement, bool packed, Span<Label> labels);

/// `merge_layers` and then `modulate`.
void map_layers(const Constellation& constellation, Span<const uint8_t> base,
                Span<const uint8_t> refinement, bool packed, Span<cf32> symbols);

/// The inverse of `merge_layers`. Zeros fill up a last packed byte.
template <class Label>
void split_layers(const Constellation& constellation, Span<const Label> labels, bool packed,
                  Span<uint8_t> base, Span<uint8_t> refinement);

/// Deals the LLRs of whole symbols out to the layers.
void split_llrs(const Constellation& constellation, Span<const float> llrs, Span<float> base,
                Span<float> refinement);

}  // namespace hqam
