#pragma once

#include "gnuradio/hqam/frame_block.h"
#include "hqam/coding/code.h"

namespace gr::hqam {

/// In: data bits. Out: code bits. Both one to a byte. Zeros fill up a last frame.
class encoder final : public frame_block {
public:
    explicit encoder(const ::hqam::Code& code);

private:
    void process(const Frames& frames) override;
    ::hqam::Code code_;
    ::hqam::Workspace workspace_;
};

/// In: LLRs. Out: data bits; and, unless it is Viterbi, optionally their LLRs and then the code
/// bits' extrinsic LLRs. What is missing from a last frame is erased.
class decoder final : public frame_block {
public:
    decoder(const ::hqam::Code& code, const std::string& method, int64_t iterations,
            bool early_stop);

private:
    void process(const Frames& frames) override;
    ::hqam::Code code_;
    ::hqam::DecoderSettings settings_;
    ::hqam::Workspace workspace_;
};

}  // namespace gr::hqam
