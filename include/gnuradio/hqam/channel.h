#pragma once

#include "gnuradio/hqam/frame_block.h"
#include "hqam/channel.h"

namespace gr::hqam {

/// In: x for each transmit antenna. Out: y for each receive antenna, then optionally the gains,
/// those of receive antenna 0 first.
class fading_channel final : public frame_block {
public:
    explicit fading_channel(const ::hqam::Channel& channel);
    void set_snr_db(double snr_db);

private:
    void process(const Frames& frames) override;
    ::hqam::Channel channel_;
    uint64_t position_ = 0;
};

}  // namespace gr::hqam
