#include "gnuradio/hqam/detection.h"

#include "hqam/core/checks.h"

namespace gr::hqam {

weighted_block::weighted_block(const std::string& name, const Constellation& constellation,
                               double snr_db, const Ports& inputs, const Ports& outputs)
    : constellation_block(name, constellation, inputs, outputs, Tail::trim) {
    weighted_block::set_snr_db(snr_db);
    expect(1, Content::weights);
}

void weighted_block::set_snr_db(double snr_db) {
    const float weight = 1 / ::hqam::noise_variance(snr_db);
    const thread::scoped_lock lock(d_setlock);
    uniform_weight_ = {weight, weight};
}

Span<const cf32> weighted_block::weights(const Frames& frames) const {
    return frames.inputs() > 1 ? frames.in<cf32>(1) : Span<const cf32>(&uniform_weight_, 1);
}

detector::detector(const Constellation& constellation, const std::string& method)
    : weighted_block("detector", constellation, 0, {complex_ports(1, 1, 1), 1},
                     {{Port{constellation.label_size()}}}),
      name_(method),
      method_(::hqam::parse_detector(method, constellation)) {}

void detector::check_replacement(const Constellation& constellation) const {
    ::hqam::parse_detector(name_, constellation);
}

void detector::process(const Frames& frames) {
    with_label_type(constellation(), [&](auto label) {
        ::hqam::detect(constellation(), method_, frames.in<cf32>(0), weights(frames),
                       frames.out<decltype(label)>(0));
    });
}

llr_demapper::llr_demapper(const Constellation& constellation, const std::string& method,
                           double scale, double snr_db)
    : weighted_block(
          "llr_demapper", constellation, snr_db,
          {{{sizeof(cf32)}, {sizeof(cf32)}, {sizeof(float), size_t(constellation.bits())}}, 2},
          {{Port{sizeof(float), size_t(constellation.bits())}}}),
      method_(::hqam::parse_llr_method(method)) {
    set_scale(scale);
}

void llr_demapper::set_scale(double scale) {
    ::hqam::check_llr_scale(scale);
    const thread::scoped_lock lock(d_setlock);
    scale_ = scale;
}

void llr_demapper::process(const Frames& frames) {
    ::hqam::demap(constellation(), method_, frames.in<cf32>(0), weights(frames),
                  frames.in<float>(2), scale_, frames.out<float>(0));
}

}  // namespace gr::hqam
