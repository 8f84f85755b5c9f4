#include "gnuradio/hqam/mapping.h"

#include "hqam/mapping/layers.h"

namespace gr::hqam {
namespace {

// Eight symbols fill whole bytes on every layer.
size_t symbols_per_frame(bool packed) { return packed ? 8 : 1; }

}  // namespace

mapper::mapper(const Constellation& constellation, bool packed)
    : constellation_block("mapper", constellation,
                          layer_ports(constellation, 1, symbols_per_frame(packed), packed),
                          {complex_ports(symbols_per_frame(packed), 1)}, Tail::extend),
      packed_(packed) {
    for (const size_t port : {0, 1})
        expect(port, packed ? Content::packed_bits : Content::single_bits);
}

void mapper::process(const Frames& frames) {
    ::hqam::map_layers(constellation(), frames.in<uint8_t>(0), frames.in<uint8_t>(1), packed_,
                       frames.out<cf32>(0));
}

label_mapper::label_mapper(const Constellation& constellation)
    : constellation_block("label_mapper", constellation, {{Port{constellation.label_size()}}},
                          {complex_ports(1, 1)}, Tail::trim) {}

void label_mapper::process(const Frames& frames) {
    with_label_type(constellation(), [&](auto label) {
        ::hqam::modulate(constellation(), frames.in<decltype(label)>(0), frames.out<cf32>(0));
    });
}

layer_splitter::layer_splitter(const Constellation& constellation, bool packed)
    : constellation_block("layer_splitter", constellation,
                          {{Port{constellation.label_size(), symbols_per_frame(packed)}}},
                          layer_ports(constellation, 1, symbols_per_frame(packed), packed),
                          Tail::trim),
      packed_(packed) {}

void layer_splitter::process(const Frames& frames) {
    with_label_type(constellation(), [&](auto label) {
        ::hqam::split_layers(constellation(), frames.in<decltype(label)>(0), packed_,
                             frames.out<uint8_t>(0), frames.out<uint8_t>(1));
    });
}

llr_splitter::llr_splitter(const Constellation& constellation)
    : constellation_block("llr_splitter", constellation,
                          {{Port{sizeof(float), static_cast<size_t>(constellation.bits())}}},
                          layer_ports(constellation, sizeof(float), 1, false), Tail::pad) {}

void llr_splitter::process(const Frames& frames) {
    ::hqam::split_llrs(constellation(), frames.in<float>(0), frames.out<float>(0),
                       frames.out<float>(1));
}

}  // namespace gr::hqam
