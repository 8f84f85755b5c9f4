#include "gnuradio/hqam/coding.h"

namespace gr::hqam {
namespace {

frame_block::Ports decoder_outputs(const ::hqam::Code& code, bool soft) {
    if (!soft) return {{{1, code.data_bits()}}};
    return {{{1, code.data_bits()},
             {sizeof(float), code.data_bits()},
             {sizeof(float), code.code_bits()}},
            2};
}

}  // namespace

encoder::encoder(const ::hqam::Code& code)
    : frame_block("encoder", {{Port{1, code.data_bits()}}}, {{Port{1, code.code_bits()}}},
                  Tail::pad),
      code_(code) {
    expect(0, Content::single_bits);
}

void encoder::process(const Frames& frames) {
    ::hqam::encode(code_, frames.in<uint8_t>(0), frames.out<uint8_t>(0), workspace_);
}

decoder::decoder(const ::hqam::Code& code, const std::string& method, int64_t iterations,
                 bool early_stop)
    : frame_block("decoder", {{Port{sizeof(float), code.code_bits()}}},
                  decoder_outputs(code, method != "viterbi"), Tail::pad),
      code_(code),
      settings_(code, method, iterations, early_stop) {
    if (!code.plan() || settings_.method != ::hqam::DecoderMethod::viterbi) prefer_batches(16);
}

void decoder::process(const Frames& frames) {
    ::hqam::decode(code_, settings_, frames.in<float>(0),
                   {frames.out<uint8_t>(0), frames.out<float>(1), frames.out<float>(2)},
                   workspace_);
}

}  // namespace gr::hqam
