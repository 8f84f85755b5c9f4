#pragma once

#include "gnuradio/hqam/frame_block.h"
#include "hqam/channel/fading.h"

namespace gr::hqam {

/// In: x for each transmit antenna. Out: y for each receive antenna, then optionally the gains,
/// those of receive antenna 0 first. With several taps, a gain is a vector of them.
class fading_channel final : public frame_block {
public:
    explicit fading_channel(const ::hqam::Channel& channel);
    void set_snr_db(double snr_db) override;

private:
    void process(const Frames& frames) override;
    ::hqam::Channel channel_;
    uint64_t position_ = 0;
    /// For each transmit antenna, the samples still in the delay line and then the new ones.
    std::vector<cf32> lines_[2];
};

}  // namespace gr::hqam
