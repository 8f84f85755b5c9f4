#include "hqam/mapping/layers.h"

#include <algorithm>

#include "core/with_constant.h"
#include "hqam/core/checks.h"

namespace hqam {
namespace {

// Eight symbols fill whole bytes at any width, and a width known to the compiler unrolls them.
constexpr size_t octet = 8;

/// Shifts `Width` more bits into each label.
template <int Width, class Label>
inline void append_packed(const uint8_t* bytes, Label* labels, size_t count) {
    unsigned held = 0;
    int held_bits = 0;
#pragma GCC unroll 8
    for (size_t k = 0; k < count; ++k) {
        for (; held_bits < Width; held_bits += 8) held = held << 8 | *bytes++;
        held_bits -= Width;
        labels[k] = labels[k] << Width | (held >> held_bits & ((1u << Width) - 1));
    }
}

template <int Width, class Label>
inline void extract_packed(const Label* labels, size_t count, int shift, uint8_t* bytes) {
    unsigned held = 0;
    int held_bits = 0;
#pragma GCC unroll 8
    for (size_t k = 0; k < count; ++k) {
        held = held << Width | (labels[k] >> shift & ((1u << Width) - 1));
        for (held_bits += Width; held_bits >= 8; held_bits -= 8) *bytes++ = held >> (held_bits - 8);
    }
    if (held_bits > 0) *bytes = held << (8 - held_bits);
}

template <class Label>
void append_layer(const uint8_t* bytes, int width, bool packed, Span<Label> labels) {
    with_constant<max_bits>(width, [=](auto fixed) mutable {
        if (!packed) {
            for (Label& label : labels) {
                for (int bit = 0; bit < fixed; ++bit) label = label << 1 | (*bytes++ & 1);
            }
            return;
        }
        size_t k = 0;
        for (; k + octet <= labels.size(); k += octet, bytes += fixed) {
            append_packed<fixed()>(bytes, labels.data() + k, octet);
        }
        append_packed<fixed()>(bytes, labels.data() + k, labels.size() - k);
    });
}

template <class Label>
void extract_layer(Span<const Label> labels, int width, int shift, bool packed, uint8_t* bytes) {
    with_constant<max_bits>(width, [=](auto fixed) mutable {
        if (!packed) {
            for (const Label label : labels) {
                for (int bit = fixed; bit-- > 0;) *bytes++ = label >> (shift + bit) & 1;
            }
            return;
        }
        size_t k = 0;
        for (; k + octet <= labels.size(); k += octet, bytes += fixed) {
            extract_packed<fixed()>(labels.data() + k, octet, shift, bytes);
        }
        extract_packed<fixed()>(labels.data() + k, labels.size() - k, shift, bytes);
    });
}

void check_layers(const Constellation& constellation, size_t symbols, bool packed, size_t base,
                  size_t refinement) {
    require_size("base", base, layer_bytes(symbols, constellation.base_bits(), packed));
    require_size("refinement", refinement,
                 layer_bytes(symbols, constellation.refinement_bits(), packed));
}

}  // namespace

template <class Label>
void merge_layers(const Constellation& constellation, Span<const uint8_t> base,
                  Span<const uint8_t> refinement, bool packed, Span<Label> labels) {
    require(sizeof(Label) >= constellation.label_size(), "labels need 16 bits above 256 points");
    check_layers(constellation, labels.size(), packed, base.size(), refinement.size());
    std::fill(labels.begin(), labels.end(), Label{0});
    append_layer(base.data(), constellation.base_bits(), packed, labels);
    append_layer(refinement.data(), constellation.refinement_bits(), packed, labels);
}

void map_layers(const Constellation& constellation, Span<const uint8_t> base,
                Span<const uint8_t> refinement, bool packed, Span<cf32> symbols) {
    check_layers(constellation, symbols.size(), packed, base.size(), refinement.size());
    constexpr size_t tile = 256 * octet;
    uint16_t storage[tile];
    for (size_t first = 0; first < symbols.size(); first += tile) {
        const Span<uint16_t> labels(storage, std::min(tile, symbols.size() - first));
        const auto part = [&](Span<const uint8_t> layer, int width) {
            return layer.subspan(layer_bytes(first, width, packed),
                                 layer_bytes(labels.size(), width, packed));
        };
        merge_layers(constellation, part(base, constellation.base_bits()),
                     part(refinement, constellation.refinement_bits()), packed, labels);
        modulate<uint16_t>(constellation, labels, symbols.subspan(first, labels.size()));
    }
}

template <class Label>
void split_layers(const Constellation& constellation, Span<const Label> labels, bool packed,
                  Span<uint8_t> base, Span<uint8_t> refinement) {
    check_layers(constellation, labels.size(), packed, base.size(), refinement.size());
    const int low_bits = constellation.refinement_bits();
    extract_layer(labels, constellation.base_bits(), low_bits, packed, base.data());
    extract_layer(labels, low_bits, 0, packed, refinement.data());
}

void split_llrs(const Constellation& constellation, Span<const float> llrs, Span<float> base,
                Span<float> refinement) {
    const size_t bits = constellation.bits();
    require(llrs.size() % bits == 0, "llrs must hold whole symbols of ", bits, " bits (got ",
            llrs.size(), ")");
    const size_t symbols = llrs.size() / bits;
    check_layers(constellation, symbols, false, base.size(), refinement.size());
    const auto copy_columns = [&](int first, int width, Span<float> layer) {
        with_constant<max_bits>(width, [&](auto fixed) {
            // Copies of the captures, which the stores could otherwise be taken to change.
            const size_t step = bits, count = symbols;
            const float* from = llrs.data();
            float* to = layer.data();
#pragma GCC unroll 4
            for (size_t k = 0, place = first; k < count; ++k, place += step)
                std::copy_n(from + place, fixed(), to + k * fixed);
        });
    };
    copy_columns(0, constellation.base_bits(), base);
    copy_columns(constellation.base_bits(), constellation.refinement_bits(), refinement);
}

#define HQAM_INSTANTIATE(Label)                                                                \
    template void merge_layers(const Constellation&, Span<const uint8_t>, Span<const uint8_t>, \
                               bool, Span<Label>);                                             \
    template void split_layers(const Constellation&, Span<const Label>, bool, Span<uint8_t>,   \
                               Span<uint8_t>);
HQAM_INSTANTIATE(uint8_t)
HQAM_INSTANTIATE(uint16_t)

}  // namespace hqam
