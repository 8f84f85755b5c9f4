#pragma once

#include "gnuradio/hqam/frame_block.h"

namespace gr::hqam {

/// In: symbols. Out: antenna 1, antenna 2. A zero completes a last pair.
class alamouti_encoder final : public frame_block {
public:
    alamouti_encoder();

private:
    void process(const Frames& frames) override;
};

/// In: y for each receive antenna, then their gains as fading_channel orders them.
/// Out: z, and optionally w. One transmit antenna makes it MRC, and two Alamouti.
class combiner final : public frame_block {
public:
    combiner(int64_t tx, int64_t rx, double snr_db);
    void set_snr_db(double snr_db) override;

private:
    void process(const Frames& frames) override;
    size_t tx_;
    size_t rx_;
    double noise_variance_;
    std::vector<cf32> unwanted_weights_;
};

}  // namespace gr::hqam
