#include "gnuradio/hqam/nary.h"

#include "hqam/core/checks.h"
#include "hqam/mapping/layers.h"

namespace gr::hqam {
namespace {

using ::hqam::NaryAlamouti;

// The block's frame is eight of the scheme's if the phase layer must fill whole bytes.
size_t phases_per_frame(bool packed) { return packed ? 8 : 1; }
size_t cells_per_frame(bool packed) {
    return NaryAlamouti::frame_symbols * phases_per_frame(packed);
}

frame_block::Port phase_port(const NaryAlamouti& scheme, bool packed, size_t item_size = 1) {
    return {item_size, ::hqam::layer_bytes(phases_per_frame(packed), scheme.phase_bits(), packed)};
}

frame_block::Ports detector_outputs(const Constellation& constellation, const NaryAlamouti& scheme,
                                    bool soft, bool packed) {
    if (!soft)
        return {
            {{constellation.label_size(), cells_per_frame(packed)}, phase_port(scheme, packed)}};
    return {{{sizeof(float), cells_per_frame(false) * constellation.bits()},
             phase_port(scheme, false, sizeof(float))}};
}

}  // namespace

nary_encoder::nary_encoder(const Constellation& constellation, const NaryAlamouti& scheme,
                           bool packed)
    : constellation_block("nary_encoder", constellation,
                          {{{sizeof(cf32), cells_per_frame(packed)}, phase_port(scheme, packed)}},
                          {complex_ports(cells_per_frame(packed), 2)}, Tail::extend_and_pad),
      scheme_(scheme),
      packed_(packed) {
    expect(1, packed ? Content::packed_bits : Content::single_bits);
}

void nary_encoder::fill(size_t port, void* items, size_t count) {
    // A phase cannot ride on silence.
    if (port == 0) std::fill_n(static_cast<cf32*>(items), count, constellation().points()[0]);
}

void nary_encoder::process(const Frames& frames) {
    phases_.resize(frames.count() * phases_per_frame(packed_));
    ::hqam::merge_layers<uint8_t>(scheme_.psk(), frames.in<uint8_t>(1), {}, packed_, phases_);
    scheme_.encode(frames.in<cf32>(0), phases_, frames.out<cf32>(0), frames.out<cf32>(1));
}

nary_detector::nary_detector(const Constellation& constellation, const NaryAlamouti& scheme,
                             int64_t rx, double snr_db, const std::string& method, bool packed)
    : constellation_block("nary_detector", constellation,
                          {complex_ports(cells_per_frame(packed && method == "ml"),
                                         ::hqam::checked_rx(rx), 2 * ::hqam::checked_rx(rx))},
                          detector_outputs(constellation, scheme, method != "ml", packed),
                          Tail::trim),
      scheme_(scheme),
      rx_(rx),
      noise_variance_(::hqam::noise_variance(snr_db)),
      packed_(packed) {
    if (method != "ml") soft_ = ::hqam::parse_llr_method(method);
}

void nary_detector::set_snr_db(double snr_db) {
    const thread::scoped_lock lock(d_setlock);
    noise_variance_ = ::hqam::noise_variance(snr_db);
}

void nary_detector::process(const Frames& frames) {
    const auto y = frames.in_streams(0, rx_);
    const auto h = frames.in_streams(rx_, 2 * rx_);
    if (soft_) {
        return scheme_.demap(constellation(), *soft_, y, h, noise_variance_, frames.out<float>(0),
                             frames.out<float>(1));
    }
    phases_.resize(frames.count() * phases_per_frame(packed_));
    with_label_type(constellation(), [&](auto label) {
        scheme_.detect(constellation(), y, h, noise_variance_, frames.out<decltype(label)>(0),
                       phases_);
    });
    ::hqam::split_layers<uint8_t>(scheme_.psk(), phases_, packed_, frames.out<uint8_t>(1), {});
}

}  // namespace gr::hqam
